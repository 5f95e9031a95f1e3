using System.Runtime.CompilerServices;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Tiles;

/// <summary>Puts a batch's values into their pages, wherever they are not older than what is there.</summary>
internal sealed class Upserter(TileState state, Bookkeeper books) : IBatchSink
{
    private const int RecentLeads = 64;

    // The next station of a run goes to the slices that the last one of its block went to.
    private readonly Slice?[] recent = new Slice?[8 * RecentLeads];
    private SeriesKey? seriesKey;
    private Series series = null!;
    private SlotKey[]? slotKeys;
    private int[] slots = [];
    private bool hasSums;

    public void Add(in StationRun run)
    {
        if (!ReferenceEquals(seriesKey, run.Series) || slotKeys != run.Slots)
        {
            Use(run);
        }

        var station = state.Stations.Names.NumberOf(run.Station);
        var (block, bit) = (station / Column.Width, station % Column.Width);
        var capacity = state.Stations.Count - block * Column.Width;
        series.NoteStation(block, 1UL << bit);
        series.NewestIssue = Math.Max(series.NewestIssue, run.Time);
        Page? page = null;
        var version = 0;
        for (int lead = 0, at = 0; lead < run.Leads.Length; lead++)
        {
            var time = run.Time + run.Leads[lead];
            var day = Days.Of(time);
            if (page?.Day != day)
            {
                if (day <= state.Archive.FirstDay && series.Key.Kind != RecordKind.Climatology)
                {
                    series.Ledger.TooOld += series.Key.Kind == RecordKind.Observation
                        ? 1
                        : slots.Length - run.Values.Slice(at, slots.Length).Count(StationRun.NotSent);
                    at += slots.Length;
                    continue;
                }

                page = PageFor(day, block, lead);
                if (!page.Touched)
                {
                    series.StoredDays.Set(day, true);
                    state.Cache.Change(page);
                }

                version = page.Versions.Add(run.Version);
            }

            var slice = SliceFor(page, (int)(time - Days.Start(day)), run.Leads[lead], lead);
            if (series.Key.Kind == RecordKind.Observation && !ReplaceReport(slice, bit, version))
            {
                series.Ledger.CountRepeat(Holds(slice.Value!, bit, run.Values[0], run.Labels, 0), older: true);
                return;
            }

            if (hasSums && !ReplaceSums(slice, bit, version, run.Values.Slice(at, slots.Length)))
            {
                series.Ledger.Superseded += slots.Length;
                at += slots.Length;
                continue;
            }

            for (var slot = 0; slot < slots.Length; slot++, at++)
            {
                if (run.Values[at] != StationRun.NotSent)
                {
                    var column = slice.ColumnFor(slots[slot], slot);
                    column.Reserve(Math.Min(capacity, Column.Width));
                    Put(slice, column, bit, run.Values[at], run.Labels, at, version);
                }
            }
        }
    }

    public void Add(StationRecord station, in ValueVersion version) => state.Stations.Put(station, version);

    public void Add(Exclusion exclusion, in ValueVersion version)
    {
        var station = state.Stations.Names.NumberOf(exclusion.Station);
        if (state.Stations.Exclusions.TryGetValue(station, out var byId) && byId.TryGetValue(exclusion.Id, out var current))
        {
            if (version.Precedes(current.Version))
            {
                return;
            }

            Unsettle(current.Exclusion, station);
        }

        Unsettle(exclusion, station);
        state.Stations.Put(exclusion, version);
    }

    /// <summary>Marks for rebuilding whatever a newly known unit changes.</summary>
    public static void LearnUnit(TileVariable variable, string? unit)
    {
        if (variable.LearnUnit(unit))
        {
            foreach (var series in variable.Sums.Append(variable)
                .SelectMany(v => v.Models.Values.Append(v.Observations).Append(v.Climatology)))
            {
                series?.Stale = true;
            }
        }
    }

    /// <summary>Call when a batch ends, after which its pages may leave the cache.</summary>
    public void Forget() => Array.Clear(recent);

    private ref Slice? Recent(int block, int place) => ref recent[((block * RecentLeads) + place) & (recent.Length - 1)];

    private Page PageFor(int day, int block, int place) =>
        Recent(block, place)?.Page is { } page && page.Day == day && page.Block == block && page.Series == series.Id
            ? page
            : state.PageFor(series, day, block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Slice SliceFor(Page page, int second, int lead, int place)
    {
        ref var slice = ref Recent(page.Block, place);
        return slice is not null && slice.Page == page && slice.Second == second && slice.Lead == lead
            ? slice
            : slice = page.SliceFor(second, lead);
    }

    private void Use(in StationRun run)
    {
        (seriesKey, slotKeys, series) = (run.Series, run.Slots, state.SeriesFor(run.Series));
        LearnUnit(series.Variable, run.Unit);
        slots = Array.ConvertAll(run.Slots, state.Slots.NumberOf);
        hasSums = Array.Exists(run.Slots, slot => slot.Kind == SlotKind.Statistic);
        for (var i = 0; i < slots.Length; i++)
        {
            // A newly issued threshold widens the running summaries.
            series.Stale |= series.SlotCounts.TryAdd(slots[i], 0) && run.Slots[i].Kind == SlotKind.Probability;
        }
    }

    // A report is one identity: a newer one also withdraws the error spread or probability that it does not repeat.
    private bool ReplaceReport(Slice slice, int bit, int version)
    {
        if (slice.Value is { } value && Bits.Has(value.Known, bit)
            && slice.Page.Versions[version].Precedes(slice.Page.Versions[value.VersionOf(bit)]))
        {
            return false;
        }

        for (var i = 1; i < slice.Columns.Length; i++)
        {
            if (Bits.Has(slice.Columns[i].Known, bit))
            {
                Put(slice, slice.Columns[i], bit, StationRun.Null, default, 0, version);
            }
        }

        return true;
    }

    // So are the sums of one compared field: a newer record withdraws those that it does not repeat, and an older one adds none.
    private bool ReplaceSums(Slice slice, int bit, int version, ReadOnlySpan<long> values)
    {
        var (versions, kept) = (slice.Page.Versions, new HashSet<int>());
        for (var i = 0; i < slots.Length; i++)
        {
            kept.Add(values[i] == StationRun.NotSent ? -1 : slots[i]);
        }

        var earlier = slice.Columns.ToArray()
            .Where(column => Bits.Has(column.Known, bit) && state.Slots[column.Slot].Kind == SlotKind.Statistic).ToList();
        if (earlier.Exists(column => versions[version].Precedes(versions[column.VersionOf(bit)])))
        {
            return false;
        }

        foreach (var column in earlier.Where(column => !kept.Contains(column.Slot)))
        {
            Put(slice, column, bit, StationRun.Null, default, 0, version);
        }

        return true;
    }

    private void Put(Slice slice, Column column, int bit, long value, ReadOnlySpan<string?> labels, int at, int version)
    {
        var mask = 1UL << bit;
        var isReport = series.Key.Kind == RecordKind.Observation;
        if ((column.Known & mask) != 0)
        {
            var same = Holds(column, bit, value, labels, at);
            var older = slice.Page.Versions[version].Precedes(slice.Page.Versions[column.VersionOf(bit)]);
            if (!isReport || column.Slot == Slice.ValueSlot)
            {
                series.Ledger.CountRepeat(same, older);
            }

            column.SetVersion(bit, older ? column.VersionOf(bit) : version);
            if (same || older)
            {
                return;
            }
        }

        books.Unsettle(series, slice, mask);
        if (isReport)
        {
            books.UnsettleForecasts(series.Variable, slice.Time, slice.Time, slice.Page.Block, mask);
        }

        column.SetVersion(bit, version);
        column[bit] = value == StationRun.Labelled ? state.Labels.NumberOf(labels[at]!) : value == StationRun.Null ? 0 : value;
        column.Labelled = value == StationRun.Labelled ? column.Labelled | mask : column.Labelled & ~mask;
        if (value == StationRun.Null)
        {
            column.Present &= ~mask;
            slice.RefreshMasks();
        }
        else
        {
            column.Present |= mask;
            slice.Known |= mask;
            slice.Present |= mask;
        }
    }

    private bool Holds(Column column, int bit, long value, ReadOnlySpan<string?> labels, int at) =>
        !Bits.Has(column.Present, bit) ? value == StationRun.Null
        : Bits.Has(column.Labelled, bit) ? value == StationRun.Labelled && state.Labels[(int)column[bit]] == labels[at]
        : column[bit] == value;

    private void Unsettle(Exclusion exclusion, int station)
    {
        var (block, mask) = (station / Column.Width, 1UL << station);
        foreach (var variable in state.AllSeries.Select(s => s.Variable).Distinct()
            .Where(v => (exclusion.Variable ?? v.Rules.Name) == v.Rules.Name))
        {
            if (variable.Observations is { } reports)
            {
                books.UnsettleBetween(reports, exclusion.From, exclusion.To, block, mask);
            }

            books.UnsettleForecasts(variable, exclusion.From, exclusion.To, block, mask);
        }
    }
}
