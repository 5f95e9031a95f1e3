namespace StreamVerify.Formats.Grids.Grib;

/// <summary>Where one field of a GRIB message, or one BUFR message, lies in its file.</summary>
/// <param name="Number">The message's place in the file, from 1.</param>
/// <param name="Parts">The whole message, or the sections that make up one of its several fields.</param>
internal sealed record Message(int Number, (long Offset, int Length)[] Parts)
{
    public byte[] Read(Stream file)
    {
        var bytes = new byte[Parts.Sum(part => part.Length)];
        var filled = 0;
        foreach (var (offset, length) in Parts)
        {
            file.Position = offset;
            file.ReadExactly(bytes, filled, length);
            filled += length;
        }

        if (Parts.Length > 1)
        {
            System.Buffers.Binary.BinaryPrimitives.WriteInt64BigEndian(bytes.AsSpan(8), bytes.Length);
        }

        return bytes;
    }
}

/// <summary>Finds the messages of a GRIB or BUFR file by their framing (WMO-No. 306), and so finds a file that was cut short.</summary>
internal static class Messages
{
    public const int MaxBytes = 1 << 30;
    private const long EndMark = 0x37373737;

    /// <summary>Whether a message starts here: its four letters, then an edition that exists.</summary>
    public static bool Starts(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> mark) =>
        bytes.Length >= 8 && bytes.StartsWith(mark) && (mark[0] == 'G' ? bytes[7] is 1 or 2 : bytes[7] is 2 or 3 or 4);

    public static IEnumerable<Message> Find(Stream file, byte[] mark)
    {
        var number = 0;
        for (long from = 0; Seek(file, from, mark, number + 1) is { } start;)
        {
            number++;
            var edition = mark[0] == 'G' ? Unsigned(file, start + 7, 1) : 0;
            var length = edition == 2 ? Unsigned(file, start + 8, 8)
                : edition == 1 ? Grib1Length(file, start)
                : Unsigned(file, start + 4, 3);
            if (length is < 20 or > MaxBytes || start + length > file.Length || Unsigned(file, start + length - 4, 4) != EndMark)
            {
                throw Broken(number, start);
            }

            foreach (var parts in edition == 2 ? Fields(file, start, start + length - 4, number) : [[(start, (int)length)]])
            {
                yield return new Message(number, parts);
            }

            from = start + length;
        }
    }

    // Padding and bulletin headings may stand between messages. An end mark there belongs to a message that has lost its start.
    private static long? Seek(Stream file, long from, byte[] mark, int number)
    {
        file.Position = from;
        var (wanted, recent) = (System.Buffers.Binary.BinaryPrimitives.ReadUInt32BigEndian(mark), 0u);
        for (var next = file.ReadByte(); next >= 0; next = file.ReadByte())
        {
            recent = (recent << 8) | (uint)next;
            if (recent == wanted)
            {
                return file.Position - 4;
            }

            if (recent == EndMark)
            {
                throw Broken(number, from);
            }
        }

        var isCutInMark = (recent & 0xFF) == wanted >> 24 || (recent & 0xFFFF) == wanted >> 16 || (recent & 0xFFFFFF) == wanted >> 8;
        return isCutInMark ? throw Broken(number, from) : null;
    }

    // ECMWF fits a length above 8 MiB into three bytes by counting in 120s, with the remainder in place of section 4's length.
    private static long Grib1Length(Stream file, long start)
    {
        var length = Unsigned(file, start + 4, 3);
        if (length < 0x800000)
        {
            return length;
        }

        var (flags, at) = (Unsigned(file, start + 15, 1), start + 8 + Unsigned(file, start + 8, 3));
        at += (flags & 0x80) == 0 ? 0 : Unsigned(file, at, 3);
        at += (flags & 0x40) == 0 ? 0 : Unsigned(file, at, 3);
        return Unsigned(file, at, 3) is var remainder and < 120 ? ((length & 0x7FFFFF) * 120) - remainder + 4 : length;
    }

    // A GRIB 2 message may repeat its later sections for further fields, as NCEP's do for the two wind components.
    private static List<(long, int)[]> Fields(Stream file, long start, long end, int number)
    {
        const int BitmapFollows = 0, BitmapAsBefore = 254;
        List<(long, int)[]> fields = [];
        var sections = new (long Offset, int Length)[9];
        (sections[0], sections[8]) = ((start, 16), (end, 4));
        (long, int) bitmap = default;
        for (var at = start + 16; at < end;)
        {
            var (length, section) = (Unsigned(file, at, 4), Unsigned(file, at + 4, 1));
            if (length < 5 || at + length > end || section is < 1 or > 7 || (at + length == end && section != 7))
            {
                throw Broken(number, start);
            }

            var indicator = section == 6 ? Unsigned(file, at + 5, 1) : -1;
            sections[section] = indicator == BitmapAsBefore ? bitmap : (at, (int)length);
            bitmap = indicator == BitmapFollows ? sections[6] : bitmap;
            if (section == 7)
            {
                fields.Add([.. sections.Where(part => part.Length > 0)]);
            }

            at += length;
        }

        return fields;
    }

    private static long Unsigned(Stream file, long offset, int bytes)
    {
        file.Position = offset;
        long value = 0;
        for (var i = 0; i < bytes; i++)
        {
            value = (value << 8) | (byte)file.ReadByte();
        }

        return value;
    }

    private static InvalidDataException Broken(int number, long offset) =>
        new($"message {number}, at byte {offset}, is cut short or corrupt. Fetch the file again, or wait until it is complete");
}
