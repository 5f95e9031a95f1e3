namespace StreamVerify.Scores;

/// <summary>
/// A row per (level, none): cases, pinball loss, observations not above the quantile. And a row per (lower level, upper level):
/// cases, width, observations inside, and the distances by which they fell below and above.
/// </summary>
internal sealed class QuantileRule() : TallyRule<NumberKey>("quantiles", Feed.Quantiles, 2, 5)
{
    public const int SingleLevel = -1;

    public static QuantileRule Instance { get; } = new();

    public static bool IsQuantileCase(Case c) => c.Forecast.Quantiles.Count > 0 && c.Observation.Value.HasValue;

    /// <summary>In billionths of a tick.</summary>
    public static Int128 Pinball(int level, long quantile, long observed) =>
        Math.BigMul(observed - quantile, (long)(observed >= quantile ? level : level - Probability.One));

    protected override bool Accepts(Case c) => IsQuantileCase(c);

    protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
    {
        var (quantiles, observed) = (c.Forecast.Quantiles, c.Observation.Value!.Value);
        Int128 total = 0;
        foreach (var (level, value) in quantiles)
        {
            var loss = Pinball(level, value, observed);
            total += loss;
            tally.Add(new NumberKey(level, SingleLevel), sign, 1, loss, observed <= value ? 1 : 0);
        }

        tally.Add(0, sign, 1, 2 * total / quantiles.Count);
        var central = false;
        for (int lower = 0, upper = quantiles.Count - 1; lower < upper;)
        {
            var excess = quantiles[lower].Level + quantiles[upper].Level - Probability.One;
            if (excess == 0)
            {
                AddInterval(tally, quantiles[lower], quantiles[upper], observed, sign);
                central = true;
            }

            (lower, upper) = (excess <= 0 ? lower + 1 : lower, excess >= 0 ? upper - 1 : upper);
        }

        if (!central && quantiles.Count > 1)
        {
            AddInterval(tally, quantiles[0], quantiles[^1], observed, sign);
        }
    }

    private static void AddInterval(
        Tally<NumberKey> tally, (int Level, long Value) lower, (int Level, long Value) upper, long observed, int sign)
    {
        long under = Math.Max(lower.Value - observed, 0), over = Math.Max(observed - upper.Value, 0);
        tally.Add(new NumberKey(lower.Level, upper.Level), sign, 1, upper.Value - lower.Value, under + over == 0 ? 1 : 0, under, over);
    }
}

internal sealed class QuantileStatistics : Statistics
{
    private readonly Tally<NumberKey> tally;
    private readonly Resolution resolution;

    public QuantileStatistics(Tally<NumberKey> tally, Resolution resolution) =>
        (this.tally, this.resolution, N) = (tally, resolution, (long)tally[0]);

    public double Crps => resolution.Scale(Exact.ToDouble(tally[1]) / Probability.One / N);

    public IEnumerable<int> LevelRows => Enumerable.Range(0, tally.Rows).Where(row => tally.Key(row).Minor == QuantileRule.SingleLevel);

    public double Level(int row) => Probability.ToFraction(tally.Key(row).Major);

    public long Count(int row) => (long)tally.Row(row)[0];

    /// <summary>The share of observations not above a quantile, or inside an interval.</summary>
    public double Share(int row) => Mean(row, 2);

    public double Pinball(int row) => resolution.Scale(Mean(row, 1) / Probability.One);

    public double Width(int row) => resolution.Scale(Mean(row, 1));

    public Estimate IntervalScore(int row)
    {
        static double Penalty(double distance, int tail) => distance == 0 ? 0 : distance / Probability.ToFraction(tail);
        var score =
            Mean(row, 1) + Penalty(Mean(row, 3), tally.Key(row).Major) + Penalty(Mean(row, 4), Probability.One - tally.Key(row).Minor);
        return double.IsFinite(score) ? resolution.Scale(score) : Estimate.Undefined("infinite: an observation lay beyond level 0 or 1");
    }

    public IEnumerable<Estimate> PerLevel(Func<int, double> score) =>
        LevelRows.Select(row => new Estimate(score(row)).For(Probability.Format(tally.Key(row).Major), Count(row)));

    public IEnumerable<Estimate> PerInterval(Func<int, Estimate> score) => Enumerable.Range(0, tally.Rows).Except(LevelRows)
        .Select(row =>
            score(row).For($"{Probability.Format(tally.Key(row).Major)}..{Probability.Format(tally.Key(row).Minor)}", Count(row)))
        .DefaultIfEmpty(Estimate.Undefined("an interval needs two levels").For("", 0));

    private double Mean(int row, int column) => Exact.ToDouble(tally.Row(row)[column]) / Count(row);
}

internal static class QuantileScores
{
    public static Basis<QuantileStatistics> Basis { get; } = new()
    {
        Family = "Quantile and interval",
        Lacks = request => request.Has(ForecastKinds.Quantiles) ? null : "needs quantiles or intervals",
        Reading = scope => Reading.Of<Tally<NumberKey>>(QuantileRule.Instance, tally => new QuantileStatistics(tally, scope.Resolution)),
        NoCases = "no cases with quantiles",
    };

    private static Basis<QuantileStatistics> Levels { get; } = Basis with
    {
        Climate = scope => Reading.Of<PairList>(new ObservationRule(), pairs => new QuantileStatistics(Climate(pairs), scope.Resolution)),
    };

    public static ScoreDefinition[] All { get; } =
    [
        Levels.Rows("quantile_score", Scale.Error, "Pinball loss of the quantile q at each level τ. At 0.5 it is half the mae.",
            "mean((o − q) (τ − [o < q]))", Sources.GneitingRaftery, s => s.PerLevel(s.Pinball)),
        Basis.Score("quantile_crps", Scale.Error, "All levels in one number, which nears the crps as they grow dense and even.",
            "2 × mean quantile_score over the levels", Sources.GneitingRaftery, s => s.Crps),
        Basis.Rows("quantile_frequency", Scale.Share, "The share of observations not above each quantile, which should equal its level.",
            "mean([o ≤ q])", Sources.Wilks, s => s.PerLevel(s.Share)),
        Basis.Rows("coverage", Scale.Share, "The share of observations in each interval from l to u, which should equal its probability.",
            "mean([l ≤ o ≤ u])", Sources.Wilson, s => s.PerInterval(row => s.Share(row))),
        Basis.Rows("interval_width", Scale.Width, "Mean width of each interval.", "mean(u − l)", Sources.Wilson,
            s => s.PerInterval(row => s.Width(row))),
        Basis.Rows("interval_score", Scale.Error, "Width of each interval, plus a penalty for observations outside it.",
            "mean(u − l + max(l − o, 0) / level of l + max(o − u, 0) / (1 − level of u))", Sources.GneitingRaftery,
            s => s.PerInterval(s.IntervalScore)),
    ];

    /// <summary>The losses of forecasting, at each level, that quantile of all the observations.</summary>
    private static Tally<NumberKey> Climate(PairList pairs)
    {
        var tally = (Tally<NumberKey>)QuantileRule.Instance.Create();
        foreach (var level in pairs.Sorted().ToArray().GroupBy(pair => (int)pair.Forecast, pair => pair.Observed))
        {
            long[] observed = [.. level];
            var quantile = (long)Math.Round(OrderStatistics.Quantile(observed, Probability.ToFraction(level.Key)));
            var loss = observed.Aggregate(Int128.Zero, (sum, value) => sum + QuantileRule.Pinball(level.Key, quantile, value));
            tally.Add(new NumberKey(level.Key, QuantileRule.SingleLevel), 1, observed.Length, loss);
        }

        return tally;
    }

    /// <summary>Keeps each observation once for every level that was forecast for it.</summary>
    private sealed class ObservationRule() : PartRule("quantile-observations", Feed.Quantiles)
    {
        public override bool KeepsPairs => true;

        public override Part Create() => new PairList();

        public override void Add(Part part, Case c, int sign, UInt128 bits)
        {
            foreach (var quantile in c.Forecast.Quantiles)
            {
                ((PairList)part).Add(new(quantile.Level, c.Observation.Value!.Value), sign);
            }
        }

        protected override bool Accepts(Case c) => QuantileRule.IsQuantileCase(c);
    }
}
