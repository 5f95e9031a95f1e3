namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>
/// Walks the header of a classic file to find where its data ends. libnetcdf reads past the end of a cut file, and gives zeros.
/// </summary>
internal sealed class ClassicLayout(Stream file, int version)
{
    private int CountBytes => version == 5 ? 8 : 4;

    public static void CheckComplete(string path)
    {
        using var file = GridFiles.Open(path);
        Span<byte> magic = stackalloc byte[4];
        file.ReadExactly(magic);
        if (magic[0] == 'C' && new ClassicLayout(file, magic[3]).End() is var end && end > file.Length)
        {
            throw new InvalidDataException(
                $"it is cut short: it has {file.Length} of {end} bytes. Fetch it again, or wait until it is complete");
        }
    }

    private static long Padded(long bytes) => checked(bytes + 3) / 4 * 4;

    private static InvalidDataException Corrupt() => new("its header is cut short or corrupt. Fetch the file again");

    private long End()
    {
        var records = Unsigned(CountBytes);
        var lengths = List(() =>
        {
            SkipName();
            return Unsigned(CountBytes);
        });
        List(SkipAttribute);
        var variables = List(() =>
        {
            SkipName();
            var shape = Repeat(() => Unsigned(CountBytes) is var id && id < lengths.Count ? lengths[(int)id] : throw Corrupt());
            List(SkipAttribute);
            var bytes = shape.Aggregate(TypeBytes(), (size, length) => checked(size * Math.Max(1, length)));
            Unsigned(CountBytes);
            return (IsRecord: shape is [0, ..], Bytes: bytes, Begin: Unsigned(version == 1 ? 4 : 8));
        });
        var inRecord = variables.FindAll(variable => variable.IsRecord);
        var recordBytes = inRecord.Count == 1 ? inRecord[0].Bytes : inRecord.Sum(variable => Padded(variable.Bytes));
        return variables.Where(v => !v.IsRecord || records > 0)
            .Select(v => checked(v.Begin + v.Bytes + (v.IsRecord ? (records - 1) * recordBytes : 0))).DefaultIfEmpty().Max();
    }

    private List<T> List<T>(Func<T> item)
    {
        Unsigned(4);
        return Repeat(item);
    }

    private List<T> Repeat<T>(Func<T> item) =>
        Unsigned(CountBytes) is var count and <= 100_000 ? [.. Enumerable.Range(0, (int)count).Select(_ => item())] : throw Corrupt();

    private long SkipAttribute()
    {
        SkipName();
        return Skip(checked(TypeBytes() * Unsigned(CountBytes)));
    }

    private void SkipName() => Skip(Unsigned(CountBytes) is var length and <= 256 ? length : throw Corrupt());

    private long Skip(long bytes) => bytes <= file.Length ? file.Seek(Padded(bytes), SeekOrigin.Current) : throw Corrupt();

    private long TypeBytes() =>
        Unsigned(4) switch { 1 or 2 or 7 => 1, 3 or 8 => 2, 4 or 5 or 9 => 4, 6 or 10 or 11 => 8, _ => throw Corrupt() };

    private long Unsigned(int bytes)
    {
        long value = 0;
        for (var i = 0; i < bytes; i++)
        {
            value = (value << 8) | (file.ReadByte() is var next and >= 0 ? (byte)next : throw Corrupt());
        }

        return value >= 0 ? value : throw Corrupt();
    }
}
