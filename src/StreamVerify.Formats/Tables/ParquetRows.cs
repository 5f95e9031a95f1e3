using System.Globalization;
using Parquet;
using Parquet.Schema;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>The flat columns of a Parquet file, one row group in memory at a time.</summary>
internal sealed class ParquetRows : IRows
{
    private const long MostCellsInGroup = 200_000_000;

    private readonly Tally _tally;
    private readonly ParquetReader _reader;
    private readonly DataField[] _fields;
    private Func<int, string?>[] _columns = [];
    private int _group;
    private int _count;
    private int _row = -1;

    public ParquetRows(Stream input, Tally tally)
    {
        _tally = tally;
        input.Position = 0;
        _reader = Guarded(() => ParquetReader.CreateAsync(input));
        _fields = [.. _reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
        Header = [.. _fields.Select(field => field.Name)];
        if (_fields.Length < _reader.Schema.Fields.Count)
        {
            tally.Warn("nested", "columns of lists, maps and structures are ignored.");
        }

        tally.Explain("format", $"Parquet, in {_reader.RowGroupCount} row groups");
        NextGroup();
        Sample = [.. Enumerable.Range(0, Math.Min(_count, 1000)).Select(row => Array.ConvertAll(_columns, column => column(row)?.Trim() ?? ""))];
    }

    public string[] Header { get; }

    public IReadOnlyList<string[]> Sample { get; }

    public long Line { get; private set; }

    public ReadOnlySpan<char> this[int column] => _columns[column](_row).AsSpan().Trim();

    public bool MoveNext()
    {
        Line++;
        return ++_row < _count || (NextGroup() && ++_row < _count);
    }

    public Refusal? CheckShape() => null;

    public void Dispose() => _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private static string? Spell<T>(T value) => value switch
    {
        double.NaN or float.NaN => null,
        DateTime time => time.ToString("s", CultureInfo.InvariantCulture) + (time.Kind == DateTimeKind.Utc ? "Z" : ""),
        DateOnly day => day.ToString("O", CultureInfo.InvariantCulture),
        bool flag => flag ? "1" : "0",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static async Task<Func<int, string?>> ReadAsync<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var cells = new T?[group.RowCount];
            await group.ReadAsync(field, cells.AsMemory());
            return row => cells[row] is { } value ? Spell(value) : null;
        }

        var values = new T[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        return row => Spell(values[row]);
    }

    private static async Task<Func<int, string?>> ReadTextAsync(ParquetRowGroupReader group, DataField field)
    {
        var cells = new string?[group.RowCount];
        await group.ReadAsync(field, cells.AsMemory());
        return row => cells[row];
    }

    private static Task<Func<int, string?>> ReadAsync(ParquetRowGroupReader group, DataField field) => Type.GetTypeCode(field.ClrType) switch
    {
        TypeCode.Double => ReadAsync<double>(group, field),
        TypeCode.Single => ReadAsync<float>(group, field),
        TypeCode.Decimal => ReadAsync<decimal>(group, field),
        TypeCode.Int64 => ReadAsync<long>(group, field),
        TypeCode.Int32 => ReadAsync<int>(group, field),
        TypeCode.Int16 => ReadAsync<short>(group, field),
        TypeCode.SByte => ReadAsync<sbyte>(group, field),
        TypeCode.UInt64 => ReadAsync<ulong>(group, field),
        TypeCode.UInt32 => ReadAsync<uint>(group, field),
        TypeCode.UInt16 => ReadAsync<ushort>(group, field),
        TypeCode.Byte => ReadAsync<byte>(group, field),
        TypeCode.Boolean => ReadAsync<bool>(group, field),
        TypeCode.DateTime => ReadAsync<DateTime>(group, field),
        _ when field.ClrType == typeof(DateOnly) => ReadAsync<DateOnly>(group, field),
        _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => ReadTextAsync(group, field),
        _ => Task.FromResult<Func<int, string?>>(_ => "\u0001(a Parquet type that is not read)"),
    };

    private bool NextGroup()
    {
        for ((_count, _row) = (0, -1); _count == 0 && _group < _reader.RowGroupCount; _group++)
        {
            using var group = Guarded(() => Task.FromResult(_reader.OpenRowGroupReader(_group)));
            _count = group.RowCount <= MostCellsInGroup / Math.Max(_fields.Length, 1) ? (int)group.RowCount
                : throw _tally.Fault($"a row group has more than {MostCellsInGroup} cells; write the file with smaller groups");
            _columns = Array.ConvertAll(_fields, field => Guarded(() => ReadAsync(group, field)));
        }

        return _count > 0;
    }

    // The library meets damage with whichever exception it runs into.
    private T Guarded<T>(Func<Task<T>> read)
    {
        try
        {
            return read().GetAwaiter().GetResult();
        }
        catch (Exception problem)
        {
            throw _tally.Fault($"the Parquet file is damaged or cut off; fetch it again ({Quoting.Quote(problem.Message)})", problem);
        }
    }
}
