using System.Globalization;
using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>A unit of time such as "hours since 1900-01-01", as seconds and an origin in epoch seconds.</summary>
internal readonly partial record struct CfTime(double Seconds, double Origin)
{
    public static bool IsTime(NetCdfVariable variable) =>
        variable.IsNumeric && variable.Text("units")?.Contains(" since ", StringComparison.OrdinalIgnoreCase) == true;

    public static double? SecondsIn(string? unit) => unit?.ToLowerInvariant() switch
    {
        "nanoseconds" => 1e-9,
        "microseconds" => 1e-6,
        "milliseconds" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
        "d" or "day" or "days" => 86_400,
        _ => null,
    };

    public static CfTime Of(NetCdfVariable variable)
    {
        var (units, calendar) = (variable.Text("units") ?? "", variable.Text("calendar")?.ToLowerInvariant() ?? "standard");
        if (calendar is not ("standard" or "gregorian" or "proleptic_gregorian"))
        {
            throw new InvalidDataException(
                $"{variable.Name} has the calendar {Quoting.Quote(calendar)}, whose days are not those of observations");
        }

        var match = Spelling().Match(units);
        try
        {
            // Before the reform of 1582, CF's standard calendar is the Julian one.
            Calendar days = Part("year") < 1583 && calendar != "proleptic_gregorian" ? new JulianCalendar() : new GregorianCalendar();
            var date = days.ToDateTime((int)Part("year"), (int)Part("month"), (int)Part("day"), 0, 0, 0, 0);
            var zone = (match.Groups["sign"].Value == "-" ? -1 : 1) * ((Part("zh") * 3600) + (Part("zm") * 60));
            var origin = (date - DateTime.UnixEpoch).TotalSeconds + (Part("hour") * 3600) + (Part("minute") * 60) + Part("second") - zone;
            return new CfTime(SecondsIn(match.Groups["unit"].Value) ?? throw new ArgumentOutOfRangeException(nameof(variable)), origin);
        }
        catch (ArgumentOutOfRangeException problem)
        {
            throw new InvalidDataException(
                $"{variable.Name} has the units {Quoting.Quote(units)}; write them as 'hours since 2026-01-05 00:00'", problem);
        }

        double Part(string name) => match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
    }

    /// <summary>Epoch seconds; null for a missing value.</summary>
    public long? At(double value) => double.IsNaN(value) ? null
        : Math.Round(Origin + (value * Seconds)) is var time and >= RecordLimits.EarliestTime and < RecordLimits.LatestTime ? (long)time
        : throw new InvalidDataException($"the time {value} lies outside the years 1800 to 2199");

    [GeneratedRegex(
        @"^(?<unit>[a-z]+) +since +(?<year>[0-9]{1,4})-(?<month>[0-9]{1,2})-(?<day>[0-9]{1,2})"
        + @"(?:[T ]+(?<hour>[0-9]{1,2})(?::(?<minute>[0-9]{1,2})(?::(?<second>[0-9]{1,2}(?:\.[0-9]+)?))?)?)?"
        + " *(?:Z|UTC|GMT|(?<sign>[-+ ])(?<zh>[0-9]{1,2}):?(?<zm>[0-9]{2})?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Spelling();
}
