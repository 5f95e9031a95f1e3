namespace StreamVerify.Scores;

internal sealed class CategoryProbabilityStatistics : Statistics
{
    public const string UnlistedLabel = "an observed label is not among the forecast's categories";

    private const double One = Probability.One;

    /// <param name="tally">From a <see cref="CategoryProbabilityRule"/>.</param>
    /// <param name="ofClimate">Whether to score the sample's own frequencies in place of the forecasts.</param>
    public CategoryProbabilityStatistics(Tally<LabelKey> tally, bool ofClimate)
    {
        N = (long)tally[CategoryCaseRule.Cases];
        var categories = Enumerable.Range(0, tally.Rows).GroupBy(row => tally.Key(row).Label).ToArray();
        double cumulativeError = 0, cumulativeFrequency = 0, brier = 0, ranked = 0, cumulativeBias = 0;
        foreach (var rows in categories)
        {
            double Mean(int column) => Exact.ToDouble(rows.Aggregate(Int128.Zero, (sum, row) => sum + tally.Row(row)[column])) / One / N;
            double frequency = Mean(2), error = ofClimate ? 0 : Mean(1) - frequency;
            ranked += cumulativeFrequency * (1 - cumulativeFrequency);
            cumulativeBias += cumulativeError * cumulativeError;
            brier += frequency * (1 - frequency);
            Bias += error * error;
            cumulativeFrequency = Math.Min(1, cumulativeFrequency + frequency);
            cumulativeError += error;
        }

        double Total(int total) => Exact.ToDouble(tally[total]) / (One * One) / N;
        Estimate Ordinal(double value) => tally[CategoryCaseRule.Unlisted] == 0 ? value : Estimate.Undefined(UnlistedLabel);
        Brier = ofClimate ? brier : Total(CategoryProbabilityRule.Brier);
        RankedSum = Ordinal(ofClimate ? ranked : Total(CategoryProbabilityRule.RankedSum));
        Ranked = Ordinal(ofClimate ? ranked / Math.Max(categories.Length - 1, 1) : Total(CategoryProbabilityRule.Ranked));
        CumulativeBias = Ordinal(cumulativeBias);
    }

    public double Brier { get; }

    public double Bias { get; }

    public Estimate RankedSum { get; }

    public Estimate Ranked { get; }

    public Estimate CumulativeBias { get; }
}

internal static class CategoryProbabilityScores
{
    private static Basis<CategoryProbabilityStatistics> Nominal { get; } = new()
    {
        Family = "Probabilities of K categories",
        Lacks = Lacks,
        Reading = scope => Read(scope, ofClimate: false),
        Climate = scope => Read(scope, ofClimate: true),
        NoCases = "no probabilities for the observed categories or classes",
    };

    private static Basis<CategoryProbabilityStatistics> Ordinal { get; } = Nominal with { Lacks = LacksOrder };

    private static Basis<Counted<LabelKey>> NominalReliability { get; } = new()
    {
        Family = Nominal.Family,
        Lacks = Lacks,
        Reading = scope => Counted<LabelKey>.From(new CategoryReliabilityRule(ClassesOf(scope.Request))),
        NoCases = Nominal.NoCases,
    };

    public static Basis<Counted<LabelKey>> OrdinalReliability { get; } = NominalReliability with { Lacks = LacksOrder };

    public static ScoreDefinition[] All { get; } =
    [
        Nominal.Score("brier_multi", Scale.Loss(2), "BS_N: Brier's original score. For two categories it is twice brier.",
            "mean(Σ (pₖ − oₖ)²)", Sources.Standard, s => s.Brier) with { HasCustomarySkill = true },
        Nominal.Score("brier_multi_bias", Scale.Loss(2), "GB_N: reliability in the large.", "Σ (mean(pₖ) − mean(oₖ))²", Sources.Standard,
            s => s.Bias),
        NominalReliability.Score("brier_multi_reliability", Scale.Loss(2), "REL_N: reliability in the small, for up to 6 categories.",
            "mean brier_multi_bias over the sets of forecasts that agree to the nearest tenth", Sources.Standard, s => Reliability(s, 1)),
        Ordinal.Score("rps", Scale.Loss(1), "Ranked probability score, which counts how far off the probability was placed.",
            "rps_sum / (K − 1)", Sources.Bougeault, s => s.Ranked) with { HasCustomarySkill = true },
        Ordinal.Score("rps_sum", Scale.Loss(Scale.Infinity), "RPS_N: the undivided score, at most K − 1. P and O are cumulative.",
            "mean(Σ (Pₖ − Oₖ)²)", Sources.Standard, s => s.RankedSum),
        Ordinal.Score("rps_bias", Scale.Loss(Scale.Infinity), "Cumulative reliability in the large, on the scale of rps_sum.",
            "Σ (mean(Pₖ) − mean(Oₖ))²", Sources.Standard, s => s.CumulativeBias),
        OrdinalReliability.Score(
            "rps_reliability", Scale.Loss(Scale.Infinity), "Cumulative reliability in the small, for up to 6 categories.",
            "mean rps_bias over the sets of forecasts that agree to the nearest tenth", Sources.Standard, s => Reliability(s, 2)),
    ];

    private static bool HasEventProbabilities(ScoreRequest request) =>
        request.Has(ForecastKinds.Members | ForecastKinds.EventProbabilities);

    private static Classes ClassesOf(ScoreRequest request) =>
        request.Edges.Length > 0 ? Classes.FromEdges(request)
        : request.Has(ForecastKinds.CategoryProbabilities) ? Classes.Labelled
        : Classes.FromEvents(request);

    private static string? Lacks(ScoreRequest request) =>
        request.Has(ForecastKinds.CategoryProbabilities) ? null
        : !HasEventProbabilities(request) ? "needs probabilities or ensemble members"
        : request.Edges.Length + request.Events.Length == 0 ? "needs classes: add their boundaries, such as threshold=>=1,>=5"
        : null;

    private static string? LacksOrder(ScoreRequest request) => Lacks(request)
        ?? (request.Has(ForecastKinds.CategoryProbabilities) && request is { Edges: [], Categories: [] }
            ? CategoryScores.NeedsOrder : null);

    private static Reading Read(Scope scope, bool ofClimate) => Reading.Of<Tally<LabelKey>>(
        new CategoryProbabilityRule(ClassesOf(scope.Request)), tally => new CategoryProbabilityStatistics(tally, ofClimate));

    private static Estimate Reliability(Counted<LabelKey> s, int column) =>
        s.Tally[CategoryCaseRule.Unlisted] != 0 ? Estimate.Undefined(CategoryProbabilityStatistics.UnlistedLabel)
        : s.Tally[CategoryReliabilityRule.TooMany] != 0
            ? Estimate.Undefined($"more than {CategoryReliabilityRule.MaxCategories} categories")
        : s.Rows.Sum(row => s[row, column] * s[row, column] / s[row, 0]) / Probability.One / Probability.One / s.N;
}
