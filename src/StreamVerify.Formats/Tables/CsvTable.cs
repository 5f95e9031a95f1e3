using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>The header and rows of comma-separated text, with cells trimmed and unquoted. Knows nothing of their meaning.</summary>
internal sealed class CsvTable : IDisposable
{
    private const int BufferLength = 1 << 16;
    private const int MostColumns = 10_000;

    private readonly Tally _tally;
    private readonly StreamReader _text;
    private readonly SepReader _rows;

    public CsvTable(Stream input, Tally tally)
    {
        // Sep's own unescaping would hide a stray quote, which joins lines and must be reported.
        var options =
            new SepReaderOptions(new Sep(',')) { HasHeader = false, DisableColCountCheck = true, InitialBufferLength = BufferLength };
        _tally = tally;
        _text = new StreamReader(input, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, BufferLength, leaveOpen: true);
        try
        {
            _rows = options.From(_text);
        }
        catch (NotSupportedException fault)
        {
            throw Endless(1, fault);
        }

        if (!MoveNext())
        {
            throw tally.Fault("the file is empty; a table starts with a line of column names");
        }

        if (_rows.Current.ColCount > MostColumns || !IsWellQuoted())
        {
            throw tally.Fault($"line {Line} is not a header: it has a stray quote or more than {MostColumns} columns");
        }

        Header = [.. Enumerable.Range(0, _rows.Current.ColCount).Select(column => this[column].ToString())];
    }

    public string[] Header { get; } = [];

    /// <summary>The line on which the row starts.</summary>
    public long Line => _rows.Current.LineNumberFrom;

    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var cell = _rows.Current[column].Span;
            return cell is [> '"' and < '\u007F', ..] and [.., > '"' and < '\u007F'] ? cell : Unquote(cell);
        }
    }

    public static bool IsNull(ReadOnlySpan<char> cell) => cell is "" or "NA" or "null" or "NULL";

    /// <summary>Goes to the next row that is not blank.</summary>
    public bool MoveNext()
    {
        var next = 1L;
        try
        {
            do
            {
                next = _rows.Current.LineNumberToExcl;
                if (!_rows.MoveNext())
                {
                    return false;
                }
            }
            while (IsBlank(_rows.Current.Span));
        }
        catch (NotSupportedException fault)
        {
            throw Endless(next, fault);
        }

        return true;
    }

    /// <summary>Why the row's cells cannot be matched with the columns; null if they can.</summary>
    public Refusal? CheckShape()
    {
        var row = _rows.Current;
        return row.ColCount == Header.Length && (row.LineNumberToExcl - row.LineNumberFrom <= 1 || IsWellQuoted()) ? null : ExplainShape();
    }

    public void Dispose()
    {
        _rows.Dispose();
        _text.Dispose();
    }

    private static bool IsBlank(ReadOnlySpan<char> row) => row is not [> ',', ..] && row.Trim(", \t\"").IsEmpty;

    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (cell is not ['"', .. var inner, '"'])
        {
            return cell;
        }

        return inner.Contains('"') ? inner.Trim().ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner.Trim();
    }

    // A line break belongs to a cell only if the whole cell is in quotes.
    private bool IsWellQuoted()
    {
        var row = _rows.Current;
        for (var column = 0; column < row.ColCount; column++)
        {
            var cell = row[column].Span;
            if (cell.ContainsAny('\r', '\n')
                && !(cell.Trim(" \t") is ['"', .. var inner, '"'] && inner.Count("\"\"") * 2 == inner.Count('"')))
            {
                return false;
            }
        }

        return true;
    }

    private Refusal ExplainShape()
    {
        var row = _rows.Current;
        var last = row.LineNumberFrom + row.Span.TrimEnd("\r\n").Count('\n');
        return IsWellQuoted()
            ? new Refusal(
                RefusalCodes.WrongLength,
                $"the row has {row.ColCount} cells where the header has {Header.Length}; a cell that holds a comma must be in quotes")
            : new Refusal(
                RefusalCodes.Malformed,
                $"a stray quote runs from this line to line {last}, and none of them was read; put the cell in quotes and double the one inside");
    }

    private InputException Endless(long line, Exception fault) =>
        _tally.Fault($"the row at line {line} does not end within 16 million characters; look for a quote that is never closed", fault);
}
