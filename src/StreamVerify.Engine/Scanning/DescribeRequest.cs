using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Scanning;

/// <summary>Asks what a tile holds. Cheap: every query starts with it.</summary>
public sealed record DescribeRequest : TileRequest<TileDescription>
{
    /// <summary>Names to check.</summary>
    public string[] Stations { get; init; } = [];

    internal override TileDescription AnswerFrom(TileState state) => new(
        state.Revision,
        [.. state.AllSeries.Select(series => Describe(state, series))],
        [.. state.Stations.TagCounts.Keys],
        [.. Stations.Where(name => state.Stations.Names.Find(name) is not null || state.Stations.Records.ContainsKey(name))]);

    private static SeriesDescription Describe(TileState state, Series series)
    {
        var ledger = new Ledger();
        ledger.Add(series.Ledger);
        return new SeriesDescription
        {
            Key = series.Key,
            Ledger = ledger,
            Labels = series.Labels,
            Numbers = series.SlotCounts.GetValueOrDefault(Slice.ValueSlot) - series.Labels,
            Slots = [.. series.SlotCounts.Where(slot => slot.Value > 0).Select(slot => state.Slots[slot.Key])],
            Leads = [.. series.LeadCounts.Where(lead => lead.Value > 0).Select(lead => lead.Key)],
            FirstDay = state.Archive.Of(series)?.StoredDays.First ?? series.StoredDays.First ?? int.MaxValue,
            LastDay = series.StoredDays.Last ?? state.Archive.Of(series)?.StoredDays.Last ?? int.MinValue,
            Newest = series.ActiveDays.Last is { } day ? Days.Start(day) + state.DaySummaries(series, day).BySecond.Keys.Max() : null,
            NewestIssue = series.NewestIssue,
        };
    }
}

public sealed record TileDescription(long Revision, SeriesDescription[] Series, string[] Tags, string[] FoundStations);

public sealed record SeriesDescription
{
    public required SeriesKey Key { get; init; }

    public required Ledger Ledger { get; init; }

    /// <summary>Single values that are labels.</summary>
    public long Labels { get; init; }

    /// <summary>Single values that are numbers.</summary>
    public long Numbers { get; init; }

    public required SlotKey[] Slots { get; init; }

    /// <summary>Seconds.</summary>
    public required int[] Leads { get; init; }

    /// <summary>Days since 1970, of valid time.</summary>
    public int FirstDay { get; init; }

    public int LastDay { get; init; }

    /// <summary>The newest valid time with a pair, or for observations with a usable report.</summary>
    public long? Newest { get; init; }

    public long NewestIssue { get; init; }
}

/// <summary>Asks for a tile's stations: those that have sent values of the given series, or with none given, all that are known.</summary>
public sealed record StationsRequest : TileRequest<StationList>
{
    public SeriesKey[] Series { get; init; } = [];

    internal override StationList AnswerFrom(TileState state)
    {
        var table = state.Stations;
        var names = Series.Length == 0
            ? Enumerable.Range(0, table.Count).Select(table.NameOf).Concat(table.Records.Keys)
            : state.AllSeries.Where(series => Series.Contains(series.Key)).SelectMany(series =>
                Enumerable.Range(0, series.Stations.Count * Column.Width)
                    .Where(i => Bits.Has(series.Stations[i / Column.Width], i))
                    .Select(table.NameOf));
        return new StationList(
            [.. names.Distinct().Select(name => table.Records.TryGetValue(name, out var entry) ? entry.Record : new StationRecord(name))],
            [.. table.Exclusions.Values.SelectMany(byId => byId.Values).Select(entry => entry.Exclusion)]);
    }
}

public sealed record StationList(StationRecord[] Stations, Exclusion[] Exclusions);
