namespace StreamVerify.Scores;

/// <summary>How far a forecast lies towards an end of its climate's distribution, from −1 to 1.</summary>
public static class ExtremeForecastIndex
{
    /// <summary>
    /// (2/π) ∫ (p − F(p)) / √(p(1 − p)) dp, where F(p) is the share of members below the climate's quantile p (Zsótér 2006).
    /// A single value counts as one member. Null without a value, or when the climatology has neither quantiles nor spread.
    /// </summary>
    public static double? Of(Forecast forecast, Forecast climatology)
    {
        if (!forecast.HasPoint || !ClimateDistribution.Exists(climatology))
        {
            return null;
        }

        long lone = 0;
        var members = EnsembleRule.MembersOf(forecast, ref lone);
        members.Sort();
        double sum = 0;
        foreach (var member in members)
        {
            var (low, high) = ClimateDistribution.Levels(climatology, member);
            sum += high - low < 1e-7 ? Math.Asin(Math.Sqrt(low)) : (Integral(high) - Integral(low)) / (high - low);
        }

        return Math.Clamp((4 / Math.PI * sum / members.Length) - 1, -1, 1);
    }

    // A member at level u adds asin √u. One that covers a stretch of levels, as a dry one does, adds the mean over it.
    private static double Integral(double u) => ((u - 0.5) * Math.Asin(Math.Sqrt(u))) + (Math.Sqrt(u * (1 - u)) / 2);
}

internal sealed class ExtremeStatistics : Statistics
{
    public ExtremeStatistics(Tally<NumberKey> tally, Event @event)
    {
        List<ForecastClass> classes = [.. Enumerable.Range(0, tally.Rows).Select(row =>
            new ForecastClass(tally.Key(row).Major / 100.0, (long)tally.Row(row)[0], (long)tally.Row(row)[1]))];
        N = classes.Sum(c => c.Count);
        Curve = RocCurve.OfValues(classes, @event);
    }

    public RocCurve Curve { get; }
}

internal static class ExtremeScores
{
    private const string NoCases = "no pairs whose climatology has quantiles or spread";

    private static Basis<Means> Index { get; } = new()
    {
        Family = ClimateScores.Family,
        Lacks = ClimateScores.LacksClimate,
        Reading = _ => new IndexRule().Reading(means => means),
        NoCases = NoCases,
    };

    public static Basis<ExtremeStatistics> PerEvent { get; } = new()
    {
        Family = ClimateScores.Family,
        PerEvent = true,
        Lacks = ClimateScores.LacksClimate,
        Reading = scope => Reading.Of<Tally<NumberKey>>(new WarningRule(scope.Event), tally => new ExtremeStatistics(tally, scope.Event)),
        NoCases = NoCases,
    };

    public static ScoreDefinition[] All { get; } =
    [
        Index.Score("efi", Scale.Share with { Minimum = -1 },
            "Mean extreme forecast index, in the tail-weighted form. F(p) is the share of members below the climate's quantile p.",
            "(2 / π) ∫ (p − F(p)) / √(p (1 − p)) dp", "Zsótér 2006", s => s[0]),
        PerEvent.Score("efi_roc_area", Scale.Gain(0), "Area under the ROC curve of the index, to two decimals, as a warning of the event.",
            "trapezoids under pod against pofd", Sources.Bougeault, s => s.Curve.Area()),
    ];

    private static bool HasIndex(Case c) => c.HasNumbers && ClimateDistribution.Exists(c.Climatology);

    private static double IndexOf(Case c) => ExtremeForecastIndex.Of(c.Forecast, c.Climatology!)!.Value;

    private sealed class IndexRule() : MeanRule("efi", Feed.Extremes, 1)
    {
        public override bool NeedsClimatology => true;

        protected override bool Accepts(Case c) => HasIndex(c);

        protected override void Measure(Case c, Span<double> terms) => terms[0] = IndexOf(c);
    }

    /// <summary>A row per hundredth of the index: cases and events.</summary>
    private sealed class WarningRule(Event @event) : TallyRule<NumberKey>($"efi:{@event.Id()}", Feed.Extremes, 0, 2)
    {
        public override bool NeedsClimatology => true;

        protected override bool Accepts(Case c) => HasIndex(c);

        protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits) =>
            tally.Add(new NumberKey((int)Math.Round(IndexOf(c) * 100)), sign, 1, @event.Holds(c.Observation.Value!.Value) ? 1 : 0);
    }
}
