using System.Runtime.InteropServices;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Engine.Values;

/// <summary>The values of one series, one valid day and one block of stations: the unit that is stored, cached and scanned.</summary>
internal sealed class Page(int series, int day, int block) : CachedRecord
{
    private readonly List<long> keys = [];
    private readonly List<Slice> slices = [];
    private int lastFound;

    public int Series => series;

    public int Day => day;

    public int Block => block;

    /// <summary>By second of the day, then lead.</summary>
    public IReadOnlyList<Slice> Slices => slices;

    public VersionLog Versions { get; } = new();

    public Slice? Find(int second, int lead) => Search(second, lead) is var at and >= 0 ? slices[at] : null;

    public Slice SliceFor(int second, int lead)
    {
        var at = Search(second, lead);
        if (at < 0)
        {
            at = ~at;
            keys.Insert(at, KeyOf(second, lead));
            slices.Insert(at, new Slice(this, second, lead));
        }

        return slices[at];
    }

    /// <summary>The slices whose times lie in a closed range, which may reach beyond the day.</summary>
    public ReadOnlySpan<Slice> Between(long from, long to)
    {
        var start = Bound(from - Days.Start(day));
        return CollectionsMarshal.AsSpan(slices)[start..Math.Max(start, Bound(to + 1 - Days.Start(day)))];
    }

    public override int Measure()
    {
        var size = 400 + Versions.Capacity;
        foreach (var slice in slices)
        {
            size += 120 + (slice.Columns.IsEmpty ? 0 : slice.Columns.Length * (120 + slice.Columns[0].Size));
        }

        return size;
    }

    public override byte[]? Encode() => slices.Count == 0 ? null : PageCodec.Encode(this);

    private static long KeyOf(int second, int lead) => (long)second << 32 | (uint)lead;

    private int Bound(long second) => Search((int)Math.Clamp(second, 0, Days.Seconds), 0) is var at && at < 0 ? ~at : at;

    private int Search(int second, int lead)
    {
        var sorted = CollectionsMarshal.AsSpan(keys);
        var key = KeyOf(second, lead);
        if (lastFound < sorted.Length && sorted[lastFound] == key)
        {
            return lastFound;
        }

        var at = sorted.Length <= 64 && sorted.IndexOf(key) is var found and >= 0 ? found : sorted.BinarySearch(key);
        lastFound = Math.Max(at, 0);
        return at;
    }
}
