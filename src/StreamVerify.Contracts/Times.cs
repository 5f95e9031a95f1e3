using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace StreamVerify.Contracts;

/// <summary>Instants, as whole seconds since 1970-01-01T00:00:00Z.</summary>
public static class Times
{
    internal const string Limits = "lies outside the years 1800 to 2199";

    private const int EpochDay = 719_162;

    /// <summary>Reads ISO 8601 (a date alone too; UTC where no offset is given) or epoch seconds, to the nearest second.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out long epochSeconds, [NotNullWhen(false)] out string? reason)
    {
        text = text.Trim();
        if (TryParseIso(text, out epochSeconds))
        {
            reason = IsWithinLimits(epochSeconds) ? null : $"{Quoting.Quote(text)} {Limits}";
            return reason is null;
        }

        if (Numbers.TryParse(text, out var number) && double.IsFinite(number))
        {
            return TryFromNumber(number, out epochSeconds, out reason);
        }

        reason = $"{Quoting.Quote(text)} is not a time; write ISO 8601, such as 2026-01-05T06:00:00Z, or epoch seconds";
        return false;
    }

    /// <summary>As in <c>2026-01-05T06:00:00Z</c>.</summary>
    public static string Format(long epochSeconds) =>
        DateTimeOffset.FromUnixTimeSeconds(epochSeconds).UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static bool IsWithinLimits(long epochSeconds) => epochSeconds is >= RecordLimits.EarliestTime and < RecordLimits.LatestTime;

    internal static bool TryFromNumber(double number, out long epochSeconds, [NotNullWhen(false)] out string? reason)
    {
        epochSeconds = (long)Math.Floor(number + 0.5);
        reason = IsWithinLimits(epochSeconds) ? null : $"{Numbers.Format(number)} as epoch seconds {Limits}; divide milliseconds by 1000";
        return reason is null;
    }

    // The framework's parsers either guess at other orders of day and month or need a list of every layout, tried in turn.
    private static bool TryParseIso(ReadOnlySpan<char> text, out long epochSeconds)
    {
        epochSeconds = 0;
        var year = TakeDigits(ref text, 4);
        var dashed = Take(ref text, "-");
        var month = TakeDigits(ref text, 2);
        var day = dashed == Take(ref text, "-") ? TakeDigits(ref text, 2) : -1;
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
        {
            return false;
        }

        var (clock, offset) = (0, 0);
        if (Take(ref text, "Tt ") && !(TryTakeClock(ref text, out clock) && TryTakeOffset(ref text, out offset)))
        {
            return false;
        }

        epochSeconds = ((new DateOnly(year, month, day).DayNumber - EpochDay) * 86_400L) + clock - offset;
        return text.IsEmpty && (dashed || IsWithinLimits(epochSeconds));
    }

    private static bool TryTakeClock(ref ReadOnlySpan<char> text, out int seconds)
    {
        var hour = TakeDigits(ref text, 2);
        var minute = TakeSixtieths(ref text);
        var before = text.Length;
        var second = TakeSixtieths(ref text);
        seconds = (hour * 3600) + (minute * 60) + second;
        var valid = hour >= 0 && minute is >= 0 and < 60 && second is >= 0 and < 60 && seconds <= 86_400;
        if (text.Length < before && Take(ref text, ".,"))
        {
            valid &= StartsWithDigit(text);
            seconds += valid && text[0] >= '5' ? 1 : 0;
            text = text.TrimStart("0123456789");
        }

        return valid;
    }

    private static bool TryTakeOffset(ref ReadOnlySpan<char> text, out int seconds)
    {
        seconds = 0;
        text = text.TrimStart(' ');
        if (text is "" or "Z" or "z" or "UTC" or "GMT")
        {
            text = default;
            return true;
        }

        var sign = Take(ref text, "+") ? 1 : Take(ref text, "-") ? -1 : 0;
        var hours = TakeDigits(ref text, 2);
        var minutes = TakeSixtieths(ref text);
        seconds = sign * ((hours * 3600) + (minutes * 60));
        return sign != 0 && hours is >= 0 and <= 18 && minutes is >= 0 and < 60;
    }

    private static int TakeSixtieths(ref ReadOnlySpan<char> text) =>
        Take(ref text, ":") || StartsWithDigit(text) ? TakeDigits(ref text, 2) : 0;

    private static bool StartsWithDigit(ReadOnlySpan<char> text) => !text.IsEmpty && char.IsAsciiDigit(text[0]);

    private static bool Take(ref ReadOnlySpan<char> text, string anyOf)
    {
        var found = !text.IsEmpty && anyOf.Contains(text[0]);
        text = found ? text[1..] : text;
        return found;
    }

    private static int TakeDigits(ref ReadOnlySpan<char> text, int count)
    {
        var number = 0;
        for (var i = 0; i < count; i++, text = text[1..])
        {
            if (!StartsWithDigit(text))
            {
                return -1;
            }

            number = (number * 10) + text[0] - '0';
        }

        return number;
    }
}
