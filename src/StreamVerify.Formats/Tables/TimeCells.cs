using System.Globalization;
using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>Reads one column of times, with its clock or its year, month and day if they have columns, in any usual spelling.</summary>
internal sealed partial class TimeCells
{
    private const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
    private const double ExcelEpochDay = 25_569;

    private readonly IRows _rows;
    private readonly TablePlan _plan;
    private readonly Tally _tally;
    private readonly int _column;
    private readonly int[] _dateParts;
    private readonly int _clock;
    private readonly int _minute;
    private string? _format;
    private (string? Text, string Time, Refusal? Refusal) _last;

    public TimeCells(IRows rows, TablePlan plan, string role, Tally tally)
    {
        (_rows, _plan, _tally, _column) = (rows, plan, tally, plan[role]);
        var first = rows.Dialect is { } dialect ? dialect.Rows.FirstOrDefault(row => row.Length > _column)
            : rows.Sample.Count > 0 ? rows.Sample[0] : null;
        var cell = first?[_column] ?? "";
        var key = ColumnNames.Key(rows.Header[_column]);
        _dateParts = key is "year" or "yyyy" && plan.HasColumn("month") && plan.HasColumn("day") ? [plan["month"], plan["day"]] : [];
        var takesClock = (plan.HasColumn("issued") ? role == "issued" : role == "time") && key is not ("unixtime" or "epoch")
            && !cell.Contains(':') && !(cell.Length > 8 && cell.All(char.IsAsciiDigit)) && !(cell.Length > 10 && cell[10] == 'T');
        (_clock, _minute) = takesClock ? (plan["clock"], plan["minute"]) : (-1, -1);
        _format = tally.Options.TimeFormat ?? (key is "unixtime" or "epoch" ? "epoch" : null);
        CheckZone();
        if (plan.IsOwnLayout && _format is null && Numbers.TryParse(cell, out var number) && (IsCompact(cell) || IsSerialDay(number)))
        {
            tally.Warn(role, $"{Quoting.Quote(cell)} is taken as epoch seconds. If it is not, "
                + $"add --time-format {(IsSerialDay(number) ? "excel" : "yyyyMMddHH")}");
        }
    }

    /// <summary>The row's time in ISO 8601; or the cell as it is, for the rules of a record to judge.</summary>
    public string Read(ref Refusal? refusal)
    {
        if (_clock >= 0 || _dateParts.Length > 0 || _last.Text is null || !_rows[_column].SequenceEqual(_last.Text))
        {
            var text = Compose();
            if (text != _last.Text)
            {
                string? doubt = null;
                var time = Parse(text, ref doubt);
                _last = (text, time is { } seconds ? Times.Format(seconds) : text, doubt is null ? null
                    : new Refusal(RefusalCodes.BadTime, $"{Quoting.Quote(_rows.Header[_column])}: {Quoting.Quote(text)} {doubt}"));
            }
        }

        refusal ??= _last.Refusal;
        return _last.Time;
    }

    private static bool IsSerialDay(double number) => number is > 20_000 and < 80_000;

    private static bool IsCompact(string text) => text.Length is 10 or 12 or 14 && text.AsSpan(0, 2) is "19" or "20"
        && text.All(char.IsAsciiDigit) && Times.TryParse(text.Insert(8, "T"), out _, out _);

    [GeneratedRegex(@"^(?<a>[0-9]{1,4})(?<mark>[-./])\s?(?<b>[0-9]{1,2})\k<mark>\s?(?<c>[0-9]{1,4})(?:[ T_,]+(?<clock>.+))?$")]
    private static partial Regex NumericDate();

    [GeneratedRegex(@"(Z|UTC|GMT|[ T_][0-9:.,]+ ?[-+][0-9:]+)$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();

    [GeneratedRegex(@"^(?=.*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b)(?=.*\b[0-9]{4}\b)", RegexOptions.IgnoreCase)]
    private static partial Regex NamedMonth();

    [GeneratedRegex(@"\b(?-i:[A-Z]{1,2}[SD]T|[CEWM]ES?[TZ]|[A-Z][a-z]+/[A-Z]\w+)\b|\blocal\b|(UTC|GMT) ?[-+] ?0?[1-9]", RegexOptions.IgnoreCase)]
    private static partial Regex LocalZone();

    private void CheckZone()
    {
        var stated = (_rows.Dialect?.Preamble ?? [])
            .Where(line => line.Replace(" ", "", StringComparison.Ordinal).Contains("timezone", StringComparison.OrdinalIgnoreCase))
            .Concat(_clock < 0 ? [_rows.Header[_column]] : [_rows.Header[_column], _rows.Header[_clock]]);
        if (!_plan.IsOwnLayout && _tally.Options.TimeZone is null
            && stated.FirstOrDefault(text => LocalZone().IsMatch(text.Replace('_', ' '))) is { } local)
        {
            throw _tally.Fault($"{Quoting.Quote(local)} says that times are not in UTC; name their zone with --time-zone, as Europe/Oslo or +01:00");
        }
    }

    private string Compose()
    {
        var date = _rows[_column].ToString();
        foreach (var part in _dateParts)
        {
            date += "-" + _rows[part].ToString().PadLeft(2, '0');
        }

        var clock = _clock < 0 ? "" : _rows[_clock].ToString();
        clock = clock.Length is 1 or 3 && clock.All(char.IsAsciiDigit) ? "0" + clock : clock;
        return _clock < 0 ? date : clock == "" ? $"{date} (no time of day)"
            : $"{date} {clock}{(_minute < 0 ? "" : ":" + _rows[_minute].ToString().PadLeft(2, '0'))}";
    }

    private long? Parse(string text, ref string? doubt)
    {
        var isNumber = Numbers.TryParse(text, out var number);
        if (isNumber && _format is null && !_plan.IsOwnLayout && text.Length == 10 && number >= 1e9)
        {
            _format = _rows.Sample.All(row => row[_column].Length != 10 || IsCompact(row[_column])) && IsCompact(text) ? "yyyyMMddHH" : "epoch";
            _tally.Explain("ten-digit times", _format);
        }

        if (isNumber && _format is "epoch" or "epoch-ms" or "excel")
        {
            var seconds = _format == "excel" ? (number - ExcelEpochDay) * 86_400 : _format == "epoch" ? number : number / 1000;
            return !Times.TryFromNumber(seconds, out var time, out _) ? null : _format == "excel" ? FromLocal(time, ref doubt) : time;
        }

        if (_format is not (null or "dmy" or "mdy" or "epoch" or "epoch-ms" or "excel"))
        {
            if (DateTimeOffset.TryParseExact(text, _format, CultureInfo.InvariantCulture, AsUtc, out var exact))
            {
                return Offset().IsMatch(text) ? exact.ToUnixTimeSeconds() : FromLocal(exact.ToUnixTimeSeconds(), ref doubt);
            }

            doubt = isNumber && text.Length != 8 ? $"does not fit the time format {_format}" : null;
        }

        if (isNumber && (text.Length != 8 || number < 1e7) && !(text.Length > 10 && IsCompact(text)))
        {
            doubt ??= !_plan.IsOwnLayout && IsSerialDay(number)
                ? "could be a spreadsheet's day number; add --time-format excel, or --time-format epoch"
                : null;
            return null;
        }

        var iso = isNumber && text.Length > 8 ? text.Insert(8, "T") : ToIso(text, ref doubt);
        if (!Times.TryParse(iso, out var parsed, out _))
        {
            doubt ??= char.IsAsciiDigit(text.FirstOrDefault()) && text.Length >= 8 && !isNumber
                && !Times.TryParse(text, out _, out var reason) && reason.Contains("not a time", StringComparison.Ordinal)
                ? "is not a time in a known spelling; write ISO 8601, such as 2026-01-05T06:00:00Z, or give its pattern with --time-format"
                : null;
            return null;
        }

        return Offset().IsMatch(iso) ? parsed : FromLocal(parsed, ref doubt);
    }

    private string ToIso(string text, ref string? doubt)
    {
        if (Times.TryParse(text, out _, out _))
        {
            return text;
        }

        if (NumericDate().Match(text) is not { Success: true } date)
        {
            return NamedMonth().IsMatch(text) && DateTimeOffset.TryParse(
                text.Replace(" UTC", "Z", StringComparison.Ordinal), CultureInfo.InvariantCulture, AsUtc, out var named)
                ? named.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + (Offset().IsMatch(text) ? "Z" : "")
                : text.Replace('_', 'T');
        }

        var (a, b, c, clock) = (date.Groups["a"].Value, date.Groups["b"].Value, date.Groups["c"].Value, date.Groups["clock"].Value);
        var order = a.Length == 4 ? "ymd" : _format is "dmy" or "mdy" ? _format
            : date.Groups["mark"].Value == "." ? "dmy" : _format = FindOrder(text);
        var (year, month, day) = order switch { "ymd" => (a, b, c), "dmy" => (c, b, a), _ => (c, a, b) };
        if (year.Length == 2)
        {
            year = (string.CompareOrdinal(year, "69") < 0 ? "20" : "19") + year;
            _tally.Warn("century", $"{Quoting.Quote(text)} is taken to be in {year}. If it is not, give its pattern with --time-format");
        }

        if (clock.EndsWith("M", StringComparison.OrdinalIgnoreCase)
            && TimeOnly.TryParse(clock.Replace('\u202F', ' '), CultureInfo.InvariantCulture, out var twelveHour))
        {
            clock = twelveHour.ToString("HH:mm:ss", CultureInfo.InvariantCulture);
        }

        return $"{year}-{month.PadLeft(2, '0')}-{day.PadLeft(2, '0')}{(clock == "" ? "" : clock is [_, ':', ..] ? "T0" : "T")}{clock}";
    }

    private string FindOrder(string text)
    {
        var dates = _rows.Sample.Select(row => row[_column]).Append(text).Select(cell => NumericDate().Match(cell))
            .Where(date => date.Success).ToArray();
        bool Exceeds12(string part) => dates.Any(date => int.Parse(date.Groups[part].ValueSpan, provider: null) is > 12 and < 32);
        var order = Exceeds12("a") == Exceeds12("b") ? null : Exceeds12("a") ? "dmy" : "mdy";
        _tally.Explain("order of dates", order ?? "not shown by the first rows");
        return order ?? throw _tally.Fault($"line {_rows.Line}: {Quoting.Quote(text)} could have the day or the month first, and the first rows "
            + "do not settle it; add --time-format dmy or --time-format mdy");
    }

    private long? FromLocal(long clock, ref string? doubt)
    {
        if (_tally.Options.TimeZone is not { } zone)
        {
            return clock;
        }

        var local = DateTimeOffset.FromUnixTimeSeconds(clock).DateTime;
        doubt ??= zone.IsAmbiguousTime(local) || zone.IsInvalidTime(local)
            ? $"comes twice or never in {zone.Id}, as the clocks change; write its offset"
            : null;
        return clock - (long)zone.GetUtcOffset(local).TotalSeconds;
    }
}
