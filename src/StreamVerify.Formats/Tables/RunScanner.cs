using System.Runtime.CompilerServices;
using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>
/// The fastest way through forecasts whose rows hold a run's model, station, variable and issue time, then the lead, perhaps the
/// member, and the value. It works on the file's bytes and reads a run's names once. It never refuses a row: from one that it
/// declines, the <see cref="CsvTable"/> reads on for a stretch.
/// </summary>
internal sealed class RunScanner
{
    private const int RunColumns = 4;
    private const int BufferLength = 1 << 17;

    private readonly SniffedStream _input;
    private readonly Field[] _fields;
    private readonly NamePool _names;
    private readonly byte _separator;
    private readonly bool _hasMembers;
    private readonly byte[] _buffer = new byte[BufferLength];
    private readonly byte[] _run = new byte[256];
    private readonly char[] _cell = new char[256];
    private int _runLength;
    private Row _row;

    // The buffer holds the line feed before _at, whole lines up to _linesEnd, and the start of another up to _end.
    private int _at;
    private int _linesEnd;
    private int _end;
    private long _line = 2;

    private RunScanner(SniffedStream input, char separator, Field[] fields, NamePool names) =>
        (_input, _separator, _fields, _names, _hasMembers) = (input, (byte)separator, fields, names, fields.Contains(Field.Member));

    /// <summary>Null for a table of another layout. Its cells must be literal, and none of it read yet.</summary>
    public static RunScanner? For(CsvTable table, TablePlan plan, NamePool names) =>
        table is { Input: SniffedStream input, Dialect: { LinesBeforeData: 1, Separator: ',' or ';' or '\t' or '|' } }
        && plan.Fields is [_, _, _, _, .. [Field.Lead, Field.Value] or [Field.Lead, Field.Member, Field.Value]]
        && plan.Fields[..RunColumns].ToHashSet().SetEquals([Field.Model, Field.Station, Field.Variable, Field.Issued])
            ? new RunScanner(input, table.Dialect.Separator, plan.Fields, names)
            : null;

    /// <summary>Reads the whole table. <paramref name="readRows"/> must take the table's rows until it has no more.</summary>
    public void Read(CsvTable table, RunBuilder builder, Action readRows)
    {
        _end = _input.ReadAtLeast(_buffer, BufferLength, throwOnEndOfStream: false);
        _at = _buffer.AsSpan(0, _end).IndexOf((byte)'\n') + 1;
        if (_at == 0 || HasLoneReturn(_buffer.AsSpan(0, _at)))
        {
            _input.Unread(_buffer.AsSpan(0, _end));
            readRows();
            return;
        }

        while (Refill())
        {
            Scan(builder);
            var rest = _buffer.AsSpan(_at.._linesEnd);
            if (rest.Contains((byte)'"') || HasLoneReturn(rest))
            {
                // A line may no longer be a row.
                break;
            }

            if (!rest.IsEmpty)
            {
                table.Resume(new MemoryStream(_buffer, _at - 1, rest.Length + 1), _line);
                readRows();
                (_at, _line) = (_linesEnd, _line + rest.Count((byte)'\n'));
            }
        }

        _input.Unread(_buffer.AsSpan((_at - 1).._end));
        table.Resume(_input, _line);
        readRows();
    }

    private static bool HasLoneReturn(ReadOnlySpan<byte> lines) => lines.Count((byte)'\r') != lines.Count("\r\n"u8);

    private bool Refill()
    {
        _buffer.AsSpan((_at - 1).._end).CopyTo(_buffer);
        (_at, _end) = (1, _end - _at + 1);
        _end += _input.ReadAtLeast(_buffer.AsSpan(_end), BufferLength - _end, throwOnEndOfStream: false);
        _linesEnd = _buffer.AsSpan(0, _end).LastIndexOf((byte)'\n') + 1;
        return _linesEnd > _at;
    }

    // Every line here ends with a line feed, at which each cell's reading stops.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(RunBuilder builder)
    {
        ReadOnlySpan<byte> text = _buffer.AsSpan(_at.._linesEnd);
        while (!text.IsEmpty && ((_runLength > 0 && text.StartsWith(_run.AsSpan(0, _runLength))) || ReadRun(text)))
        {
            var cells = text[_runLength..];
            if (!ReadNumber(ref cells, out var hours) || !Skip(ref cells, _separator) || !_row.TrySetLead(hours)
                || (_hasMembers && !(ReadMember(ref cells) && Skip(ref cells, _separator)))
                || !ReadNumber(ref cells, out var value) || !_row.TrySetValue(value))
            {
                break;
            }

            Skip(ref cells, (byte)'\r');
            if (!Skip(ref cells, (byte)'\n'))
            {
                break;
            }

            builder.Add(_row, _line++);
            text = cells;
        }

        _at = _linesEnd - text.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool ReadNumber(ref ReadOnlySpan<byte> text, out double number)
    {
        var length = Numbers.ReadPlain(text, out number);
        text = text[length..];
        return length > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Skip(ref ReadOnlySpan<byte> text, byte mark)
    {
        if (text[0] != mark)
        {
            return false;
        }

        text = text[1..];
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadMember(ref ReadOnlySpan<byte> text)
    {
        _row.Slot = Slot.Value;
        return !ReadNumber(ref text, out var member) || _row.TrySetMember(member);
    }

    private bool ReadRun(ReadOnlySpan<byte> line)
    {
        // Until the first cell that differs, the line names the same as the last run's.
        var (same, start) = (line.CommonPrefixLength(_run.AsSpan(0, _runLength)), 0);
        _runLength = 0;
        for (var column = 0; column < RunColumns; column++)
        {
            var end = start + line[start..].IndexOfAny(_separator, (byte)'\n');
            if (line[end] != _separator || end >= _run.Length || (end >= same && !ReadCell(_fields[column], line[start..end])))
            {
                return false;
            }

            start = end + 1;
        }

        line[..start].CopyTo(_run);
        _runLength = start;
        return true;
    }

    private bool ReadCell(Field field, ReadOnlySpan<byte> bytes)
    {
        var cell = _cell.AsSpan(0, Encoding.UTF8.GetChars(bytes, _cell)).Trim();
        if (bytes.ContainsAny((byte)'"', (byte)'\r') || CsvTable.IsNull(cell))
        {
            return false;
        }

        return field switch
        {
            Field.Model => (_row.Model = _names.Find(cell)) is not null,
            Field.Station => (_row.Station = _names.Find(cell)!) is not null,
            Field.Variable => (_row.Variable = _names.Find(cell)!) is not null,
            _ => Times.TryParse(cell, out _row.Time, out _),
        };
    }
}
