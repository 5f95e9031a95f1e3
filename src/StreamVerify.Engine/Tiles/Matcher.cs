using StreamVerify.Contracts;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Tiles;

/// <summary>The observations that verify one valid time, for a block of stations.</summary>
internal sealed class Observed
{
    public ulong Present { get; set; }

    /// <summary>Present, with a number or label rather than only an observed probability.</summary>
    public ulong Valued { get; set; }

    public ulong Labelled { get; set; }

    /// <summary>Not present, because a report is excluded.</summary>
    public ulong Excluded { get; set; }

    /// <summary>Stations whose entry in <see cref="Reports"/> has more than a value to say.</summary>
    public ulong Detailed { get; set; }

    public long[] Values { get; } = new long[Column.Width];

    public Slice?[] Reports { get; } = new Slice?[Column.Width];

    public void Clear() => Present = Valued = Labelled = Excluded = Detailed = 0;
}

/// <summary>Finds the observation for a valid time: the nearest usable report, or else the sum of a complete set of shorter ones.</summary>
internal sealed class Matcher(TileState state)
{
    private readonly Observed term = new();
    private readonly long[] distances = new long[Column.Width];

    /// <summary>Called with each report that a match considers, and the stations for which it was chosen.</summary>
    public Action<Slice, ulong>? Used { get; set; }

    public void Match(TileVariable variable, long time, int block, ulong stations, Observed observed)
    {
        Nearest(variable, time, block, stations, observed);
        if (variable.SumOf is not null && (stations & ~observed.Present) is var lacking and not 0)
        {
            Sum(variable, time, block, lacking, observed);
        }
    }

    /// <summary>The cases that hold the sums of a compared field, and so need no observation.</summary>
    public ulong Compared(Slice forecast)
    {
        ulong compared = 0;
        foreach (var column in forecast.OnlyValue is null ? forecast.Columns : [])
        {
            compared |= state.Slots[column.Slot].Kind == SlotKind.Statistic ? column.Present : 0;
        }

        return compared;
    }

    /// <summary>The stations whose pair sets a label against a number.</summary>
    public static ulong Mismatched(TileVariable variable, Slice forecast, Observed observed) =>
        forecast.Value is { } value && !variable.Rules.NamesClasses
            ? value.Present & observed.Valued & (value.Labelled ^ observed.Labelled)
            : 0;

    /// <summary>The stations with a report: a value, or an observed probability.</summary>
    public ulong Reported(Slice report)
    {
        ulong reported = 0;
        foreach (var column in report.Columns)
        {
            reported |= column.Slot == Slice.ValueSlot || state.Slots[column.Slot].Kind == SlotKind.Probability ? column.Present : 0;
        }

        return reported;
    }

    public static ulong OutOfRange(TileVariable variable, Slice report, ulong stations)
    {
        ulong outside = 0;
        if (variable.Range is var (low, high) && report.Value is { } column)
        {
            foreach (var station in new Bits(stations & column.Present & ~column.Labelled))
            {
                outside |= column[station] < low || column[station] > high ? 1UL << station : 0;
            }
        }

        return outside;
    }

    public ulong Barred(TileVariable variable, Slice report, ulong stations)
    {
        ulong barred = 0;
        if (state.Stations.ExcludedBlocks.Count > 0)
        {
            var block = report.Page.Block;
            foreach (var station in new Bits(stations & state.Stations.ExcludedBlocks.GetValueOrDefault(block)))
            {
                barred |= state.Stations.IsExcluded(block * Column.Width + station, variable.Rules.Name, report.Time) ? 1UL << station : 0;
            }
        }

        return barred;
    }

    private void Nearest(TileVariable variable, long time, int block, ulong stations, Observed observed)
    {
        observed.Clear();
        var tolerance = variable.Rules.Tolerance;
        if (tolerance == 0)
        {
            if (state.FindSlice(variable.Observations, time, 0, block) is { } report)
            {
                Consider(variable, report, 0, stations, observed);
            }
        }
        else
        {
            for (var day = Days.Of(time - tolerance); day <= Days.Of(time + tolerance); day++)
            {
                foreach (var report in state.FindPage(variable.Observations, day, block) is { } page
                    ? page.Between(time - tolerance, time + tolerance)
                    : [])
                {
                    Consider(variable, report, Math.Abs(report.Time - time), stations, observed);
                }
            }
        }

        observed.Excluded &= ~observed.Present;
        if (Used is not null)
        {
            foreach (var station in new Bits(observed.Present))
            {
                Used(observed.Reports[station]!, 1UL << station);
            }
        }
    }

    // Reports come in time order, so of two that are equally near the earlier stays.
    private void Consider(TileVariable variable, Slice report, long distance, ulong stations, Observed observed)
    {
        var offered = stations & Reported(report);
        var excluded = OutOfRange(variable, report, offered) | Barred(variable, report, offered);
        observed.Excluded |= excluded;
        offered &= ~excluded;
        foreach (var station in new Bits(offered & observed.Present))
        {
            offered &= distance < distances[station] ? ulong.MaxValue : ~(1UL << station);
        }

        var value = report.Value;
        var valued = offered & (value?.Present ?? 0);
        var detailed = report.OnlyValue is null ? offered : 0;
        observed.Present |= offered;
        observed.Valued = observed.Valued & ~offered | valued;
        observed.Labelled = observed.Labelled & ~offered | valued & (value?.Labelled ?? 0);
        observed.Detailed = observed.Detailed & ~offered | detailed;
        foreach (var station in new Bits(valued))
        {
            observed.Values[station] = value![station];
        }

        foreach (var station in new Bits(variable.Rules.Tolerance > 0 || Used is not null ? offered : detailed))
        {
            (observed.Reports[station], distances[station]) = (report, distance);
        }
    }

    private void Sum(TileVariable variable, long time, int block, ulong lacking, Observed observed)
    {
        var (complete, reported, used) = (lacking, lacking, Used);
        foreach (var station in new Bits(lacking))
        {
            observed.Values[station] = 0;
        }

        Used = null;
        for (var end = time; end > time - variable.SumPeriod && reported != 0; end -= variable.SumStep)
        {
            Nearest(variable.SumOf!, end, block, reported, term);
            complete &= term.Valued & ~term.Labelled;
            reported &= term.Present | term.Excluded;
            foreach (var station in new Bits(complete))
            {
                observed.Values[station] += term.Values[station];
            }
        }

        Used = used;
        foreach (var station in new Bits(complete))
        {
            var barred = Bits.Has(state.Stations.ExcludedBlocks.GetValueOrDefault(block), station)
                && state.Stations.IsExcluded(block * Column.Width + station, variable.Rules.Name, time);
            complete &= barred || Math.Abs(observed.Values[station]) > Scores.Resolution.MaxTicks ? ~(1UL << station) : ulong.MaxValue;
        }

        for (var end = time; used is not null && end > time - variable.SumPeriod; end -= variable.SumStep)
        {
            Nearest(variable.SumOf!, end, block, complete, term);
        }

        observed.Present |= complete;
        observed.Valued |= complete;
        observed.Excluded = (observed.Excluded | reported) & ~observed.Present;
    }
}
