using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Alerts;

/// <summary>The health of a feed. The model is null for observations, and the state is <c>ok</c> or <c>late</c>.</summary>
public sealed record FeedRow(
    string? Model, string Variable, DateTime Newest, double? IntervalHours, double BehindHours, DateTime? LastArrival, string State);

/// <summary>How many values a feed had ever been sent, and when, by the wall clock, that number last grew.</summary>
public sealed record Arrival(long Values, long Time);

/// <summary>Follows every feed, and keeps the data's own clock: the newest issue or report time of any of them.</summary>
public sealed class FeedWatch(ITileSet tiles, IReadOnlyList<AlertRule> rules, Dictionary<string, Arrival> arrivals)
{
    private readonly Dictionary<SeriesKey, (long Newest, long Mark, Feed Feed)> feeds = [];

    public IReadOnlyList<FeedRow> Rows
    {
        get
        {
            var clock = Clock;
            return [.. Feeds.OrderBy(feed => feed.Key.Model, StringComparer.Ordinal)
                .ThenBy(feed => feed.Key.Variable, StringComparer.Ordinal).Select(feed => new FeedRow(
                feed.Model,
                feed.Key.Variable,
                Wording.DateOf(feed.Newest),
                feed.Interval / 3600.0,
                (clock - feed.Newest) / 3600.0,
                arrivals.TryGetValue(NameOf(feed.Key), out var arrival) ? Wording.DateOf(arrival.Time) : null,
                feed.IsLate(clock, rules.FirstOrDefault(rule => rule.Kind == RuleKind.Late
                    && rule.Covers(feed.Model, feed.Key.Variable))?.After) ? "late" : "ok"))];
        }
    }

    internal IEnumerable<Feed> Feeds => feeds.Values.Select(entry => entry.Feed);

    internal long Clock => feeds.Count == 0 ? 0 : Feeds.Max(feed => feed.Newest);

    internal long? LastArrival => arrivals.Values.Max(arrival => (long?)arrival.Time);

    /// <summary>Reads the latest times of the feeds that have changed.</summary>
    public async Task RefreshAsync(Inventory inventory, CancellationToken cancellation)
    {
        var live = inventory.Series.Values.Where(series => series.Key.Kind is RecordKind.Observation or RecordKind.Forecast
            && series.Ledger.Stored > 0).ToList();
        feeds.Keys.Except(live.Select(series => series.Key)).ToList().ForEach(key => feeds.Remove(key));
        foreach (var series in live)
        {
            var mark = ChangeMarks.Of(series);
            var known = feeds.GetValueOrDefault(series.Key);
            var isSettled = known.Feed is { Model: not null, Interval: not null } && known.Newest == series.NewestIssue
                && !known.Feed.Skipped.Any();
            if (known.Feed is null || (known.Mark != mark && !isSettled))
            {
                feeds[series.Key] = (series.NewestIssue, mark, await ReadAsync(series, inventory, cancellation));
            }
        }
    }

    /// <summary>True if anything has arrived since the last call.</summary>
    internal bool NoteArrivals(Inventory inventory, long now)
    {
        var any = false;
        foreach (var series in inventory.Series.Values.Where(series => series.Key.Kind is RecordKind.Observation or RecordKind.Forecast))
        {
            if (arrivals.GetValueOrDefault(NameOf(series.Key))?.Values != ChangeMarks.Arrived(series))
            {
                (arrivals[NameOf(series.Key)], any) = (new Arrival(ChangeMarks.Arrived(series), now), true);
            }
        }

        return any;
    }

    private static string NameOf(SeriesKey key) => $"{key.Model}\n{key.Variable}";

    private async Task<Feed> ReadAsync(SeriesDescription series, Inventory inventory, CancellationToken cancellation)
    {
        var request = new CadenceRequest { Units = inventory.Units, Series = series.Key, Lead = series.Leads.FirstOrDefault() };
        var counts = new Dictionary<long, long>();
        for (var group = 0; group < tiles.Layout.Groups; group++)
        {
            foreach (var (time, count) in await tiles.AskAsync(
                tiles.Layout.TileAt(group, tiles.Layout.BandOf(request.Lead)), request, cancellation))
            {
                counts[time] = counts.GetValueOrDefault(time) + count;
            }
        }

        if (counts.Count == 0 || series.Key.Kind == RecordKind.Forecast)
        {
            counts[series.NewestIssue] = 1;
        }

        return new Feed(series.Key, counts);
    }
}
