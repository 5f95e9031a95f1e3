using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Scanning;

/// <summary>A closed range.</summary>
public readonly record struct Interval(double Low, double High);

public sealed record TagFilter(string Tag, string[] Values);

/// <summary>Which stations, leads and times a query is about. An empty list means all.</summary>
public sealed record Selection
{
    public string[] Stations { get; init; } = [];

    public TagFilter[] Tags { get; init; } = [];

    /// <summary>Metres.</summary>
    public Interval[] Elevations { get; init; } = [];

    /// <summary>Seconds.</summary>
    public Interval[] Leads { get; init; } = [];

    /// <summary>Epoch seconds of valid time, included.</summary>
    public long? From { get; init; }

    /// <summary>Epoch seconds of valid time, not included.</summary>
    public long? To { get; init; }

    /// <summary>Months of the year, from 1.</summary>
    public int[] Months { get; init; } = [];

    public Interval[] Hours { get; init; } = [];

    public Interval[] Cycles { get; init; } = [];

    internal bool FiltersStations => Stations.Length + Tags.Length + Elevations.Length > 0;

    internal bool FiltersDays => From is not null || To is not null || Months.Length > 0;

    internal bool FiltersHours => Hours.Length + Cycles.Length > 0;

    internal int FirstDay => From is { } from ? Days.Of(from) : int.MinValue;

    internal int LastDay => To is { } to ? Days.Of(to - 1) : int.MaxValue;

    internal bool HasLead(int lead) => Within(Leads, lead);

    internal bool HasDay(int day) => Months.Length == 0 || Months.Contains(Days.Date(day).Month);

    internal bool HasWholeDay(int day) => !(From > Days.Start(day)) && !(To < Days.Start(day + 1));

    internal bool Has(long time, int lead) =>
        !(time < From) && !(time >= To) && HasLead(lead)
        && Within(Hours, Days.SecondOf(time) / 3600) && Within(Cycles, Days.SecondOf(time - lead) / 3600);

    /// <summary>The selected stations of each block.</summary>
    internal ulong[] StationMasks(StationTable table)
    {
        var masks = new ulong[table.Blocks];
        if (!FiltersStations)
        {
            Array.Fill(masks, ulong.MaxValue);
            return masks;
        }

        var names = Stations.ToHashSet();
        for (var station = 0; station < table.Count; station++)
        {
            var record = Tags.Length + Elevations.Length > 0 ? table.RecordOf(station) : null;
            var selected = (names.Count == 0 || names.Contains(table.NameOf(station)))
                && Array.TrueForAll(
                    Tags, filter => record?.Tags.GetValueOrDefault(filter.Tag) is { } value && filter.Values.Contains(value))
                && Within(Elevations, record?.Elevation ?? double.NaN);
            masks[station / Column.Width] |= selected ? 1UL << station : 0;
        }

        return masks;
    }

    private static bool Within(Interval[] intervals, double value)
    {
        foreach (var (low, high) in intervals)
        {
            if (value >= low && value <= high)
            {
                return true;
            }
        }

        return intervals.Length == 0;
    }
}
