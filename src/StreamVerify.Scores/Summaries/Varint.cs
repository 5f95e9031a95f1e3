namespace StreamVerify.Scores;

/// <summary>Signed integers in zigzag form, seven bits a byte, lowest first.</summary>
internal static class Varint
{
    private const int MaxBytes = 19;

    public static void WriteVarint(this BinaryWriter writer, Int128 value)
    {
        Span<byte> bytes = stackalloc byte[MaxBytes];
        var rest = (UInt128)((value << 1) ^ (value >> 127));
        var length = 0;
        for (; rest > ulong.MaxValue; rest >>= 7)
        {
            bytes[length++] = (byte)((byte)rest | 0x80);
        }

        var word = (ulong)rest;
        for (; word >= 0x80; word >>= 7)
        {
            bytes[length++] = (byte)(word | 0x80);
        }

        bytes[length++] = (byte)word;
        writer.Write(bytes[..length]);
    }

    public static Int128 ReadVarint(this BinaryReader reader)
    {
        UInt128 value = 0;
        for (var i = 0; i < MaxBytes; i++)
        {
            var next = reader.ReadByte();
            value |= (UInt128)(uint)(next & 0x7F) << (7 * i);
            if (next < 0x80)
            {
                return (Int128)(value >> 1) ^ -(Int128)(value & 1);
            }
        }

        throw Damaged();
    }

    public static long ReadLong(this BinaryReader reader) =>
        reader.ReadVarint() is var value && value == (long)value ? (long)value : throw Damaged();

    public static int ReadCount(this BinaryReader reader) =>
        reader.ReadLong() is >= 0 and <= int.MaxValue and var count ? (int)count : throw Damaged();

    public static InvalidDataException Damaged() => new("The summary is damaged: rebuild it from the values.");
}
