namespace StreamVerify.Scores;

internal interface ITallyKey<TKey> : IComparable<TKey>
{
    static abstract TKey Read(BinaryReader reader);

    void Write(BinaryWriter writer);
}

internal readonly record struct NumberKey(int Major, int Minor = 0) : ITallyKey<NumberKey>
{
    public static NumberKey Read(BinaryReader reader) => new((int)reader.ReadLong(), (int)reader.ReadLong());

    public int CompareTo(NumberKey other) => (((long)Major << 32) + Minor).CompareTo(((long)other.Major << 32) + other.Minor);

    public void Write(BinaryWriter writer)
    {
        writer.WriteVarint(Major);
        writer.WriteVarint(Minor);
    }
}

internal readonly record struct LabelKey(string Label, string Other, int Number = 0) : ITallyKey<LabelKey>
{
    public static LabelKey Read(BinaryReader reader) => new(reader.ReadString(), reader.ReadString(), (int)reader.ReadLong());

    public int CompareTo(LabelKey other) =>
        Number != other.Number ? Number.CompareTo(other.Number)
        : string.CompareOrdinal(Label, other.Label) is not 0 and var order ? order
        : string.CompareOrdinal(Other, other.Other);

    public void Write(BinaryWriter writer)
    {
        writer.Write(Label);
        writer.Write(Other);
        writer.WriteVarint(Number);
    }
}

/// <summary>A few running totals, and a sparse table of further sums sorted by key. A row of zeros is never kept.</summary>
internal sealed class Tally<TKey>(int totals, int width) : Part
    where TKey : struct, ITallyKey<TKey>
{
    private TKey[] keys = [];
    private Int128[] sums = new Int128[totals];

    public int Rows { get; private set; }

    public override bool IsEmpty => Rows == 0 && IsZero(sums.AsSpan(0, totals));

    public Int128 this[int total] => sums[total];

    public TKey Key(int row) => keys[row];

    public Span<Int128> Row(int row) => sums.AsSpan(totals + (row * width), width);

    /// <summary>Adds to consecutive totals.</summary>
    public void Add(int first, int sign, params ReadOnlySpan<Int128> terms) => Accumulate(sums.AsSpan(first, terms.Length), terms, sign);

    public void Add(TKey key, int sign, params ReadOnlySpan<Int128> terms) =>
        AddAt(keys.AsSpan(0, Rows).BinarySearch(key), key, sign, terms);

    /// <summary>Takes two totals: see <see cref="Exact.Wide"/>.</summary>
    public void AddWide(int first, int sign, double value)
    {
        var (whole, fine) = Exact.Wide(value);
        Add(first, sign, whole, fine);
    }

    public double Wide(int first) => Exact.FromWide(sums[first], sums[first + 1]);

    public override void Merge(Part other, int sign)
    {
        var from = (Tally<TKey>)other;
        Add(0, sign, from.sums.AsSpan(0, totals));
        for (int source = 0, row = 0; source < from.Rows; source++)
        {
            var key = from.keys[source];
            var order = 1;
            while (row < Rows && (order = keys[row].CompareTo(key)) < 0)
            {
                row++;
            }

            AddAt(order == 0 ? row : ~row, key, sign, from.Row(source));
        }
    }

    public override void Clear()
    {
        Rows = 0;
        sums.AsSpan(0, totals).Clear();
    }

    public override void Write(BinaryWriter writer)
    {
        WriteAll(writer, sums.AsSpan(0, totals));
        writer.WriteVarint(Rows);
        for (var row = 0; row < Rows; row++)
        {
            keys[row].Write(writer);
            WriteAll(writer, Row(row));
        }
    }

    public override void Read(BinaryReader reader)
    {
        ReadAll(reader, sums.AsSpan(0, totals));
        Span<Int128> terms = stackalloc Int128[width];
        for (var left = reader.ReadCount(); left > 0; left--)
        {
            var key = TKey.Read(reader);
            ReadAll(reader, terms);
            Add(key, 1, terms);
        }
    }

    private static bool IsZero(ReadOnlySpan<Int128> values) => !values.ContainsAnyExcept(Int128.Zero);

    private static void Accumulate(Span<Int128> into, ReadOnlySpan<Int128> terms, int sign)
    {
        for (var i = 0; i < terms.Length; i++)
        {
            into[i] = sign > 0 ? checked(into[i] + terms[i]) : checked(into[i] - terms[i]);
        }
    }

    private static void WriteAll(BinaryWriter writer, ReadOnlySpan<Int128> values)
    {
        foreach (var value in values)
        {
            writer.WriteVarint(value);
        }
    }

    private static void ReadAll(BinaryReader reader, Span<Int128> values)
    {
        foreach (ref var value in values)
        {
            value = reader.ReadVarint();
        }
    }

    private void AddAt(int found, TKey key, int sign, ReadOnlySpan<Int128> terms)
    {
        var row = found >= 0 ? found : ~found;
        if (found < 0)
        {
            if (Rows == keys.Length)
            {
                Array.Resize(ref keys, Rows + 2 + (Rows / 2));
                Array.Resize(ref sums, totals + (keys.Length * width));
            }

            Shift(row, row + 1);
            keys[row] = key;
            Row(row).Clear();
        }

        var target = Row(row);
        Accumulate(target, terms, sign);
        if (target[0] == 0 && IsZero(target))
        {
            Shift(row + 1, row);
        }
    }

    private void Shift(int from, int to)
    {
        Array.Copy(keys, from, keys, to, Rows - from);
        Array.Copy(sums, totals + (from * width), sums, totals + (to * width), (Rows - from) * width);
        Rows += to - from;
    }
}
