using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

internal readonly record struct Pair(long Forecast, long Observed) : IComparable<Pair>
{
    public int CompareTo(Pair other) =>
        Forecast != other.Forecast ? Forecast.CompareTo(other.Forecast) : Observed.CompareTo(other.Observed);
}

/// <summary>The pairs themselves, as a multiset, for scores that no sum can give.</summary>
internal sealed class PairList : Part
{
    private readonly List<Pair> added = [];
    private readonly List<Pair> removed = [];
    private bool settled = true;

    public long Count => added.Count - removed.Count;

    public override bool IsEmpty => Count == 0 && Sorted().IsEmpty;

    public void Add(Pair pair, int sign)
    {
        (sign > 0 ? added : removed).Add(pair);
        settled = false;
    }

    /// <summary>By forecast, then observation, whatever the order of arrival.</summary>
    public ReadOnlySpan<Pair> Sorted()
    {
        if (!settled)
        {
            CollectionsMarshal.AsSpan(added).Sort();
            CollectionsMarshal.AsSpan(removed).Sort();
            CancelRemoved();
            settled = true;
        }

        return CollectionsMarshal.AsSpan(added);
    }

    public override void Merge(Part other, int sign)
    {
        var from = (PairList)other;
        added.AddRange(sign > 0 ? from.added : from.removed);
        removed.AddRange(sign > 0 ? from.removed : from.added);
        settled = false;
    }

    public override void Clear()
    {
        added.Clear();
        removed.Clear();
    }

    public override void Write(BinaryWriter writer)
    {
        Sorted();
        foreach (var list in (ReadOnlySpan<List<Pair>>)[added, removed])
        {
            writer.WriteVarint(list.Count);
            long previous = 0;
            foreach (var (forecast, observed) in list)
            {
                writer.WriteVarint(forecast - previous);
                writer.WriteVarint(observed - forecast);
                previous = forecast;
            }
        }
    }

    public override void Read(BinaryReader reader)
    {
        foreach (var sign in (ReadOnlySpan<int>)[1, -1])
        {
            long forecast = 0;
            for (var left = reader.ReadCount(); left > 0; left--)
            {
                forecast += reader.ReadLong();
                Add(new(forecast, forecast + reader.ReadLong()), sign);
            }
        }
    }

    private void CancelRemoved()
    {
        int a = 0, r = 0, keptAdded = 0, keptRemoved = 0;
        while (r < removed.Count)
        {
            var order = a < added.Count ? added[a].CompareTo(removed[r]) : 1;
            if (order < 0)
            {
                added[keptAdded++] = added[a++];
            }
            else if (order > 0)
            {
                removed[keptRemoved++] = removed[r++];
            }
            else
            {
                (a, r) = (a + 1, r + 1);
            }
        }

        added.RemoveRange(keptAdded, a - keptAdded);
        removed.RemoveRange(keptRemoved, r - keptRemoved);
    }
}

internal sealed class PairRule() : NumberRule("pairs")
{
    public static PairRule Instance { get; } = new();

    public override bool KeepsPairs => true;

    public override Part Create() => new PairList();

    public override void Add(Part part, long forecast, long observed, int sign) => ((PairList)part).Add(new(forecast, observed), sign);
}
