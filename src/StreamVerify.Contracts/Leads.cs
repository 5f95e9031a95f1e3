using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace StreamVerify.Contracts;

/// <summary>Lead times, as whole seconds.</summary>
public static class Leads
{
    /// <summary>
    /// Reads hours (<c>6</c>, <c>1.5</c>), <c>90m</c>, <c>2d</c>, <c>1h30m</c> or an ISO 8601 duration, to the nearest second.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out int seconds, [NotNullWhen(false)] out string? reason)
    {
        text = text.Trim();
        if (Numbers.TryParse(text, out var hours) && double.IsFinite(hours))
        {
            return TryFromSeconds(hours * 3600, out seconds, out reason);
        }

        var negative = text.StartsWith('-');
        if (TryParseDuration(negative ? text[1..] : text, out var total))
        {
            return TryFromSeconds(negative ? -total : total, out seconds, out reason);
        }

        seconds = 0;
        reason = $"{Quoting.Quote(text)} is not a length of time; write hours, or text such as 90m, 2d or PT15M";
        return false;
    }

    public static double ToHours(int seconds) => seconds / 3600.0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static bool TryFromSeconds(double exact, out int seconds, [NotNullWhen(false)] out string? reason)
    {
        var valid = exact is >= 0 and <= RecordLimits.LongestLead;
        seconds = valid ? (int)(exact + 0.5) : 0;
        reason = valid ? null : WhyNot(exact);
        return valid;
    }

    private static string WhyNot(double seconds) => seconds < 0
        ? $"{Numbers.Format(seconds / 3600)} hours is negative; a forecast cannot be valid before it is issued"
        : $"{Numbers.Format(seconds / 3600)} hours is longer than {RecordLimits.LongestLead / 86_400} days; a bare number means hours";

    private static bool TryParseDuration(ReadOnlySpan<char> text, out double total)
    {
        total = 0;
        var iso = !text.IsEmpty && text[0] is 'P' or 'p';
        var inDate = iso;
        var previous = int.MaxValue;
        text = iso ? text[1..] : text;
        do
        {
            if (inDate && !text.IsEmpty && text[0] is 'T' or 't')
            {
                inDate = false;
                text = text[1..];
            }

            var digits = text.Length - text.TrimStart("0123456789.").Length;
            var rest = text[digits..].TrimStart(' ');
            var letters = 0;
            while (letters < rest.Length && char.IsAsciiLetter(rest[letters]) && !(iso && letters == 1))
            {
                letters++;
            }

            // Before the T of an ISO duration, M means months, which have no fixed length.
            var unit = SecondsIn(rest[..letters]);
            if (unit == 0 || unit >= previous || (inDate && unit < 86_400) || !Numbers.TryParse(text[..digits], out var count))
            {
                return false;
            }

            total += count * unit;
            previous = unit;
            text = rest[letters..].TrimStart(' ');
        }
        while (!text.IsEmpty);

        return true;
    }

    private static int SecondsIn(ReadOnlySpan<char> unit)
    {
        Span<char> lower = stackalloc char[8];
        return lower[..Math.Max(unit.ToLowerInvariant(lower), 0)] switch
        {
            "s" or "sec" or "second" or "seconds" => 1,
            "m" or "min" or "minute" or "minutes" => 60,
            "h" or "hr" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86_400,
            "w" or "week" or "weeks" => 7 * 86_400,
            _ => 0,
        };
    }
}
