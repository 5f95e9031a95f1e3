using System.Globalization;

namespace StreamVerify.Contracts;

public enum ThresholdComparison : byte
{
    AtLeast,
    Above,
    AtMost,
    Below,
}

/// <summary>An event such as <c>&gt;=1</c>.</summary>
public readonly record struct Threshold(ThresholdComparison Comparison, double Value)
{
    public const string Spellings = "write >=1, >1, <=0 or <0 (or ge1, gt1, le0, lt0); a bare number means >=";

    private static readonly string[] Symbols = [">=", ">", "<=", "<"];
    private static readonly string[] Words = ["ge", "gt", "le", "lt"];

    public static bool TryParse(ReadOnlySpan<char> text, out Threshold threshold)
    {
        text = text.Trim();
        var comparison = ThresholdComparison.AtLeast;
        for (var i = 0; i < Symbols.Length; i++)
        {
            var prefix = text.StartsWith(Symbols[i]) ? Symbols[i]
                : text.StartsWith(Words[i], StringComparison.OrdinalIgnoreCase) ? Words[i] : null;
            if (prefix is not null)
            {
                comparison = (ThresholdComparison)i;
                text = text[prefix.Length..];
                break;
            }
        }

        var parsed = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value);
        threshold = new Threshold(comparison, value + 0.0); // Adding zero turns -0 into 0.
        return parsed;
    }

    public override string ToString() => Symbols[(int)Comparison] + Value.ToString("R", CultureInfo.InvariantCulture);
}
