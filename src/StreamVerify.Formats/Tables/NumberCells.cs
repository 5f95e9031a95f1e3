using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>Respells a table's numbers and missing values as a record has them.</summary>
internal sealed partial class NumberCells(IRows rows, TablePlan plan, Tally tally)
{
    private readonly string[] _missing = [.. tally.Options.Missing];
    private readonly double[] _missingNumbers =
        [.. tally.Options.Missing.Select(text => Numbers.TryParse(text, out var number) ? number : double.NaN)];
    private char? _mark = tally.Options.DecimalMark;

    /// <summary>Whether a cell that reads as a number is that number.</summary>
    public bool AreLiteral => plan.IsOwnLayout && _missing.Length == 0 && !UsesComma;

    // Between commas, a decimal comma needs quotes and is rare: it is looked for only when one turns up.
    private bool UsesComma => (_mark is not null || rows.Dialect is { Separator: not ',' }) && Mark == ',';

    /// <summary>A space where the first rows show neither mark, or both.</summary>
    private char Mark => _mark ??= FindMark();

    public static bool IsSentinel(double number) => number is -999 or -9999 or -999.9 or -9999.9 or -99999;

    public static bool IsUsualMissing(ReadOnlySpan<char> cell) => CsvTable.IsNull(cell) || (!LooksNumeric(cell) && UsualMissing().IsMatch(cell));

    public static bool LooksNumeric(string cell) => LooksNumeric(cell.AsSpan());

    /// <summary>The cell with a decimal point and no grouping; empty if it is missing; unchanged if it is no number.</summary>
    public ReadOnlySpan<char> Read(int column, scoped ref Refusal? refusal)
    {
        var cell = rows[column];
        foreach (var missing in _missing)
        {
            cell = cell.SequenceEqual(missing) ? "" : cell;
        }

        var isNumber = Numbers.TryParse(cell, out var number);
        if ((!isNumber || UsesComma) && LooksNumeric(cell))
        {
            cell = Respell(cell.ToString(), column, ref refusal);
            isNumber = Numbers.TryParse(cell, out number);
        }

        if (isNumber && !double.IsNaN(number) && _missingNumbers.Contains(number))
        {
            return "";
        }

        if (CsvTable.IsNull(cell) || !(isNumber && !double.IsNaN(number) ? IsSentinel(number) : IsUsualMissing(cell)))
        {
            return cell;
        }

        if (plan.IsOwnLayout && !(isNumber && double.IsNaN(number)))
        {
            tally.Warn("missing", $"{Quoting.Quote(cell)} on line {rows.Line} is taken as a {(isNumber ? "number" : "label")}. "
                + $"If it marks a missing value, add --missing={cell}");
        }

        return plan.IsOwnLayout ? cell : "";
    }

    private static bool LooksNumeric(ReadOnlySpan<char> cell) =>
        Numbers.TryParse(cell, out var number) ? double.IsFinite(number) : PointNumber().IsMatch(cell) || CommaNumber().IsMatch(cell);

    [GeneratedRegex(@"^(M|-+|–|—|\.|\?|/+|#?N/?A|<NA>|-?NaN|null|missing)$", RegexOptions.IgnoreCase)]
    private static partial Regex UsualMissing();

    [GeneratedRegex(@"^[-+−]?([0-9]+|[1-9][0-9]{0,2}([, '’\u00A0\u202F][0-9]{3})+)(\.[0-9]+)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex PointNumber();

    [GeneratedRegex(@"^[-+−]?([0-9]+|[1-9][0-9]{0,2}([. '’\u00A0\u202F][0-9]{3})+)(,[0-9]+)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex CommaNumber();

    private static string Plain(string cell, char mark) =>
        string.Concat(cell.Where(c => c == mark || char.IsAsciiLetterOrDigit(c) || c is '-' or '+' or '−')).Replace(mark, '.').Replace('−', '-');

    private string Respell(string cell, int column, ref Refusal? refusal)
    {
        var (point, comma) = (PointNumber().IsMatch(cell) ? Plain(cell, '.') : null, CommaNumber().IsMatch(cell) ? Plain(cell, ',') : null);
        if (point is null || comma is null || point == comma)
        {
            return point ?? comma ?? cell;
        }

        // A point among decimal commas may come from another program, so only the flag makes it a thousands mark.
        if (Mark == ' ' || (cell.Contains('.') && tally.Options.DecimalMark is null))
        {
            refusal ??= new Refusal(
                RefusalCodes.BadNumber, $"{Quoting.Quote(rows.Header[column])}: {Quoting.Quote(cell)} could be {point} or {comma}; "
                + "say which with --decimal point or --decimal comma");
        }

        return Mark == ',' ? comma : point;
    }

    private char FindMark()
    {
        var numeric = plan.Groups.SelectMany(group => group.Columns)
            .Concat(((string[])["value", "probability", "forecast", "observation", "lat", "lon", "elevation", "mean", "sd"])
                .Select(role => plan[role]))
            .Where(column => column >= 0)
            .ToArray();
        var marks = rows.Sample.SelectMany(row => numeric.Select(column => row[column]))
            .Select(cell =>
                (PointNumber().IsMatch(cell), CommaNumber().IsMatch(cell)) switch { (true, false) => '.', (false, true) => ',', _ => ' ' })
            .Where(mark => mark != ' ')
            .Distinct()
            .ToArray();
        tally.Explain("decimal mark", marks is [var only] ? $"'{only}'" : "not shown by the first rows");
        return marks is [var mark] ? mark : ' ';
    }
}
