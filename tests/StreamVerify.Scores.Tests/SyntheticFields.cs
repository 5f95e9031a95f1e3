namespace StreamVerify.Scores.Tests;

/// <summary>Synthetic sums of field comparisons, written by hand so that they do not depend on the methods.</summary>
internal static class SyntheticFields
{
    private const long One = 1_000_000;

    /// <summary>Four cells, of which two are observed wet with 2 mm, and one or two of those are forecast so.</summary>
    public static (string Key, long Sum)[] Sums(double seed)
    {
        var variety = Math.Abs((long)(seed * 1000));
        var (hits, scale) = (1 + (variety % 2), variety % 3 == 0 ? 2 : 1);
        var misses = 2 - hits;
        return
        [
            .. Group($"amounts scale={scale}", ("n", 4), ("forecast", 2 * hits * One), ("observed", 4 * One),
                ("absolute_error", 2 * misses * One), ("forecast_square", 4 * hits * One * One), ("observed_square", 8 * One * One),
                ("square_error", 4 * misses * One * One)),
            .. Group($"table >=1 scale={scale}", ("n", 4), ("hits", hits), ("misses", misses)),
            .. Group($"fss >=1 scale={scale}", ("n", 4), ("cells", 4), ("observed", 2), ("square_error.high", 222 * misses),
                ("forecast_square.high", 222 * hits), ("observed_square.high", 444)),
            .. Group("haar >=1 scale=1", ("n", 4), ("components", 8), ("forecast", hits), ("observed", 2),
                ("square_error.high", 166 * misses), ("forecast_square.high", 200), ("observed_square.high", 222)),
            .. Group("probability >=1 scale=1", ("percent=50 n", 4), ("percent=50 forecast", 2_000_000_000), ("percent=50 observed", 2),
                ("square_error.high", 222), ("square_error", 200_882_727_749_888), ("forecast_square.high", 222),
                ("forecast_square", 200_882_727_749_888), ("ignorance", 4L << 40)),
            .. Group("perfect >=1 scale=1 sigma=1.5", ("n", 4), ("observed", 2), ("hits", hits), ("best_hits", 2), ("best_false_alarms", 1)),
            .. Group("cra >=1", ("fields", 1), ("n", 1), ("cells", 2), ("square_error", 4 * misses * One * One),
                ("shifted_error", 4 * misses * One * One), ("volume_error", 2 * misses * One * One), ("forecast", 2 * hits * One),
                ("observed", 4 * One), ("forecast_cells", hits), ("observed_cells", 2), ("forecast_peak", 2 * One),
                ("observed_peak", 2 * One)),
        ];
    }

    private static IEnumerable<(string, long)> Group(string group, params (string Term, long Sum)[] terms) =>
        terms.Select(term => ($"{group} {term.Term}", term.Sum));
}
