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

    private static readonly Func<ValueVersion, long>[] VersionFields =
        [v => v.Revision, v => v.Timestamp, v => v.Partition, v => v.Offset, v => v.Part];

    [ThreadStatic]
    private static ByteWriter? scratch;

    public static byte[] Encode(Page page)
    {
        Renumber(page);
        var writer = scratch ??= new ByteWriter();
        writer.Clear();
        writer.Byte(Format);
        writer.Count(page.Versions.Count);
        var field = new long[page.Versions.Count];
        foreach (var read in VersionFields)
        {
            for (var i = 0; i < field.Length; i++)
            {
                field[i] = read(page.Versions[i]);
            }

            writer.Series(field);
        }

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
                WriteColumn(writer, column);
            }
        }

        return writer.ToArray();
    }

    public static void Decode(ReadOnlySpan<byte> bytes, Page page)
    {
        var reader = new ByteReader(bytes);
        ByteReader.CheckFormat(reader.Byte(), Format, "page of values");
        var count = reader.Count();
        var fields = new long[VersionFields.Length * count];
        for (var i = 0; i < VersionFields.Length; i++)
        {
            reader.Series(fields.AsSpan(i * count, count));
        }

        page.Versions.Capacity = count;
        for (var i = 0; i < count; i++)
        {
            page.Versions.Add(new ValueVersion(fields[i], fields[count + i], (int)fields[2 * count + i], fields[3 * count + i], (int)fields[4 * count + i]));
        }

        ulong known = 0;
        for (var slices = reader.Count(); slices > 0; slices--)
        {
            var slice = page.SliceFor(reader.Count(), reader.Count());
            for (var columns = reader.Count(); columns > 0; columns--)
            {
                var column = slice.ColumnFor(reader.Count(), 0);
                column.Known = known ^= reader.Unsigned();
                column.Present = known ^ reader.Unsigned();
                column.Labelled = reader.Unsigned();
                ReadColumn(ref reader, column);
            }

            slice.RefreshMasks();
        }
    }

    // Also drops the versions that corrections and duplicates have left unused.
    private static void Renumber(Page page)
    {
        var numbers = new int[page.Versions.Count];
        var used = new List<ValueVersion>(page.Versions.Count);
        foreach (var slice in page.Slices)
        {
            foreach (var column in slice.Columns)
            {
                var versions = column.Versions;
                foreach (var station in new Bits(column.Known))
                {
                    ref var number = ref numbers[versions[station]];
                    if (number == 0)
                    {
                        var version = page.Versions[versions[station]];
                        if (used.Count == 0 || used[^1] != version)
                        {
                            used.Add(version);
                        }

                        number = used.Count;
                    }

                    versions[station] = number - 1;
                }
            }
        }

        page.Versions = used;
    }

    private static void WriteColumn(ByteWriter writer, Column column)
    {
        Span<long> dense = stackalloc long[Column.Width];
        var count = 0;
        foreach (var station in new Bits(column.Known))
        {
            dense[count++] = column.Versions[station];
        }

        writer.Series(dense[..count]);
        var (lowest, highest) = (long.MaxValue, long.MinValue);
        count = 0;
        foreach (var station in new Bits(column.Present))
        {
            var value = dense[count++] = column.Values[station];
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

    private static void ReadColumn(ref ByteReader reader, Column column)
    {
        column.Reserve(64 - BitOperations.LeadingZeroCount(column.Known));
        Span<long> dense = stackalloc long[Column.Width];
        reader.Series(dense[..Bits.Count(column.Known)]);
        var next = 0;
        foreach (var station in new Bits(column.Known))
        {
            column.Versions[station] = (int)dense[next++];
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
            column.Values[station] = lowest + (long)(code & mask) * step;
            at += width;
        }
    }
}
