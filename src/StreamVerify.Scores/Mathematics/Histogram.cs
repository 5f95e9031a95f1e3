namespace StreamVerify.Scores;

internal static class Histogram
{
    /// <summary>Shares a weight evenly over the stretch from/whole to to/whole, in equal bins that span 0 to 1.</summary>
    public static void Share(Span<double> bins, long from, long to, long whole, double weight)
    {
        // In units of 1 / (whole × bins), every boundary is a whole number.
        long start = from * bins.Length, end = to * bins.Length;
        if (start == end)
        {
            bins[(int)Math.Min(start / whole, bins.Length - 1)] += weight;
            return;
        }

        for (var bin = (int)(start / whole); bin * whole < end; bin++)
        {
            bins[bin] += weight * ((double)(Math.Min(end, (bin + 1) * whole) - Math.Max(start, bin * whole)) / (end - start));
        }
    }
}
