namespace StreamVerify.Contracts;

public enum SlotKind : byte
{
    /// <summary>A single value or label; for climatology, the mean.</summary>
    Value,
    Member,

    /// <summary>The probability of an event: as forecast, as observed, or its climatological frequency.</summary>
    Probability,
    Category,
    Quantile,

    /// <summary>A standard deviation: of an observation's error, or of the climate.</summary>
    Spread,

    /// <summary>A named whole sum from a comparison of two fields. It needs no observation.</summary>
    Statistic,
}

/// <summary>The last part of a value's identity: its member, threshold, category, level or statistic.</summary>
/// <param name="Kind">Which of the other fields apply.</param>
/// <param name="Number">
/// The member number, the threshold's value, the quantile level, or a category's position in its record (-1 in a table row).
/// </param>
/// <param name="Comparison">The threshold's comparison.</param>
/// <param name="Label">The category, or the statistic's key.</param>
public readonly record struct Slot(SlotKind Kind, double Number = 0, ThresholdComparison Comparison = default, string? Label = null)
{
    public static Slot Value => default;

    public static Slot Spread => new(SlotKind.Spread);

    public static Slot Member(int number) => new(SlotKind.Member, number);

    public static Slot Probability(Threshold threshold) => new(SlotKind.Probability, threshold.Value, threshold.Comparison);

    public static Slot Category(string label, int position = -1) => new(SlotKind.Category, position, Label: label);

    public static Slot Quantile(double level) => new(SlotKind.Quantile, level);

    public static Slot Statistic(string key) => new(SlotKind.Statistic, Label: key);
}
