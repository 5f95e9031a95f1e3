using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace StreamVerify.Engine.Quality;

/// <summary>How flags and alerts write numbers, times, lists and ids.</summary>
public static class Wording
{
    /// <summary>Sixteen hexadecimal digits that depend only on the parts.</summary>
    public static string IdOf(params object?[] parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))).AsSpan(0, 8));

    public static DateTime DateOf(long epochSeconds) => DateTime.UnixEpoch.AddSeconds(epochSeconds);

    internal static string Amount(double value, string? unit)
    {
        var format = Math.Abs(value) switch { >= 10 and < 1e9 => "0.#", >= 0.1 and < 10 => "0.##", _ => "G3" };
        return value.ToString(format, CultureInfo.InvariantCulture) + (unit is null or "1" ? "" : $" {unit}");
    }

    internal static string Moment(long epochSeconds) =>
        DateOf(epochSeconds).ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture);

    internal static string Span(double seconds) => seconds switch
    {
        < 120 => Amount(seconds, "s"),
        < 7200 => Amount(Math.Round(seconds / 60), "min"),
        <= 72 * 3600 => Amount(Math.Round(seconds / 3600, 1), "h"),
        _ => Amount(Math.Round(seconds / 86_400, 1), "days"),
    };

    internal static string List(IEnumerable<string> items) => items.Distinct().Order(StringComparer.Ordinal).ToArray() switch
    {
        [var only] => only,
        { Length: <= 4 } few => $"{string.Join(", ", few[..^1])} and {few[^1]}",
        var many => $"{string.Join(", ", many[..3])} and {many.Length - 3} more",
    };
}
