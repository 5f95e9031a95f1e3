using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Engine.Bytes;

/// <summary>Reads what <see cref="ByteWriter"/> wrote.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> bytes = bytes;
    private int at;

    public readonly bool AtEnd => at == bytes.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long UnZigZag(ulong code) => (long)(code >> 1) ^ -(long)(code & 1);

    /// <summary>Every stored or sent structure starts with its format version.</summary>
    public static void CheckFormat(byte found, byte known, string what)
    {
        if (found > known)
        {
            throw new StoreException(
                $"A {what} has format {found}, but this version of StreamVerify reads up to {known}. Upgrade this node.");
        }
    }

    public byte Byte() => bytes[at++];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Unsigned()
    {
        // As in the writer, up to four bytes are taken without a loop.
        if (BinaryPrimitives.TryReadUInt32LittleEndian(bytes[at..], out var word) && (~word & 0x8080_8080) is var ends and not 0)
        {
            at += (BitOperations.TrailingZeroCount(ends) + 1) >> 3;
            word &= ends ^ (ends - 1);
            return (word & 0x7f) | (word >> 1 & 0x3f80) | (word >> 2 & 0x1f_c000) | (word >> 3 & 0xfe0_0000);
        }

        ulong value = 0;
        for (var shift = 0; ; shift += 7)
        {
            var next = bytes[at++];
            value |= (ulong)(next & 0x7f) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    public int Count() => (int)Unsigned();

    public long Signed() => UnZigZag(Unsigned());

    public ulong Word() => BinaryPrimitives.ReadUInt64LittleEndian(Take(8));

    public double? Real() => BitConverter.UInt64BitsToDouble(Word()) is var value && double.IsNaN(value) ? null : value;

    public string? OptionalText() => Count() is var size and > 0 ? Encoding.UTF8.GetString(Take(size - 1)) : null;

    public string Text() => Encoding.UTF8.GetString(Utf8());

    public ReadOnlySpan<byte> Utf8() => Take(Count() - 1);

    public void Series(scoped Span<long> values)
    {
        long previous = 0;
        for (var i = 0; i < values.Length;)
        {
            var code = Unsigned();
            var run = (code & 1) == 0 ? 1 : Count();
            var step = UnZigZag(run == 0 ? Unsigned() : code >> 1);
            for (var end = i + Math.Max(run, 1); i < end; i++)
            {
                values[i] = previous = unchecked(previous + step);
            }
        }
    }

    private ReadOnlySpan<byte> Take(int size)
    {
        at += size;
        return bytes.Slice(at - size, size);
    }
}
