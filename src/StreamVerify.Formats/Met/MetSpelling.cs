using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Met;

/// <summary>How MET spells times, spans and missing numbers, and how its header columns become names that never pool.</summary>
internal static class MetSpelling
{
    public const string None = "NA";

    public static bool TryParseTime(string text, out long time)
    {
        time = 0;
        return text.Length > 9 && text[8] == '_' && Times.TryParse(text.Replace('_', 'T'), out time, out _);
    }

    /// <summary>Reads H, HH or HHH as hours, and anything longer as HHMMSS.</summary>
    public static bool TryParseSpan(string text, out int seconds)
    {
        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var digits);
        var total = text.Length <= 3 ? digits * 3600L : (digits / 10_000 * 3600L) + (digits / 100 % 100 * 60) + (digits % 100);
        seconds = (int)total;
        return isNumber && total <= RecordLimits.LongestLead;
    }

    /// <summary>NaN for a missing number; null for text that is no number.</summary>
    public static double? Number(string text) => text.Equals(None, StringComparison.OrdinalIgnoreCase) ? double.NaN
        : !Numbers.TryParse(text, out var number) || double.IsInfinity(number) ? null
        : number == -9999 ? double.NaN : number + 0.0;

    public static string Time(long time) => DateTimeOffset.FromUnixTimeSeconds(time).ToString("yyyyMMdd_HHmmss", CultureInfo.InvariantCulture);

    public static string Span(int seconds) => $"{seconds / 3600:00}{seconds / 60 % 60:00}{seconds % 60:00}";

    /// <summary>Joins header columns with slashes. Commas go too, since they separate the names in a query.</summary>
    public static string Join(params string[] parts) => string.Join('/', parts.Select(part => part.Replace('/', '|').Replace(',', ';')));

    public static string[] Parts(string name) => [.. name.Split('/').Select(part => part.Replace('|', '/').Replace(';', ','))];
}
