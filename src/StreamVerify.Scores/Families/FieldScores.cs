namespace StreamVerify.Scores;

internal static class FieldScores
{
    public const string ByScaleFamily = "Fields, by scale";

    private const string RobertsLean = "Roberts and Lean 2008";
    private const string Casati = "Casati et al. 2004";
    private const string NoWindow = "no window of this scale fits among the cells with values";
    private const string NoBlock = "no block of this scale fits among the cells with values";
    private const string NoEvent = "no event was forecast or observed";

    public static string[] Defaults { get; } =
        ["rmse", "ets", "fss", "fss_useful_scale", "cra_mse", "cra_displacement", "cra_volume", "cra_pattern"];

    public static Basis<FieldTable<GroupSums>> Fractions { get; } = FieldBasis.Of(FieldMethods.Fss, "fractions");

    public static Basis<FieldTable<GroupSums>> Haar { get; } = FieldBasis.Of(FieldMethods.Haar, "an intensity-scale decomposition");

    public static Basis<FieldTable<YesNoTable>> Tables { get; } =
        FieldBasis.Of(FieldMethods.Table, "yes/no counts", ReadTable, table => table.Climate()) with { Family = ByScaleFamily };

    public static Basis<FieldTable<ProbabilityStatistics>> Probabilities { get; } =
        FieldBasis.Of(FieldMethods.Probability, "neighbourhood probabilities", ReadProbabilities, sample => new(sample)) with
        {
            Family = ByScaleFamily,
        };

    private static Basis<FieldTable<ContinuousStatistics>> Amounts { get; } =
        FieldBasis.Of(FieldMethods.Amounts, "amounts", ReadAmounts, sample => new(sample, double.NaN)) with { Family = ByScaleFamily };

    private static Basis<FieldTable<GroupSums>> Perfect { get; } = FieldBasis.Of(FieldMethods.Perfect, "a practically perfect forecast");

    public static ScoreDefinition[] All { get; } =
    [
        Fractions.Each("fss", Scale.Gain(0),
            "Fractions skill score: how well the shares of cells with the event, P, agree in square windows of each scale.",
            "1 − Σ (Pf − Po)² / (Σ Pf² + Σ Po²)", RobertsLean, Fss),
        Fractions.Each("fbs", Scale.Loss(1), "Fractions Brier score.", "mean((Pf − Po)²)", RobertsLean,
            s => s.Ratio(Term.SquareError, Term.N, NoWindow).Map(FromFractions)),
        Fractions.Each("fss_useful", Scale.Share with { Minimum = 0.5 }, "The fss from which a forecast counts as useful.",
            "0.5 + base_rate / 2", RobertsLean, UsefulLevel),
        Fractions.Rows("fss_useful_scale", new(1, Scale.Infinity, 1, Orientation.LowerIsBetter),
            "The smallest of the scales, in cells, at which the forecast is useful.", "min(scale with fss ≥ fss_useful)", RobertsLean,
            table => table.Rows.GroupBy(row => row.Sums.Group.Threshold, row => row.Sums, UsefulScale).Concat(table.Absent)),
        Haar.Each("intensity_scale_mse", Scale.Loss(1), "The part of the yes/no error that lies in features of each scale.",
            "mean(Haar component of (If − Io))²", Casati, ComponentError),
        Haar.Each("intensity_scale_skill", Scale.Skill, "Skill at each scale over a random forecast with the same rates, rf and ro.",
            "1 − intensity_scale_mse × scales / (rf (1 − ro) + ro (1 − rf))", Casati, ComponentSkill),
        Haar.Each("intensity_scale_energy_bias", Scale.Ratio(0), "Above 1 when the forecast has too many features of a scale.",
            "mean(component of If)² / mean(component of Io)²", "Casati 2010", EnergyBias),
        Perfect.Each("practically_perfect_csi", Scale.Share,
            "The csi of the reports themselves, smoothed by a Gaussian and cut at the best whole percent: the most to hope for.",
            "max over percents of csi", Sources.Bougeault, BestCsi),
        Perfect.Each("report_csi", Scale.Gain(0), "The forecast's csi against the reports, on the same blocks.",
            "hits / (hits + misses + false alarms)", Sources.Bougeault, ReportCsi),
        Perfect.Each("relative_csi", new(0, Scale.Infinity, null, Orientation.HigherIsBetter),
            "The share of the practically perfect csi that the forecast reached.", "report_csi / practically_perfect_csi",
            Sources.Bougeault,
            s => BestCsi(s) is { IsDefined: true } best
                ? Estimate.Ratio(ReportCsi(s).Value, best.Value, "the practically perfect forecast has no hits")
                : BestCsi(s)),
    ];

    /// <summary>The scores of pairs, for cells, blocks and neighbourhoods.</summary>
    public static ScoreDefinition[] ByScale { get; } =
    [
        // The sums cannot tell how far each cell lies from the sample's mean.
        .. ContinuousScores.All.Select(score => (score.Name == "mae" ? Amounts with { Climate = null } : Amounts).Borrow(score, NoBlock)),
        .. YesNoScores.All.Select(score => Tables.Borrow(score, NoBlock)),
        .. ProbabilityScores.All.Select(score => Probabilities.Borrow(score, NoWindow)),
    ];

    public static Estimate Fss(GroupSums s) => Estimate
        .Ratio(s.Real(Term.SquareError), Exact.ToDouble(s[Term.ForecastSquare] + s[Term.ObservedSquare]), s.N == 0 ? NoWindow : NoEvent)
        .Map(share => Math.Clamp(1 - share, 0, 1));

    public static Estimate UsefulLevel(GroupSums s) => s.Ratio(Term.Observed, Term.Cells, NoWindow).Map(rate => 0.5 + (rate / 2));

    public static Estimate ComponentError(GroupSums s) => s.Ratio(Term.SquareError, Term.N, NoBlock).Map(FromFractions);

    public static Estimate ComponentSkill(GroupSums s)
    {
        double n = s.N, forecast = s.Real(Term.Forecast) / n, observed = s.Real(Term.Observed) / n;
        var random = (forecast * (1 - observed)) + (observed * (1 - forecast));
        var components = s.Real(Term.Components) / n;
        return Estimate.Ratio(ComponentError(s).Value * components, random, observed == 0 ? NoEvent : YesNoTable.AllObserved)
            .Map(share => 1 - share);
    }

    public static Estimate EnergyBias(GroupSums s) =>
        s.Ratio(Term.ForecastSquare, Term.ObservedSquare, "no feature of this scale was observed");

    private static double FromFractions(double sum) => sum / FieldSums.FractionOne;

    private static Estimate UsefulScale(string threshold, IEnumerable<GroupSums> scales)
    {
        var useful = scales.FirstOrDefault(s => Fss(s).Value >= UsefulLevel(s).Value);
        var largest = scales.LastOrDefault(s => Fss(s).IsDefined);
        var scale = useful is not null ? useful.Group.Scale
            : largest is null ? Fss(scales.First())
            : Estimate.Undefined(FormattableString.Invariant($"not useful at any scale up to {largest.Group.Scale}"));
        return scale.For(threshold, scales.Max(s => s.Count(Term.Cells)));
    }

    private static Estimate BestCsi(GroupSums s) => s.Count(Term.Observed) == 0
        ? Estimate.Undefined(YesNoTable.NoneObserved)
        : s.Real(Term.BestHits) / (s.Real(Term.Observed) + s.Real(Term.BestFalseAlarms));

    private static Estimate ReportCsi(GroupSums s) =>
        Estimate.Ratio(s.Real(Term.Hits), s.Real(Term.Observed) + s.Real(Term.FalseAlarms), NoEvent);

    private static ContinuousStatistics ReadAmounts(GroupSums s) => new(
        new Moments
        {
            N = s.N,
            Forecast = s[Term.Forecast],
            Observed = s[Term.Observed],
            AbsoluteError = s[Term.AbsoluteError],
            ForecastSquare = s[Term.ForecastSquare],
            ObservedSquare = s[Term.ObservedSquare],
            SquareError = s[Term.SquareError],
        },
        Resolution.Default);

    private static YesNoTable ReadTable(GroupSums s)
    {
        var (hits, falseAlarms, misses) = (s.Count(Term.Hits), s.Count(Term.FalseAlarms), s.Count(Term.Misses));
        return new((hits, falseAlarms, misses, Math.Max(0, s.N - hits - falseAlarms - misses)));
    }

    private static ProbabilityStatistics ReadProbabilities(GroupSums s)
    {
        var (tally, events) = (new Tally<NumberKey>(5, 3), Int128.Zero);
        foreach (var percent in s.Percents.GroupBy(row => row.Key.Percent))
        {
            Int128 Sum(Term term) => percent.FirstOrDefault(row => row.Key.Term == term).Sum;
            if (Sum(Term.N) > 0 && Sum(Term.N) < 1L << 55 && Sum(Term.Observed) >= 0 && Sum(Term.Observed) <= Sum(Term.N))
            {
                tally.Add(new NumberKey(percent.Key), 1, Sum(Term.N), Sum(Term.Forecast), Sum(Term.Observed) * Probability.One);
                events += Sum(Term.Observed);
            }
        }

        tally.Add(0, 1, s[Term.SquareError], s[Term.ForecastSquare], events * FieldSums.FractionOne, s[Term.Ignorance], s[Term.RuledOut]);
        return new(tally);
    }
}
