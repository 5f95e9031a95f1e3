using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace StreamVerify.Engine.Bytes;

/// <summary>A growing buffer of variable-length integers and text. <see cref="ByteReader"/> reads it.</summary>
internal sealed class ByteWriter
{
    private byte[] buffer = new byte[256];

    public int Length { get; private set; }

    public int Capacity => buffer.Length;

    public ReadOnlySpan<byte> Written => buffer.AsSpan(0, Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong ZigZag(long value) => (ulong)((value << 1) ^ (value >> 63));

    public void Byte(byte value) => Take(1)[0] = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unsigned(ulong value)
    {
        Reserve(10);
        if (value < 1 << 28)
        {
            // Most values end here. Their lengths vary at random, so a loop's branch would often be guessed wrong.
            var (small, further) = ((uint)value, BitOperations.Log2(value) / 7);
            var spread = (small & 0x7f) | (small << 1 & 0x7f00) | (small << 2 & 0x7f_0000) | (small << 3 & 0x7f00_0000);
            BinaryPrimitives.WriteUInt32LittleEndian(buffer.AsSpan(Length), spread | (0x80_8080u >> (24 - 8 * further)));
            Length += further + 1;
            return;
        }

        var bytes = buffer;
        var at = Length;
        for (; value >= 0x80; value >>= 7)
        {
            bytes[at++] = (byte)(value | 0x80);
        }

        bytes[at++] = (byte)value;
        Length = at;
    }

    public void Count(int value) => Unsigned((uint)value);

    public void Signed(long value) => Unsigned(ZigZag(value));

    public void Word(ulong value) => BinaryPrimitives.WriteUInt64LittleEndian(Take(8), value);

    public void Real(double? value) => Word(BitConverter.DoubleToUInt64Bits(value ?? double.NaN));

    public void Text(string? text)
    {
        if (text is null)
        {
            Count(0);
            return;
        }

        var size = Encoding.UTF8.GetByteCount(text);
        Count(size + 1);
        Encoding.UTF8.GetBytes(text, Take(size));
    }

    /// <summary>Differences between neighbours, with repeats of a difference counted: a regular series takes a few bytes.</summary>
    public void Series(ReadOnlySpan<long> values)
    {
        long previous = 0;
        for (var i = 0; i < values.Length;)
        {
            var step = unchecked(values[i] - previous);
            var run = 1;
            while (i + run < values.Length && unchecked(values[i + run] - values[i + run - 1]) == step)
            {
                run++;
            }

            // The low bit says whether a count follows. A step too wide to share its word gets a count of 0 and a word of its own.
            var code = ZigZag(step);
            if (code >> 63 != 0)
            {
                Unsigned(1);
                Count(0);
                Unsigned(code);
                run = 1;
            }
            else if (run > 1)
            {
                Unsigned(code << 1 | 1);
                Count(run);
            }
            else
            {
                Unsigned(code << 1);
            }

            i += run;
            previous = values[i - 1];
        }
    }

    public void Clear() => Length = 0;

    public byte[] ToArray() => Written.ToArray();

    private Span<byte> Take(int size)
    {
        Reserve(size);
        Length += size;
        return buffer.AsSpan(Length - size, size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int size)
    {
        if (buffer.Length - Length < size)
        {
            Array.Resize(ref buffer, Math.Max(buffer.Length * 2, Length + size));
        }
    }
}
