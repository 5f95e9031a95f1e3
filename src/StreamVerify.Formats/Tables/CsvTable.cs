using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>A table whose cells are separated by one character and quoted as in RFC 4180.</summary>
internal sealed class CsvTable : IRows
{
    private const int BufferLength = 1 << 16;

    private readonly Tally _tally;
    private readonly string _blanks;
    private readonly int _width;

    // Both are made when the first row is asked for.
    private StreamReader _text = null!;
    private SepReader _rows = null!;
    private long _skipped;
    private bool _hasNoHeader;

    public CsvTable(Stream input, Dialect dialect, Tally tally)
    {
        (_tally, Input, Dialect, Header) = (tally, input, dialect, dialect.Header);
        (_blanks, _width) = (dialect.Separator + " \t\"\u001A", Header.Length + (dialect.HasTrailingSeparator ? 1 : 0));
    }

    public Stream Input { get; }

    public string[] Header { get; }

    public IReadOnlyList<string[]> Sample => Dialect.Sample;

    public Dialect Dialect { get; }

    public long Line => _hasNoHeader && _rows.Current.RowIndex == 0 ? 1 : _rows.Current.LineNumberFrom + _skipped;

    /// <summary>The row as written.</summary>
    public ReadOnlySpan<char> Text => _rows.Current.Span;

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

    /// <summary>The row's first cells as written, each with the separator after it. There must be a further cell.</summary>
    public ReadOnlySpan<char> Start(int columns)
    {
        var length = columns;
        for (var column = 0; column < columns; column++)
        {
            length += _rows.Current[column].Span.Length;
        }

        return Text[..length];
    }

    /// <summary>Takes its rows from a later part of the file: a line feed, and then the given line onwards.</summary>
    public void Resume(Stream part, long line)
    {
        Dispose();
        _skipped = line - 2;
        Open(part, linesBeforeData: 1, BufferLength / 8);
    }

    public bool MoveNext()
    {
        if (_rows is null)
        {
            _skipped = Math.Max(Dialect.LinesBeforeData - 1, 0);
            Open(Input, Dialect.LinesBeforeData, BufferLength);
        }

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

    public Refusal? CheckShape()
    {
        var row = _rows.Current;
        return (row.ColCount == Header.Length || (row.ColCount == _width && this[_width - 1].IsEmpty))
            && (row.LineNumberToExcl - row.LineNumberFrom <= 1 || IsWellQuoted()) ? null : ExplainShape();
    }

    public void Dispose()
    {
        _rows?.Dispose();
        _text?.Dispose();
    }

    public static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (cell is not ['"', .. var inner, '"'])
        {
            return cell;
        }

        return inner.Contains('"') ? inner.Trim().ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner.Trim();
    }

    [MemberNotNull(nameof(_rows))]
    private void Open(Stream input, int linesBeforeData, int bytesAtOnce)
    {
        // Sep's own unescaping would hide a stray quote, which joins lines and must be reported.
        var options = new SepReaderOptions(new Sep(Dialect.Separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            InitialBufferLength = BufferLength,
        };
        _text = new StreamReader(input, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, bytesAtOnce, leaveOpen: true);

        // Sep misnumbers the first row that it reads, so it starts with the line before the data.
        for (var line = 1; line < linesBeforeData; line++)
        {
            _text.ReadLine();
        }

        try
        {
            _rows = options.From(_text);
            _hasNoHeader = linesBeforeData == 0;
            _ = _hasNoHeader || _rows.MoveNext();
        }
        catch (NotSupportedException fault)
        {
            throw Endless(1, fault);
        }
    }

    // A line that starts with # is a comment, unless it has the cells of a row.
    private bool IsBlank(ReadOnlySpan<char> row) => row is not [(> ',' and not (';' or '|')), ..]
        && (row.Trim(_blanks).IsEmpty || (row[0] == '#' && _rows.Current.ColCount != Header.Length && !row.Contains('"')));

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
        var last = Line + row.Span.TrimEnd("\r\n").Count('\n');
        var cure = row.ColCount > Header.Length
            ? "a cell that holds the separator must be in quotes"
            : "give every cell, even if empty, or put # before a line that is not data";
        return IsWellQuoted()
            ? new Refusal(
                RefusalCodes.WrongLength,
                $"the row has {row.ColCount} cells where the header has {Header.Length}; {cure}")
            : new Refusal(
                RefusalCodes.Malformed,
                $"a stray quote runs from this line to line {last}, and none of them was read; put the cell in quotes and double the one inside");
    }

    private InputException Endless(long line, Exception fault) =>
        _tally.Fault($"the row at line {line + _skipped} does not end within 16 million characters; look for a quote that is never closed", fault);
}
