namespace StreamVerify.Engine.Quality;

/// <summary>Estimates that a few wild values do not move.</summary>
internal static class Robust
{
    /// <summary>Turns a median absolute deviation into the standard deviation of a normal distribution.</summary>
    public const double MadToSd = 1.4826;

    /// <summary>Sorts the values. NaNs are left out, and nothing gives NaN.</summary>
    public static double Median(Span<double> values)
    {
        values.Sort();
        while (!values.IsEmpty && double.IsNaN(values[0]))
        {
            values = values[1..];
        }

        return values.IsEmpty ? double.NaN : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }

    public static double MedianOf(IEnumerable<double> values) => Median(values.ToArray());
}
