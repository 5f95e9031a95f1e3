namespace StreamVerify.Scores;

/// <summary>Statistics of values in ascending order.</summary>
internal static class OrderStatistics
{
    /// <summary>Type 7 of Hyndman and Fan (1996), the default of R and NumPy.</summary>
    public static double Quantile(ReadOnlySpan<long> sorted, double level)
    {
        var position = level * (sorted.Length - 1);
        var below = (int)position;
        return below == sorted.Length - 1 ? sorted[below] : sorted[below] + ((position - below) * (sorted[below + 1] - sorted[below]));
    }

    public static int CountAtMost(ReadOnlySpan<long> sorted, long value)
    {
        int low = 0, high = sorted.Length;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            (low, high) = sorted[middle] <= value ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>The mean distance of values, in any order, from their mean.</summary>
    public static double MeanDeviation(ReadOnlySpan<long> values)
    {
        Int128 total = 0, sum = 0;
        foreach (var value in values)
        {
            total += value;
        }

        foreach (var value in values)
        {
            sum += Int128.Abs(Math.BigMul(value, (long)values.Length) - total);
        }

        return Exact.ToDouble(sum) / values.Length / values.Length;
    }

    /// <summary>The sum of |x − y| over all unordered pairs: each gap counts once for every pair that spans it.</summary>
    public static Int128 PairwiseDistance(ReadOnlySpan<long> sorted)
    {
        Int128 sum = 0;
        for (var i = 1; i < sorted.Length; i++)
        {
            sum += Math.BigMul(sorted[i] - sorted[i - 1], (long)i * (sorted.Length - i));
        }

        return sum;
    }
}
