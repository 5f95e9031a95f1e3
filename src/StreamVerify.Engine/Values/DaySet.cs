using StreamVerify.Engine.Bytes;

namespace StreamVerify.Engine.Values;

/// <summary>A sorted set of days: four bytes a day in memory, and a few bytes for an unbroken stretch in the store.</summary>
internal sealed class DaySet
{
    private readonly List<int> days = [];

    public int? First => days.Count == 0 ? null : days[0];

    public int? Last => days.Count == 0 ? null : days[^1];

    public bool Contains(int day) => days.BinarySearch(day) >= 0;

    public void Set(int day, bool present)
    {
        var at = days.BinarySearch(day);
        if (present && at < 0)
        {
            days.Insert(~at, day);
        }
        else if (!present && at >= 0)
        {
            days.RemoveAt(at);
        }
    }

    /// <summary>A copy of the days in a closed range.</summary>
    public List<int> Between(int first, int last)
    {
        var start = days.BinarySearch(first) is var a and >= 0 ? a : ~days.BinarySearch(first);
        var end = days.BinarySearch(last) is var b and >= 0 ? b + 1 : ~days.BinarySearch(last);
        return days.GetRange(start, Math.Max(0, end - start));
    }

    public List<int> All() => [.. days];

    public void Clear() => days.Clear();

    public void Write(ByteWriter writer)
    {
        writer.Count(days.Count);
        writer.Series([.. days.Select(day => (long)day)]);
    }

    public void Read(ref ByteReader reader)
    {
        var stored = new long[reader.Count()];
        reader.Series(stored);
        days.AddRange(stored.Select(day => (int)day));
    }
}
