namespace StreamVerify.Scores;

internal static class RankCorrelation
{
    /// <summary>Pearson's correlation of the ranks, doubled so that the mean rank of a tie is whole.</summary>
    public static Estimate Spearman(PairStatistics sample)
    {
        var forecasts = sample.Forecasts;
        var forecastRanks = new int[forecasts.Length];
        for (int start = 0, end; start < forecasts.Length; start = end)
        {
            end = start + 1;
            while (end < forecasts.Length && forecasts[end] == forecasts[start])
            {
                end++;
            }

            forecastRanks.AsSpan(start..end).Fill(start + end);
        }

        Moments ranks = default;
        foreach (var (pair, below, atMost) in sample.ObservedRanks())
        {
            ranks.Add(forecastRanks[pair], below + atMost, 1);
        }

        return new ContinuousStatistics(ranks, new(1)).Correlation;
    }

    /// <summary>Tau-b in n log n steps (Knight 1966): with pairs ordered by forecast, the discordant ones are the inversions.</summary>
    public static Estimate Kendall(PairStatistics sample)
    {
        var pairs = sample.Pairs;
        var observed = new long[pairs.Length];
        for (var i = 0; i < observed.Length; i++)
        {
            observed[i] = pairs[i].Observed;
        }

        var discordant = SortCountingInversions(observed, new long[(observed.Length / 2) + 1]);
        long all = sample.N * (sample.N - 1) / 2, tiedForecast = Ties<long>(sample.Forecasts), tiedObserved = Ties<long>(observed);
        return Estimate.Ratio(
            all - tiedForecast - tiedObserved + Ties(pairs) - (2 * discordant),
            Math.Sqrt((double)(all - tiedForecast) * (all - tiedObserved)),
            tiedObserved == all ? ContinuousStatistics.ConstantObservations : ContinuousStatistics.ConstantForecasts);
    }

    private static long Ties<T>(ReadOnlySpan<T> sorted)
        where T : IEquatable<T>
    {
        long ties = 0, run = 0;
        for (var i = 1; i < sorted.Length; i++)
        {
            run = sorted[i].Equals(sorted[i - 1]) ? run + 1 : 0;
            ties += run;
        }

        return ties;
    }

    private static long SortCountingInversions(Span<long> values, Span<long> scratch)
    {
        if (values.Length < 2)
        {
            return 0;
        }

        var half = values.Length / 2;
        var inversions = SortCountingInversions(values[..half], scratch) + SortCountingInversions(values[half..], scratch);
        values[..half].CopyTo(scratch);
        for (int left = 0, right = half, into = 0; left < half; into++)
        {
            if (right < values.Length && values[right] < scratch[left])
            {
                values[into] = values[right++];
                inversions += half - left;
            }
            else
            {
                values[into] = scratch[left++];
            }
        }

        return inversions;
    }
}
