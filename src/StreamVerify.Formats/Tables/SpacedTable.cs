using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>A table whose columns are separated by runs of white space.</summary>
internal sealed class SpacedTable(Stream input, Dialect dialect, Tally tally) : IRows
{
    private readonly TextLines _lines = new(input, tally);
    private string[] _cells = [];

    public string[] Header => dialect.Header;

    public IReadOnlyList<string[]> Sample => dialect.Sample;

    public Dialect Dialect => dialect;

    public long Line => _lines.Number;

    public ReadOnlySpan<char> this[int column] => _cells[column];

    public bool MoveNext()
    {
        do
        {
            _cells = _lines.NextWords() ?? [];
        }
        while (_cells.Length > 0 && (Line <= dialect.LinesBeforeData || _cells.SequenceEqual(Header)));
        return _cells.Length > 0;
    }

    public Refusal? CheckShape() => _cells.Length == Header.Length ? null : new Refusal(
        RefusalCodes.WrongLength, $"the row has {_cells.Length} cells where the header has {Header.Length}; write NA for a missing value");

    public void Dispose() => _lines.Dispose();
}
