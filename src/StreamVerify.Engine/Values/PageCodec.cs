using System.Buffers;
using System.Numerics;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Ingest;

namespace StreamVerify.Engine.Values;

/// <summary>
/// A page in the store. A column's values are bit-packed above their minimum, after dividing out the powers of ten that
/// they share; versions are numbered in the order that they are met, which makes the numbers regular.
/// </summary>
internal static class PageCodec
{
    private const byte Format = 1;

    private const int VersionFields = 5;

    [ThreadStatic]
    private static ByteWriter? scratch;

    public static byte[] Encode(Page page)
    {
        var writer = scratch ??= new ByteWriter();
        writer.Clear();
        writer.Byte(Format);
        var numbers = ArrayPool<int>.Shared.Rent(page.Versions.Length);
        WriteVersions(writer, page, numbers);
        writer.Count(page.Slices.Count);
        ulong known = 0;
        foreach (var slice in page.Slices)
        {
            writer.Count(slice.Second);
            writer.Count(slice.Lead);
            writer.Count(slice.Columns.Length);
            foreach (var column in slice.Columns)
            {
                writer.Count(column.Slot);
                writer.Unsigned(column.Known ^ known);
                writer.Unsigned(column.Present ^ column.Known);
                writer.Unsigned(column.Labelled);
                known = column.Known;
                WriteColumn(writer, column, numbers);
            }
        }

        ArrayPool<int>.Shared.Return(numbers);
        return writer.ToArray();
    }

    public static void Decode(ReadOnlySpan<byte> bytes, Page page)
    {
        var reader = new ByteReader(bytes);
        ByteReader.CheckFormat(reader.Byte(), Format, "page of values");
        var positions = ReadVersions(ref reader, page.Versions);
        ulong known = 0;
        for (var slices = reader.Count(); slices > 0; slices--)
        {
            var slice = page.SliceFor(reader.Count(), reader.Count());
            for (var columns = reader.Count(); columns > 0; columns--)
            {
                var column = slice.ColumnFor(reader.Count(), 0);
                known ^= reader.Unsigned();
                column.Present = known ^ reader.Unsigned();
                column.Labelled = reader.Unsigned();
                ReadColumn(ref reader, column, known, positions);
            }

            slice.RefreshMasks();
        }
    }

    // Leaves out the versions that corrections and duplicates have left unused, and notes the number of each other one by its position.
    private static void WriteVersions(ByteWriter writer, Page page, int[] numbers)
    {
        numbers.AsSpan(0, page.Versions.Length).Fill(-1);
        var most = page.Versions.Length / VersionFields;
        var fields = ArrayPool<long>.Shared.Rent(VersionFields * most);
        var (count, previous) = (0, default(ValueVersion));
        foreach (var slice in page.Slices)
        {
            foreach (var column in slice.Columns)
            {
                foreach (var station in new Bits(column.Known))
                {
                    var position = column.VersionOf(station);
                    if (numbers[position] < 0 && page.Versions[position] is var version && (count == 0 || version != previous))
                    {
                        (fields[count], fields[most + count], fields[2 * most + count]) =
                            (version.Revision, version.Timestamp, version.Partition);
                        (fields[3 * most + count], fields[4 * most + count]) = (version.Offset, version.Part);
                        (count, previous) = (count + 1, version);
                    }

                    numbers[position] = numbers[position] < 0 ? count - 1 : numbers[position];
                }
            }
        }

        writer.Count(count);
        for (var field = 0; field < VersionFields; field++)
        {
            writer.Series(fields.AsSpan(field * most, count));
        }

        ArrayPool<long>.Shared.Return(fields);
    }

    private static int[] ReadVersions(ref ByteReader reader, VersionLog versions)
    {
        var count = reader.Count();
        var fields = ArrayPool<long>.Shared.Rent(VersionFields * count);
        for (var field = 0; field < VersionFields; field++)
        {
            reader.Series(fields.AsSpan(field * count, count));
        }

        var positions = new int[count];
        for (var i = 0; i < count; i++)
        {
            positions[i] = versions.Add(
                new ValueVersion(
                    fields[i], fields[count + i], (int)fields[2 * count + i], fields[3 * count + i], (int)fields[4 * count + i]));
        }

        ArrayPool<long>.Shared.Return(fields);
        return positions;
    }

    private static void WriteColumn(ByteWriter writer, Column column, int[] numbers)
    {
        Span<long> dense = stackalloc long[Column.Width];
        var count = 0;
        foreach (var station in new Bits(column.Known))
        {
            dense[count++] = numbers[column.VersionOf(station)];
        }

        writer.Series(dense[..count]);
        var (lowest, highest) = (long.MaxValue, long.MinValue);
        count = 0;
        foreach (var station in new Bits(column.Present))
        {
            var value = dense[count++] = column[station];
            (lowest, highest) = (Math.Min(lowest, value), Math.Max(highest, value));
        }

        if (count == 0)
        {
            return;
        }

        long step = 100_000_000;
        foreach (var value in dense[..count])
        {
            while (step > 1 && (value - lowest) % step != 0)
            {
                step /= 10;
            }
        }

        var width = 64 - BitOperations.LeadingZeroCount((ulong)((highest - lowest) / step));
        writer.Signed(lowest);
        writer.Unsigned((ulong)step);
        writer.Count(width);
        var (word, filled) = (0UL, 0);
        foreach (var value in dense[..count])
        {
            var code = (ulong)(step == 1 ? value - lowest : (value - lowest) / step);
            word |= code << filled;
            if ((filled += width) >= 64)
            {
                writer.Word(word);
                filled -= 64;
                word = filled == 0 ? 0 : code >> (width - filled);
            }
        }

        if (filled > 0)
        {
            writer.Unsigned(word);
        }
    }

    private static void ReadColumn(ref ByteReader reader, Column column, ulong known, int[] positions)
    {
        column.Reserve(64 - BitOperations.LeadingZeroCount(known));
        Span<long> dense = stackalloc long[Column.Width];
        reader.Series(dense[..Bits.Count(known)]);
        var next = 0;
        foreach (var station in new Bits(known))
        {
            column.SetVersion(station, positions[dense[next++]]);
        }

        if (column.Present == 0)
        {
            return;
        }

        var (lowest, step, width) = (reader.Signed(), (long)reader.Unsigned(), reader.Count());
        var bits = width * Bits.Count(column.Present);
        Span<ulong> words = stackalloc ulong[Column.Width + 1];
        for (var i = 0; i * 64 < bits; i++)
        {
            words[i] = bits - i * 64 >= 64 ? reader.Word() : reader.Unsigned();
        }

        var at = 0;
        var mask = width == 64 ? ulong.MaxValue : (1UL << width) - 1;
        foreach (var station in new Bits(column.Present))
        {
            var shift = at & 63;
            var code = words[at >> 6] >> shift | (shift == 0 ? 0 : words[(at >> 6) + 1] << (64 - shift));
            column[station] = lowest + (long)(code & mask) * step;
            at += width;
        }
    }
}
