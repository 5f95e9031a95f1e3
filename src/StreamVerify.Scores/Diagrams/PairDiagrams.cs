namespace StreamVerify.Scores;

internal static class PairDiagrams
{
    private static readonly string[] BoxColumns = ["n", "mean", "min", "q10", "q25", "median", "q75", "q90", "max"];

    public static DiagramDefinition[] All { get; } =
    [
        new("scatter", "Scatter",
            "Each point is the mean of the pairs in one cell, and the nearer the diagonal, the better they were forecast.",
            ["forecast", "observed", "n"],
            DiagramForm.Of(PairScores.Basis, Scatter)),
        new("qq", "Quantile-quantile",
            "On the diagonal, forecasts are distributed like observations; a bend at an end shows too many or too few extremes.",
            ["level", "forecast", "observed"],
            DiagramForm.Of(PairScores.Basis, QuantileQuantile)),
        new("box", "Box plot",
            "The boxes of forecasts and observations should match, and that of the errors should be narrow and centred on zero.",
            ["series", .. BoxColumns],
            DiagramForm.Of(PairScores.Basis, (s, _) =>
                [["forecast", .. Box(s, s.Forecasts)], ["observed", .. Box(s, s.Observations)], ["error", .. Box(s, s.Errors)]])),
        new("conditional-quantile", "Conditional quantiles",
            "Given the forecast, the median observation should follow the diagonal; given the observation, a pull to the mean is normal.",
            ["given", "lower", "upper", .. BoxColumns],
            DiagramForm.Of(PairScores.Basis, (s, scope) =>
            [
                .. Conditional(s, Bins.Over(s, scope), "forecast", pair => pair),
                .. Conditional(s, Bins.Over(s, scope), "observed", pair => new(pair.Observed, pair.Forecast)),
            ])),
        new("joint-histogram", "Joint histogram",
            "How often each combination of forecast and observation came up: good forecasts crowd the diagonal.",
            ["forecast_lower", "forecast_upper", "observed_lower", "observed_upper", "n", "frequency"],
            DiagramForm.Of(PairScores.Basis, Joint)),
        new("marginal-histogram", "Marginal histograms",
            "How often each value was forecast and observed: the two should have the same shape.",
            ["lower", "upper", "forecast", "observed"],
            DiagramForm.Of(PairScores.Basis, Marginal)),
    ];

    /// <summary>The cells that hold pairs, numbered along the observed bins first.</summary>
    private static IEnumerable<(int Index, Cell Cell)> Cells(PairStatistics s, Bins bins)
    {
        var cells = new Cell[bins.Count * bins.Count];
        foreach (var (forecast, observed) in s.Pairs)
        {
            ref var cell = ref cells[(bins.Index(forecast) * bins.Count) + bins.Index(observed)];
            cell = new(cell.Count + 1, cell.Forecast + forecast, cell.Observed + observed);
        }

        return cells.Index().Where(cell => cell.Item.Count > 0);
    }

    private static IEnumerable<object?[]> Scatter(PairStatistics s, Scope scope) =>
        Cells(s, Bins.Over(s, scope, usually: 60)).Select(entry => entry.Cell).Select(cell => new object?[]
        {
            scope.Resolution.Scale(Exact.ToDouble(cell.Forecast) / cell.Count),
            scope.Resolution.Scale(Exact.ToDouble(cell.Observed) / cell.Count),
            cell.Count,
        });

    private static IEnumerable<object?[]> Joint(PairStatistics s, Scope scope)
    {
        var bins = Bins.Over(s, scope);
        foreach (var (index, (count, _, _)) in Cells(s, bins))
        {
            var (f, o) = Math.DivRem(index, bins.Count);
            yield return [bins.Edge(f), bins.Edge(f + 1), bins.Edge(o), bins.Edge(o + 1), count, (double)count / s.N];
        }
    }

    private static IEnumerable<object?[]> Marginal(PairStatistics s, Scope scope)
    {
        var bins = Bins.Over(s, scope);
        int Count(long[] sorted, int bin) => sorted.AsSpan(bins.Within(sorted, bin)).Length;
        return Enumerable.Range(0, bins.Count)
            .Select(bin => new object?[] { bins.Edge(bin), bins.Edge(bin + 1), Count(s.Forecasts, bin), Count(s.Observations, bin) });
    }

    private static IEnumerable<object?[]> QuantileQuantile(PairStatistics s, Scope scope)
    {
        var steps = scope.Request.Bins ?? 100;
        return Enumerable.Range(0, steps + 1).Select(step => (double)step / steps)
            .Select(level => new object?[] { level, s.Quantile(s.Forecasts, level), s.Quantile(s.Observations, level) });
    }

    private static object?[] Box(PairStatistics s, long[] sorted) =>
        [sorted.Length, s.Mean(sorted),
            .. PairScores.QuantileLevels.Prepend(0).Append(1).Select(level => (object)s.Quantile(sorted, level))];

    /// <summary>The distribution of the second value of each turned pair, in bins of the first.</summary>
    private static IEnumerable<object?[]> Conditional(PairStatistics s, Bins bins, string given, Func<Pair, Pair> turn)
    {
        var values = new List<long>?[bins.Count];
        foreach (var pair in s.Pairs)
        {
            var (condition, value) = turn(pair);
            (values[bins.Index(condition)] ??= []).Add(value);
        }

        return values.Index().Where(bin => bin.Item is not null)
            .Select(bin => (object?[])[given, bins.Edge(bin.Index), bins.Edge(bin.Index + 1), .. Box(s, [.. bin.Item!.Order()])]);
    }

    private readonly record struct Cell(long Count, Int128 Forecast, Int128 Observed);
}
