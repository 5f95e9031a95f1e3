using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Retention;

/// <summary>
/// What a tile remembers of the values that it has dropped. Their share of the counts and summaries stays in the running ones, and
/// is also kept here, so that a rebuild starts from it and not from nothing.
/// </summary>
internal sealed class Archive(TileState state)
{
    /// <summary>Observations outlive forecasts by the longest sum and tolerance, so a kept forecast finds them under any rules.</summary>
    private const int ReportDays = 32;

    private const byte Format = 1;
    private readonly Dictionary<int, (Series Dropped, Event[] Events)> bySeries = [];
    private bool changed;

    /// <summary>
    /// The first day whose forecasts are kept. Only later days take values, as a report can verify the day before its own.
    /// </summary>
    public int FirstDay { get; private set; } = int.MinValue;

    public bool IsEmpty => bySeries.Count == 0;

    /// <summary>The days and counts of a series' dropped values.</summary>
    public Series? Of(Series? series) => series is null || IsEmpty ? null : bySeries.GetValueOrDefault(series.Id).Dropped;

    /// <summary>The thresholds of a series' summaries, which cannot change once there are no values to make them from.</summary>
    public Event[]? EventsOf(Series series) => bySeries.GetValueOrDefault(series.Id).Events;

    /// <summary>Refuses a query that would read a dropped day.</summary>
    public void Require(Series? series, int first, int last)
    {
        if (Of(series)?.StoredDays.Between(first, last).Count > 0)
        {
            throw Refusal();
        }
    }

    public void RequireForecasts(int day)
    {
        if (day < FirstDay && !IsEmpty)
        {
            throw Refusal();
        }
    }

    /// <summary>Refuses a query that would look among dropped reports for the observation of a time.</summary>
    public void RequireReports(TileVariable variable, long time)
    {
        var reach = variable.Rules.Tolerance + (variable.SumOf is null ? 0 : variable.SumPeriod + variable.SumOf.Rules.Tolerance);
        if (Days.Of(time - reach) + ReportDays < FirstDay && !IsEmpty)
        {
            throw Refusal();
        }
    }

    /// <summary>
    /// Drops forecasts before a day, or as a step towards it those of the oldest few days. The summaries must be up to date.
    /// </summary>
    public void DropBefore(int day, Bookkeeper books)
    {
        const int DaysPerStep = 8;
        static int Grace(Series series) => series.Key.Kind == RecordKind.Observation ? ReportDays : 0;
        var dated = state.AllSeries.FindAll(series => series.Key.Kind != RecordKind.Climatology);
        (FirstDay, changed) = (Math.Min(day, dated.Min(series => series.StoredDays.First + Grace(series) + DaysPerStep) ?? day), true);

        // Forecasts go first, while all their observations are there.
        foreach (var series in dated.OrderBy(Grace))
        {
            foreach (var old in series.StoredDays.Between(int.MinValue, FirstDay - Grace(series) - 1))
            {
                Drop(series, old, books);
            }
        }
    }

    /// <summary>Gives a series whose counts and summaries were just cleared the share of its dropped values.</summary>
    public void Restore(Series series)
    {
        if (Of(series) is not { } dropped)
        {
            return;
        }

        series.Ledger.Add(dropped.Ledger);
        series.Labels += dropped.Labels;
        dropped.SlotCounts.ToList().ForEach(slot => Series.Count(series.SlotCounts, slot.Key, slot.Value));
        dropped.LeadCounts.ToList().ForEach(lead => Series.Count(series.LeadCounts, lead.Key, lead.Value));
        dropped.ActiveDays.All().ForEach(day => series.ActiveDays.Set(day, true));
        for (var block = 0; block < series.Stations.Count; block++)
        {
            foreach (var (lead, cells) in Cells(dropped, block).ByLead)
            {
                foreach (var (station, cell) in cells.Index().Where(cell => cell.Item is not null))
                {
                    (state.CellSummaries(series, block).For(lead)[station] ??= new Summary(series.Plan)).Merge(cell!);
                    state.TotalSummaries(series).For(lead).Merge(cell!);
                }
            }
        }
    }

    /// <summary>The summaries of the dropped pairs, by lead and station.</summary>
    public CellSummaries Cells(Series dropped, int block)
    {
        var key = CachedRecord.KeyOf(RecordType.ArchivedCells, dropped.Id, 0, block);
        var plan = state.AllSeries[dropped.Id].Plan;
        if (state.Cache.Find<CellSummaries>(key) is not { } cells)
        {
            cells = new CellSummaries(plan) { IsArchived = true };
            cells.Decode(state.Cache.ReadStored(key));
            state.Cache.Add(key, cells);
        }

        return cells;
    }

    /// <summary>Null if nothing has changed since the last call.</summary>
    public byte[]? EncodeChanges()
    {
        if (!changed)
        {
            return null;
        }

        changed = false;
        var writer = new ByteWriter();
        writer.Byte(Format);
        writer.Signed(FirstDay);
        writer.Count(bySeries.Count);
        foreach (var (dropped, events) in bySeries.Values)
        {
            writer.Count(dropped.Id);
            dropped.Write(writer);
            writer.Count(events.Length);
            foreach (var threshold in events)
            {
                writer.Byte((byte)threshold.Comparison);
                writer.Signed(threshold.Ticks);
            }
        }

        return writer.ToArray();
    }

    public void Decode(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        ByteReader.CheckFormat(reader.Byte(), Format, "record of dropped values");
        FirstDay = (int)reader.Signed();
        for (var left = reader.Count(); left > 0; left--)
        {
            var dropped = Twin(state.AllSeries[reader.Count()]);
            dropped.Read(ref reader);
            var events = new Event[reader.Count()];
            for (var i = 0; i < events.Length; i++)
            {
                events[i] = new Event((Comparison)reader.Byte(), reader.Signed());
            }

            bySeries[dropped.Id] = (dropped, events);
        }
    }

    private static Series Twin(Series series) => new(series.Id, series.Key, series.Variable) { IsArchived = true };

    private void Drop(Series series, int day, Bookkeeper books)
    {
        if (Of(series) is not { } dropped)
        {
            bySeries[series.Id] = (dropped = Twin(series), books.EventsOf(series));
        }

        dropped.Plan = series.Plan;
        for (var block = 0; block < series.Stations.Count; block++)
        {
            var page = state.PageFor(series, day, block);
            books.TallyPage(dropped, page);
            state.Cache.Change(state.Cache.Add(page.Key, new Page(series.Id, day, block)));
        }

        series.StoredDays.Set(day, false);
        dropped.StoredDays.Set(day, true);
        dropped.ActiveDays.Set(day, series.ActiveDays.Contains(day));
        state.Cache.Trim();
    }

    private QueryException Refusal() => new(string.Create(
        CultureInfo.InvariantCulture,
        $"This query needs values from before {Days.Date(FirstDay):yyyy-MM-dd}, which retention has dropped. Give a later 'from', or "
        + $"ask what the summaries hold: the usual scores at the thresholds configured then, "
        + $"by lead and either station or whole days, with no reference."));
}
