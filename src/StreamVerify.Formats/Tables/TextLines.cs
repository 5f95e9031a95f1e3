using System.Text;

namespace StreamVerify.Formats.Tables;

/// <summary>Lines of a bounded length, whatever ends them.</summary>
internal sealed class TextLines(Stream input, Tally tally) : IDisposable
{
    private const int LongestLine = 16_000_000;

    private readonly StreamReader _text = new(input, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
    private readonly StringBuilder _line = new();
    private bool _afterReturn;

    public long Number { get; private set; }

    public string? Next()
    {
        _line.Clear();
        var next = _text.Read();
        for (next = _afterReturn && next == '\n' ? _text.Read() : next; next is not (-1 or '\r' or '\n'); next = _text.Read())
        {
            _line.Append(_line.Length < LongestLine ? (char)next : throw tally.Fault($"line {Number + 1} does not end within 16 million characters"));
        }

        _afterReturn = next == '\r';
        Number++;
        return next < 0 && _line.Length == 0 ? null : _line.ToString();
    }

    /// <summary>The words of the next line that is neither blank nor a comment.</summary>
    public string[]? NextWords()
    {
        while (Next() is { } line)
        {
            if (Dialect.Split(line, Dialect.Spaces) is [not ['#', ..], ..] words)
            {
                return words;
            }
        }

        return null;
    }

    public void Dispose() => _text.Dispose();
}
