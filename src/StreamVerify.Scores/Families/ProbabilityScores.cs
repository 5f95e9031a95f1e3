namespace StreamVerify.Scores;

internal static class ProbabilityScores
{
    private const string Murphy = "Murphy 1973";

    public static Basis<ProbabilityStatistics> Basis { get; } = new()
    {
        Family = "Probability, per threshold",
        PerEvent = true,
        Lacks = request =>
            request.Has(ForecastKinds.EventProbabilities | ForecastKinds.Members) ? null : "needs probabilities or ensemble members",
        Reading = scope => Read(scope, statistics => statistics),
        Climate = scope => Read(scope, statistics => new(statistics)),
        NoCases = "no probabilities for this threshold",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("brier", Scale.Loss(1), "Brier score: the mean square error of the probabilities as issued.", "mean((p − o)²)",
            Sources.Wilson, s => s.Brier) with { HasCustomarySkill = true },
        Basis.Score("brier_reliability", Scale.Loss(1), "How far each class of probability lies from its observed frequency.",
            "Σ nₖ (mean(p)ₖ − mean(o)ₖ)² / n", Murphy, s => s.Reliability),
        Basis.Score("brier_resolution", new(0, 0.25, null, Orientation.HigherIsBetter),
            "How far the observed frequencies of the classes lie from the base rate.", "Σ nₖ (mean(o)ₖ − mean(o))² / n", Murphy,
            s => s.Resolution),
        Basis.Score("brier_uncertainty", Scale.Share with { Maximum = 0.25 }, "The Brier score of always forecasting the base rate.",
            "var(o)", Murphy, s => s.Uncertainty),
        Basis.Score(
            "brier_remainder", Scale.Share with { Minimum = -1 }, "What the decomposition misses by grouping probabilities in tenths.",
            "brier − (reliability − resolution + uncertainty)", "Stephenson et al. 2008",
            s => s.Brier - (s.Reliability - s.Resolution + s.Uncertainty)),
        Basis.Score("roc_area", Scale.Gain(0), "Area under the ROC curve: 0.5 when probabilities do not tell events from non-events.",
            "trapezoids under pod against pofd", Sources.Wilson, s => new RocCurve(s.Percents).Area()),
        Basis.Score("global_bias", Scale.Loss(1), "Reliability in the large. The two-category GB₂ is twice this.", "(mean(p) − mean(o))²",
            Sources.Standard, s => s.MeanError * s.MeanError),
        Basis.Score(
            "sharpness", Scale.Share with { Maximum = 0.25 }, "Variance of the probabilities: high when they are often near 0 or 1.",
            "var(p)", Sources.Wilson, s => s.Sharpness),
        Basis.Score("discrimination", Scale.Gain(-1), "How much higher the probabilities are before events than before non-events.",
            "mean(p | event) − mean(p | non-event)", Sources.Wilson, s => s.Discrimination),
        Basis.Score("ignorance", Scale.Loss(Scale.Infinity), "Logarithmic score, in bits.", "−mean(log₂ of the probability of the outcome)",
            "Roulston and Smith 2002", s => s.Ignorance),
        Basis.Rows("economic_value", Scale.Gain(0),
            "Share of the saving from perfect forecasts that acting at the best probability gives, for cost/loss ratios 0.05 to 0.95.",
            "(climate expense − expense) / (climate expense − perfect expense)", "Richardson 2000", EconomicValue),
    ];

    public static string CostLossLabel(double ratio) => FormattableString.Invariant($"cost/loss={ratio}");

    private static Reading Read(Scope scope, Func<ProbabilityStatistics, ProbabilityStatistics> then) => Reading.Of<Tally<NumberKey>>(
        new ProbabilityRule(scope.Event, scope.EventIndex, scope.Request.DefaultErrorSd()), tally => then(new(tally)));

    private static IEnumerable<Estimate> EconomicValue(ProbabilityStatistics statistics)
    {
        var curve = new RocCurve(statistics.Percents);
        return RocCurve.CostLossRatios.Select(ratio => curve.Value(ratio, curve.BestPoint(ratio)).For(CostLossLabel(ratio)));
    }
}
