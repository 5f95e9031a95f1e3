using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Tiles;

/// <summary>
/// Keeps the counts and summaries equal to the values. Before anything changes a case, the case is subtracted; when
/// the batch ends, it is added again as it then stands. New values, corrections, withdrawals and exclusions all go this way.
/// </summary>
internal sealed class Bookkeeper(TileState state)
{
    private readonly Matcher matcher = new(state);
    private readonly CaseFiller filler = new(state);
    private readonly Observed observed = new();
    private readonly Case pair = new();
    private readonly PlainPairs pairs = new();
    private readonly List<Slice> unsettled = [];
    private Summary? change;

    /// <summary>Call before changing a station's values in a slice.</summary>
    public void Unsettle(Series series, Slice slice, ulong bit)
    {
        if (series.Stale || (slice.Unsettled & bit) != 0)
        {
            return;
        }

        if ((slice.Known & bit) != 0)
        {
            Tally(series, slice, bit, -1);
        }

        if (slice.Unsettled == 0)
        {
            unsettled.Add(slice);
        }

        slice.Unsettled |= bit;
    }

    /// <summary>Call before changing what a station reported between two times, or whether it counts.</summary>
    public void UnsettleForecasts(TileVariable variable, long from, long to, int block, ulong bit)
    {
        var tolerance = variable.Rules.Tolerance;
        UnsettleBetween(variable, from - tolerance, to + tolerance, block, bit);
        foreach (var sum in variable.Sums)
        {
            UnsettleBetween(sum, from - tolerance, to + tolerance + sum.SumPeriod - sum.SumStep, block, bit);
        }
    }

    public void UnsettleBetween(Series series, long from, long to, int block, ulong bit)
    {
        var (first, last) = (Math.Max(Days.Of(from), series.StoredDays.First ?? 0), Math.Min(Days.Of(to), series.StoredDays.Last ?? 0));
        for (var day = first; day <= last && !series.Stale; day++)
        {
            foreach (var slice in state.FindPage(series, day, block) is { } page ? page.Between(from, to) : [])
            {
                if ((slice.Known & bit) != 0)
                {
                    Unsettle(series, slice, bit);
                }
            }
        }
    }

    public void Settle()
    {
        foreach (var slice in unsettled)
        {
            var series = state.AllSeries[slice.Page.Series];
            if (!series.Stale)
            {
                Tally(series, slice, slice.Unsettled, 1);
            }

            slice.Unsettled = 0;
        }

        unsettled.Clear();
    }

    /// <summary>Trusts the stored summaries of the series whose rules have not changed since they were made.</summary>
    public void Resume()
    {
        foreach (var series in state.AllSeries)
        {
            var events = EventsOf(series);
            series.Plan = SummaryPlan.Running(events);
            series.Stale = series.Signature != SignatureOf(series, events);
        }
    }

    /// <summary>Makes the counts and summaries of stale series again from their values. True if there were any.</summary>
    public bool Refresh()
    {
        var any = false;
        foreach (var series in state.AllSeries)
        {
            if (series.Stale)
            {
                Rebuild(series);
                any = true;
            }
        }

        return any;
    }

    private void UnsettleBetween(TileVariable variable, long from, long to, int block, ulong bit)
    {
        foreach (var series in variable.Models.Values)
        {
            UnsettleBetween(series, from, to, block, bit);
        }
    }

    public void TallyPage(Series series, Page page)
    {
        foreach (var slice in page.Slices)
        {
            Tally(series, slice, slice.Known, 1);
        }
    }

    public Event[] EventsOf(Series series) => state.Archive.EventsOf(series) ??
        [.. series.Variable.Rules.Events
            .Concat(
                series.SlotCounts.Keys.Select(slot => state.Slots[slot])
                    .Where(slot => slot.Kind == SlotKind.Probability)
                    .Select(slot => slot.Event)
                    .Order())
            .Distinct().Take(Rulebook.MaxThresholds).Order()];

    private string SignatureOf(Series series, Event[] events) =>
        $"{state.Options.KeepsSummaries} {string.Join(',', events.Select(e => $"{(int)e.Comparison}:{e.Ticks}"))} "
        + $"{series.Variable.Signature}";

    private void Rebuild(Series series)
    {
        var events = EventsOf(series);
        (series.Plan, series.Signature, series.Stale) = (SummaryPlan.Running(events), SignatureOf(series, events), false);
        state.ResetSummaries(series);
        series.Ledger.ClearCurrent();
        series.Labels = 0;
        series.LeadCounts.Clear();
        foreach (var slot in series.SlotCounts.Keys.ToList())
        {
            series.SlotCounts[slot] = 0;
        }

        state.Archive.Restore(series);
        foreach (var day in series.StoredDays.All())
        {
            for (var block = 0; block < series.Stations.Count; block++)
            {
                TallyPage(series, state.PageFor(series, day, block));
            }

            state.Cache.Trim();
        }
    }

    private void Tally(Series series, Slice slice, ulong stations, int sign)
    {
        var variable = series.Variable;
        var present = stations & slice.Present;
        ulong active = 0, excluded = 0, implausible = 0;
        if (series.Key.Kind == RecordKind.Forecast && present != 0)
        {
            matcher.Match(variable, slice.Time, slice.Page.Block, present, observed);
            (excluded, implausible) = (observed.Excluded, Matcher.Mismatched(variable, slice, observed));
            active = (observed.Present | (present & matcher.Compared(slice))) & ~implausible;
            excluded &= ~active;
            Series.Count(series.LeadCounts, slice.Lead, sign * Bits.Count(present));
        }
        else if (series.Key.Kind == RecordKind.Observation)
        {
            present &= matcher.Reported(slice);
            implausible = Matcher.OutOfRange(variable, slice, present);
            excluded = matcher.Barred(variable, slice, present & ~implausible);
            active = present & ~implausible & ~excluded;
        }

        var ledger = series.Ledger;
        series.Labels += sign * Bits.Count(stations & (slice.Value?.Labelled ?? 0));
        foreach (var column in slice.Columns)
        {
            Series.Count(series.SlotCounts, column.Slot, sign * Bits.Count(column.Present & stations));

            // A report counts once, whatever it says besides its value.
            var isReport = series.Key.Kind == RecordKind.Observation;
            if (!isReport || column.Slot == Slice.ValueSlot)
            {
                var counted = isReport ? present : column.Present & stations;
                ledger.Stored += sign * Bits.Count(counted);
                ledger.Withdrawn += sign * Bits.Count(column.Known & stations & ~counted);
                ledger.Paired += isReport ? 0 : sign * Bits.Count(counted & active);
                ledger.Excluded += sign * Bits.Count(counted & excluded);
                ledger.Implausible += sign * Bits.Count(counted & implausible);
            }
        }

        if (active != 0 && !series.IsArchived)
        {
            TallyActive(series, slice, active, sign);
        }
        else if (active != 0 && series.Key.Kind == RecordKind.Forecast)
        {
            var cells = state.Archive.Cells(series, slice.Page.Block);
            state.Cache.Change(cells);
            Add(series, slice, active, cells.For(slice.Lead), null);
        }
    }

    private void TallyActive(Series series, Slice slice, ulong stations, int sign)
    {
        var day = state.DaySummaries(series, slice.Page.Day);
        state.Cache.Change(day);
        Series.Count(day.BySecond, slice.Second, sign * Bits.Count(stations));
        if (day.BySecond[slice.Second] == 0)
        {
            day.BySecond.Remove(slice.Second);
        }

        series.ActiveDays.Set(slice.Page.Day, day.BySecond.Count > 0);
        if (series.Key.Kind != RecordKind.Forecast || !state.Options.KeepsSummaries)
        {
            return;
        }

        var totals = state.TotalSummaries(series);
        var cells = state.CellSummaries(series, slice.Page.Block);
        state.Cache.Change(totals);
        state.Cache.Change(cells);
        if (sign > 0)
        {
            Add(series, slice, stations, cells.For(slice.Lead), cells.Stations);
            day.For(slice.Lead).Merge(change!);
            totals.For(slice.Lead).Merge(change!);
            return;
        }

        foreach (var station in new Bits(stations))
        {
            FillPair(series, slice, station);

            // A case that feeds no summary leaves its cell empty, and an empty cell is not stored.
            (cells.For(slice.Lead)[station] ??= new Summary(series.Plan)).Subtract(pair);
            cells.Stations?[station].Subtract(pair);
            day.For(slice.Lead).Subtract(pair);
            totals.For(slice.Lead).Subtract(pair);
        }
    }

    private void Add(Series series, Slice slice, ulong stations, Summary?[] cells, Summary[]? allLeads)
    {
        change = change?.Plan == series.Plan ? change : new Summary(series.Plan);
        change.Clear();
        var plain = stations & CaseFiller.Plain(series.Variable.Rules, slice, observed);
        var (forecasts, observations) = (slice.Value, observed.Values);
        foreach (var station in new Bits(plain))
        {
            (cells[station] ??= new Summary(series.Plan)).Add(forecasts![station], observations[station]);
            allLeads?[station].Add(forecasts[station], observations[station]);
        }

        pairs.Gather(slice, observed, plain);
        change.Add(pairs.Forecasts, pairs.Observations);

        foreach (var station in new Bits(stations & ~plain))
        {
            FillPair(series, slice, station);
            (cells[station] ??= new Summary(series.Plan)).Add(pair);
            allLeads?[station].Add(pair);
            change.Add(pair);
        }
    }

    private void FillPair(Series series, Slice slice, int station)
    {
        filler.Fill(pair.Forecast, slice, station);
        filler.Fill(pair.Observation, series.Variable.Rules, observed, station);

        // The order of categories is known only to queries, so their probabilities are scored from the values.
        pair.Forecast.Categories.Clear();
    }
}
