namespace StreamVerify.Scores;

/// <summary>Diagrams of whether observations look like draws from the forecast distribution.</summary>
internal static class DistributionDiagrams
{
    private static readonly string[] RankColumns = ["rank", "count", "frequency", "expected"];

    private static Basis<Counted<NumberKey>> Spreads { get; } = new()
    {
        Family = EnsembleScores.Basis.Family,
        Lacks = EnsembleScores.LacksMembers,
        Reading = scope => Counted<NumberKey>.From(new SpreadRule(scope.Request.DefaultErrorSd())),
    };

    private static Basis<Counted<NumberKey>> Brackets { get; } = new()
    {
        Family = QuantileScores.Basis.Family,
        Lacks = QuantileScores.Basis.Lacks,
        Reading = _ => Counted<NumberKey>.From(new BracketRule()),
    };

    // An ensemble has its ranks, which are finer than classes made from thresholds.
    private static Basis<Counted<LabelKey>> Categories { get; } = CategoryProbabilityScores.OrdinalReliability with
    {
        Lacks = request => request.Has(ForecastKinds.Members) && request.Edges.Length == 0
            ? "needs class edges"
            : CategoryProbabilityScores.OrdinalReliability.Lacks(request),
    };

    public static DiagramDefinition[] All { get; } =
    [
        new("multi-category-reliability", "Multi-category reliability",
            "On the diagonal, the observation falls below each quantile of the forecast as often as its level says.",
            ["level", "observed_frequency", "n"],
            DiagramForm.Of(Categories, (s, _) => CategoryLevels(s)),
            DiagramForm.Of(EnsembleScores.Basis, (s, _) => Cumulative(RankTally.Counts(s.Tally, CategoryReliabilityRule.LevelBins), s.N)),
            DiagramForm.Of(QuantileScores.Basis, (s, _) =>
                s.LevelRows.Select(row => new object?[] { s.Level(row), s.Share(row), s.Count(row) }))),
        new("rank-histogram", "Rank histogram",
            "Flat is reliable; a U means too little spread, a dome too much, and a slope a bias.",
            RankColumns,
            DiagramForm.Of(EnsembleScores.Basis, (s, _) => Ranks(s.Tally, s.N))),
        new("consistency-histogram", "Run-to-run consistency",
            "The ranks of each run's members among those of the run before: a U means that the ensemble jumps.",
            RankColumns,
            DiagramForm.Of(ConsistencyScores.Ranks, (s, _) => Ranks(s.Tally, s.N))),
        new("pit-histogram", "PIT histogram",
            "Where the observation fell in the forecast distribution: a density of 1 throughout is reliable, and a U is overconfident.",
            ["lower", "upper", "count", "density"],
            DiagramForm.Of(Brackets, (s, _) => QuantilePit(s)),
            DiagramForm.Of(EnsembleScores.Basis, (s, scope) => EnsemblePit(RankTally.Counts(s.Tally, scope.Request.Bins ?? 10), s.N))),
        new("spread-skill", "Spread and skill",
            "Cases are grouped by their spread, and on the diagonal the spread foretells the error of the ensemble mean.",
            ["spread", "rmse", "n"],
            DiagramForm.Of(Spreads, SpreadSkill)),
    ];

    private static IEnumerable<object?[]> Ranks(Tally<NumberKey> tally, long n)
    {
        var counts = RankTally.Counts(tally);
        return counts.Select((count, rank) => new object?[] { rank + 1, count, count / n, 1.0 / counts.Length });
    }

    private static IEnumerable<object?[]> CategoryLevels(Counted<LabelKey> s) => Cumulative(
        [.. Enumerable.Range(CategoryReliabilityRule.Levels, CategoryReliabilityRule.LevelBins)
            .Select(total => Exact.FromFine(s.Tally[total]))],
        s.N - (long)s.Tally[CategoryCaseRule.Unlisted]);

    private static IEnumerable<object?[]> Cumulative(double[] counts, long n) => Enumerable.Range(1, counts.Length - 1)
        .Select(end => new object?[] { (double)end / counts.Length, Math.Min(1, counts.Take(end).Sum() / n), n });

    private static IEnumerable<object?[]> EnsemblePit(double[] counts, long n) => counts.Select((count, bin) =>
        new object?[] { (double)bin / counts.Length, (bin + 1.0) / counts.Length, count, count * counts.Length / n });

    private static IEnumerable<object?[]> QuantilePit(Counted<NumberKey> s)
    {
        int[] edges =
            [.. s.Rows.SelectMany(row => new[] { s.Tally.Key(row).Major, s.Tally.Key(row).Minor }).Union([0, Probability.One]).Order()];
        var counts = new double[edges.Length - 1];
        foreach (var row in s.Rows)
        {
            var (low, high) = s.Tally.Key(row);
            var first = Math.Min(Array.BinarySearch(edges, low), counts.Length - 1);
            for (var bin = first; bin == first || edges[bin] < high; bin++)
            {
                counts[bin] += s[row, 0] * (high == low ? 1 : (double)(edges[bin + 1] - edges[bin]) / (high - low));
            }
        }

        return counts.Select((count, bin) => new object?[]
        {
            Probability.ToFraction(edges[bin]),
            Probability.ToFraction(edges[bin + 1]),
            count,
            count / s.N / Probability.ToFraction(edges[bin + 1] - edges[bin]),
        });
    }

    /// <summary>Joins the narrow classes of spread into groups of about equal size.</summary>
    private static IEnumerable<object?[]> SpreadSkill(Counted<NumberKey> s, Scope scope)
    {
        double before = 0, groups = scope.Request.Bins ?? 10;
        foreach (var rows in s.Rows.GroupBy(row => (int)(((before += s[row, 0]) - (s[row, 0] / 2)) * groups / s.N)))
        {
            var n = rows.Sum(row => s[row, 0]);
            double Root(int column) =>
                scope.Resolution.Scale(
                    Math.Sqrt(rows.Sum(row => Exact.FromWide(s.Tally.Row(row)[column], s.Tally.Row(row)[column + 1])) / n));
            yield return [Root(1), Root(3), (long)n];
        }
    }

    /// <summary>A row per class of variance, eight to each doubling: cases, variance and square error.</summary>
    private sealed class SpreadRule(long? defaultErrorSd)
        : TallyRule<NumberKey>(FormattableString.Invariant($"spread-classes:{defaultErrorSd}"), Feed.SeveralMembers, 1, 5)
    {
        protected override bool Accepts(Case c) => c.Forecast.Members.Count > 1 && c.Observation.Value.HasValue;

        protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
        {
            long lone = 0;
            var sums = new MemberSums(EnsembleRule.MembersOf(c.Forecast, ref lone), c.Observation.Value!.Value);
            double sd = defaultErrorSd is null ? 0 : c.Observation.ErrorSd ?? defaultErrorSd.Value, variance = sums.Variance + (sd * sd);
            var (spread, error) = (Exact.Wide(variance), Exact.Wide(sums.MeanError * sums.MeanError));
            tally.Add(0, sign, 1);

            // The exponent and the first three bits of the mantissa.
            var key = new NumberKey((int)(BitConverter.DoubleToInt64Bits(variance) >> 49));
            tally.Add(key, sign, 1, spread.Whole, spread.Fine, error.Whole, error.Fine);
        }
    }

    /// <summary>
    /// A row per pair of levels whose quantiles enclose the observation. Every case also counts
    /// in the second column for each pair of neighbouring levels, so that an empty bin keeps its edges.
    /// </summary>
    private sealed class BracketRule() : TallyRule<NumberKey>("quantile-brackets", Feed.Quantiles, 1, 2)
    {
        protected override bool Accepts(Case c) => QuantileRule.IsQuantileCase(c);

        protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
        {
            var quantiles = c.Forecast.Quantiles;
            int Level(int index) => index < 0 ? 0 : index == quantiles.Count ? Probability.One : quantiles[index].Level;
            int below = 0, notAbove = 0;
            for (var i = 0; i < quantiles.Count; i++)
            {
                below += quantiles[i].Value < c.Observation.Value ? 1 : 0;
                notAbove += quantiles[i].Value <= c.Observation.Value ? 1 : 0;
                tally.Add(new NumberKey(Level(i - 1), Level(i)), sign, 0, 1);
            }

            tally.Add(0, sign, 1);
            tally.Add(new NumberKey(Level(below - 1), Level(notAbove)), sign, 1);
        }
    }
}
