using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Alerts;

/// <summary>Tells when history is pouring in. Half-loaded data looks full of faults, and evaluating it would slow the load.</summary>
internal sealed class BackfillGuard(TimeSpan quiet)
{
    private const int RacingSeconds = 36 * 3600;
    private const int FloodValuesPerSecond = 100_000;
    private static readonly TimeSpan Lookback = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(10);

    private readonly Dictionary<SeriesKey, (int FirstDay, long Newest, DateTime At)> seen = [];
    private readonly HashSet<string> rewritten = [];
    private (long Values, DateTime At)? arrived;
    private long? lastClock;
    private DateTime began;
    private DateTime until;
    private DateTime racingUntil;

    /// <summary>A long load of old data must not blind the live alerts for ever; only a racing data clock holds them longer.</summary>
    public bool Holds(DateTime now) => now < racingUntil || (now < until && now - began < LongestHold);

    /// <summary>Call it at every tick, whether or not the inventory has changed.</summary>
    public void Observe(Inventory inventory, DateTime now)
    {
        var feeds = inventory.Series.Values.Where(series => series.Key.Kind != RecordKind.Climatology && series.Ledger.Stored > 0).ToList();
        var (values, clock) = (feeds.Sum(ChangeMarks.Arrived), feeds.Max(series => (long?)series.NewestIssue));
        var pouring = arrived is not var (before, at) || values - before > FloodValuesPerSecond * Math.Max(1, (now - at).TotalSeconds);
        foreach (var series in feeds.Where(series => Leaps(series, now) && arrived is not null))
        {
            pouring = true;
            rewritten.Add(series.Key.Variable);
            racingUntil = series.NewestIssue == clock && series.NewestIssue > lastClock ? now + quiet : racingUntil;
        }

        (arrived, lastClock) = ((values, now), clock);
        if (pouring)
        {
            (began, until) = (now < until ? began : now, now + quiet);
        }
    }

    /// <summary>Once the load is over, the variables whose history it changed.</summary>
    public List<string> TakeRewritten(DateTime now)
    {
        List<string> variables = now < until ? [] : [.. rewritten];
        rewritten.ExceptWith(variables);
        return variables;
    }

    private bool Leaps(SeriesDescription series, DateTime now)
    {
        var leaps = !seen.TryGetValue(series.Key, out var last) || series.FirstDay < last.FirstDay
            || series.NewestIssue - last.Newest > RacingSeconds;
        if (leaps || now - last.At > Lookback)
        {
            seen[series.Key] = (series.FirstDay, series.NewestIssue, now);
        }

        return leaps;
    }
}
