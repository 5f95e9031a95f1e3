using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>How a text table is laid out, as its first lines show: the separator, the header, and what stands around the header.</summary>
internal sealed class Dialect
{
    /// <summary>As a separator, any run of white space.</summary>
    public const char Spaces = ' ';

    private const int MostLinesBeforeHeader = 200;
    private const int MostColumns = 10_000;
    private const string Separators = ",;\t| ";

    private readonly string[] _lines;

    private Dialect(string[] lines, char separator, int headerLine, string[] header)
    {
        (_lines, Separator, Header, LinesBeforeData) = (lines, separator, header, headerLine + 1);
        Preamble = lines[..Math.Max(headerLine, 0)];
        var below = UnitsAt(headerLine + 1);
        Units = headerLine < 0 ? null : below ?? UnitsAt(headerLine - 1);
        LinesBeforeData += headerLine >= 0 && (below is not null || IsRule(headerLine + 1)) ? 1 : 0;
    }

    public char Separator { get; }

    public string[] Header { get; }

    public string[] Preamble { get; }

    /// <summary>Each column's unit, from a row of units next to the header.</summary>
    public string?[]? Units { get; }

    public int LinesBeforeData { get; }

    public IReadOnlyList<string[]> Sample => field ??= [.. Rows.Where(cells => cells.Length >= Header.Length)];

    /// <summary>Whether every row ends with a separator that the header lacks.</summary>
    public bool HasTrailingSeparator => Rows.Take(50).All(cells => cells.Length == Header.Length + 1 && cells[^1] == "");

    public IEnumerable<string[]> Rows => _lines.Skip(LinesBeforeData).Select(line => Split(line, Separator))
        .Where(cells => cells.Any(cell => cell != "") && cells[0] is not ['#', ..] && !cells.SequenceEqual(Header));

    /// <summary>The header is the line, and the separator the character, that give the most column names with a known meaning.</summary>
    public static Dialect Find(string[] lines, Tally tally)
    {
        var options = tally.Options;
        var separators = options.Separator?.ToString() ?? Separators;
        var first = Array.FindIndex(lines, line => line.AsSpan().Trim(",; \t\"") is not ([] or ['#', ..]));
        if (first < 0)
        {
            throw tally.Fault("the file is empty; a table starts with a line of column names");
        }

        var named = options.Columns.Values.Concat(options.Values.Select(value => value.Column)).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var (line, separator, best) = (first, separators.FirstOrDefault(lines[first].Contains, separators[0]), 0);
        for (var i = 0; i < Math.Min(lines.Length, MostLinesBeforeHeader) && options.Header.Count == 0; i++)
        {
            foreach (var candidate in separators.Where(mark => Holds(lines[i], mark)).DefaultIfEmpty(separators[0]))
            {
                var cells = Split(lines[i].TrimStart('#'), candidate);
                var known = cells.Count(cell => ColumnNames.IsKnown(cell) || (cell != "" && named.Contains(cell)));
                var score = known > 0 && IsFollowed(lines, i, candidate, cells.Length) ? 2 * known + 1 : known;

                // Prose can hold several known words: spaces and comments count only where the rows below agree.
                if (score > best && (score > known || (candidate != Spaces && lines[i] is not ['#', ..])))
                {
                    (line, separator, best) = (i, candidate, score);
                }

                if (score > known && known >= 4 && line == first)
                {
                    return Describe(lines, separator, line, tally);
                }
            }
        }

        return Describe(lines, separator, options.Header.Count > 0 ? -1 : line, tally);
    }

    /// <summary>The trimmed and unquoted cells of one line.</summary>
    public static string[] Split(string line, char separator)
    {
        if (!line.Contains('"'))
        {
            return separator == Spaces
                ? line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                : line.Split(separator, StringSplitOptions.TrimEntries);
        }

        var (cells, start, isQuoted) = (new List<string>(), 0, false);
        for (var i = 0; i <= line.Length; i++)
        {
            isQuoted ^= i < line.Length && line[i] == '"';
            if (i == line.Length || (!isQuoted && (separator == Spaces ? char.IsWhiteSpace(line[i]) : line[i] == separator)))
            {
                if (i > start || separator != Spaces)
                {
                    cells.Add(CsvTable.Unquote(line.AsSpan(start..i)).ToString());
                }

                start = i + 1;
            }
        }

        return [.. cells];
    }

    // Text that was copied from a page has no-break spaces.
    private static bool Holds(string line, char separator) => line.Contains(separator) || (separator == Spaces && line.Contains('\u00A0'));

    private static bool IsFollowed(string[] lines, int header, char separator, int width)
    {
        var below = lines.Skip(header + 1).Where(line => !string.IsNullOrWhiteSpace(line) && line[0] != '#').Take(3).ToArray();
        var isTitle = below is [var next, ..] && Separators.Any(other => Split(next, other).Count(ColumnNames.IsKnown) >= 2)
            && !next.Any(char.IsAsciiDigit);
        return below.Length == 0
            || (!isTitle && below.Count(
                line => Split(line, separator) is var cells && (cells.Length == width || (cells.Length == width + 1 && cells[^1] == "")))
                * 2 >= below.Length);
    }

    private static Dialect Describe(string[] lines, char separator, int line, Tally tally)
    {
        var header = line < 0 ? [.. tally.Options.Header] : Split(lines[line].TrimStart('#'), separator);
        if (header.Length > MostColumns || (line >= 0 && lines[line].AsSpan().Count('"') % 2 == 1))
        {
            throw tally.Fault($"line {line + 1} is not a header: it has a stray quote or more than {MostColumns} columns");
        }

        if (header.All(cell => Numbers.TryParse(cell, out _)))
        {
            throw tally.Fault("there are only numbers, and no line of column names. Name the columns with --header; "
                + "a bare matrix is a field, for streamverify fields");
        }

        var name = separator switch { Spaces => "white space", '\t' => "tabs", _ => $"'{separator}'" };
        tally.Explain("format", $"text separated by {name}, {(line < 0 ? "with no header" : $"with its header on line {line + 1}")}");
        return new Dialect(lines, separator, line, header);
    }

    // Dashes under the header: an underline, or units of which none applies.
    private bool IsRule(int line) => line < _lines.Length && _lines[line].AsSpan().ContainsAny('-', '=')
        && _lines[line].All(letter => letter is '-' or '=' or '+' or '"' || letter == Separator || char.IsWhiteSpace(letter));

    private string?[]? UnitsAt(int line)
    {
        var cells = line >= 0 && line < _lines.Length ? Split(_lines[line], Separator) : [];
        var units = Array.ConvertAll(cells, cell => cell == "1" ? null : ColumnNames.KnownUnit(cell.Trim('[', ']', '(', ')')));
        var hasData = cells.Skip(line < LinesBeforeData ? 1 : 0).Any(cell => cell is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..]);
        return cells.Length == Header.Length && !hasData && units.Any(unit => unit is not null) ? units : null;
    }
}
