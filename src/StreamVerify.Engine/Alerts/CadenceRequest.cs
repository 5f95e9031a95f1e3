using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Alerts;

/// <summary>Asks for a series' latest issue times, or its latest report times with the number of usable reports at each.</summary>
public sealed record CadenceRequest : TileRequest<Dictionary<long, long>>
{
    private const int ReportDays = 8;
    private const int RunDays = 60;
    private const int Runs = 16;

    public required SeriesKey Series { get; init; }

    /// <summary>Seconds. Runs are looked for at this lead, so that few pages are read.</summary>
    public int Lead { get; init; }

    internal override Dictionary<long, long> AnswerFrom(TileState state)
    {
        var times = new Dictionary<long, long>();
        if (state.AllSeries.Find(series => series.Key == Series) is not { } series)
        {
            return times;
        }

        if (Series.Kind == RecordKind.Observation)
        {
            return series.ActiveDays.All().TakeLast(ReportDays)
                .SelectMany(day => state.DaySummaries(series, day)
                .BySecond.Select(at => KeyValuePair.Create(Days.Start(day) + at.Key, at.Value))).ToDictionary();
        }

        var block = series.Stations.FindIndex(stations => stations != 0);
        var days = block < 0 ? [] : series.StoredDays.Between(int.MinValue, Days.Of(series.NewestIssue + Lead));
        var complete = long.MinValue;
        for (var back = 1; back <= Math.Min(days.Count, RunDays) && (back <= 4 || times.Keys.Count(run => run >= complete) < Runs); back++)
        {
            complete = Days.Start(days[^back]) - Lead;
            foreach (var slice in state.PageFor(series, days[^back], block).Slices.Where(slice => slice.Present != 0))
            {
                times[slice.Time - slice.Lead] = 1;
            }
        }

        // Longer leads show some earlier runs but not all, which would look like gaps.
        return times.Where(run => run.Key >= complete).ToDictionary();
    }
}
