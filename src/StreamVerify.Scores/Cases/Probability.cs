using System.Globalization;

namespace StreamVerify.Scores;

/// <summary>Probabilities and quantile levels are whole numbers of billionths.</summary>
public static class Probability
{
    public const int One = 1_000_000_000;

    public static int FromFraction(double fraction) => fraction is >= 0 and <= 1
        ? (int)Math.Round(fraction * One, MidpointRounding.AwayFromZero)
        : throw new ArgumentOutOfRangeException(nameof(fraction), fraction, "A probability must lie between 0 and 1.");

    public static double ToFraction(int billionths) => (double)billionths / One;

    internal static int Of(long count, long total) => (int)(((count * One) + (total / 2)) / total);

    internal static int Percent(int billionths) => (billionths + (One / 200)) / (One / 100);

    internal static int Tenth(int percent) => (percent + 5) / 10;

    internal static string Format(int billionths) => ((decimal)billionths / One).ToString(CultureInfo.InvariantCulture);
}
