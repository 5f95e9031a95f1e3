using StreamVerify.Scores;

namespace StreamVerify.Fields.Tests;

/// <summary>Synthetic fields, and short ways to read their scores.</summary>
internal static class Made
{
    public static Event AtLeast(double value) => new(Comparison.AtLeast, Resolution.Default.ToTicks(value));

    public static Field Of(int columns, int rows, Func<int, int, double> value) =>
        new(columns, rows, [.. Enumerable.Range(0, columns * rows).Select(i => (float)value(i % columns, i / columns))]);

    /// <summary>A rectangle of rain on a dry grid of 40 × 30.</summary>
    public static Field Box(int left, int first, int width, int height, double value = 4) =>
        Of(40, 30, (x, y) => x >= left && x < left + width && y >= first && y < first + height ? value : 0);

    /// <summary>Quarters from 0 to 4, half of them dry, so that many lie on a threshold.</summary>
    public static Field Speckled(Random random, int columns, int rows, double gaps) =>
        Of(columns, rows, (_, _) => random.NextDouble() < gaps ? double.NaN : Math.Max(0, random.Next(-16, 17)) / 4.0);

    public static ScoreRow Row(this FieldSums sums, string score, string threshold = null) =>
        Assert.Single(sums.Score(score), row => threshold is null || row.Threshold == threshold);

    public static double Value(this FieldSums sums, string score, string threshold = null) => sums.Row(score, threshold).Value.Value;

    /// <summary>NaN expects an undefined score.</summary>
    public static void Near(double expected, double? actual, double tolerance = 1e-9)
    {
        Assert.Equal(double.IsFinite(expected), actual is not null);
        if (actual is { } value)
        {
            Assert.Equal(expected, value, tolerance);
        }
    }
}
