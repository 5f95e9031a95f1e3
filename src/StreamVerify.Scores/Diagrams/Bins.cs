namespace StreamVerify.Scores;

/// <summary>Equal bins of a round width that hold all forecasts and observations. Each includes its lower edge.</summary>
internal readonly record struct Bins(long Start, long Width, int Count, Resolution Resolution)
{
    public static Bins Over(PairStatistics pairs, Scope scope, int usually = 20)
    {
        long least = Math.Min(pairs.Forecasts[0], pairs.Observations[0]), most = Math.Max(pairs.Forecasts[^1], pairs.Observations[^1]);
        var limit = scope.Request.Bins ?? usually;
        for (long power = 1; limit > 1; power *= 10)
        {
            foreach (var width in (ReadOnlySpan<long>)[power, 2 * power, 5 * power])
            {
                var start = least - (((least % width) + width) % width);
                if ((most - start) / width < limit)
                {
                    return new(start, width, (int)((most - start) / width) + 1, scope.Resolution);
                }
            }
        }

        return new(least, most - least + 1, 1, scope.Resolution);
    }

    public int Index(long value) => (int)((value - Start) / Width);

    public double Edge(int bin) => Resolution.ToValue(Start + (bin * Width));

    /// <summary>Where the values of a bin stand among values in ascending order.</summary>
    public Range Within(long[] sorted, int bin) =>
        OrderStatistics.CountAtMost(sorted, Start + (bin * Width) - 1)..OrderStatistics.CountAtMost(
            sorted, Start + ((bin + 1) * Width) - 1);
}
