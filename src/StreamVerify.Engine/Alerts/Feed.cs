using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Alerts;

/// <summary>The rhythm of one model's runs of a variable, or of a variable's reports. Times are the data's own, in seconds.</summary>
internal sealed class Feed
{
    private const int Hour = 3600;
    private const int FewestTimes = 3;
    private readonly long[] times;

    /// <param name="key">The series.</param>
    /// <param name="counts">Its latest times, at least one, with how many values each has.</param>
    public Feed(SeriesKey key, Dictionary<long, long> counts)
    {
        Key = key;
        var all = counts.Keys.Order().ToArray();
        var gaps = all.Zip(all.Skip(1), (earlier, later) => (double)(later - earlier)).ToArray();
        Interval = all.Length < FewestTimes ? null : (long)gaps.Order().ElementAt((gaps.Length - 1) / 2);

        // A mistyped year must not become the clock and make everything else late.
        var kept = all.Length;
        for (var i = all.Length - 1; i >= FewestTimes; i--)
        {
            if (all[i] - all[i - 1] > Math.Max(2 * Days.Seconds, 5 * Interval!.Value) && IsStray(all[..i], all[i..kept], counts))
            {
                kept = i;
            }
        }

        times = all[..kept];
    }

    public SeriesKey Key { get; }

    /// <summary>Null for observations.</summary>
    public string? Model => Key.Kind == RecordKind.Forecast ? Key.Model : null;

    public long Newest => times[^1];

    /// <summary>The usual gap; null until there are enough times to tell.</summary>
    public long? Interval { get; }

    /// <summary>The next time that should come. A pause that came at the same time a day or a week ago is expected again.</summary>
    public long? Due => Newest + (Interval is { } usual
        ? Math.Max(usual, Math.Max(GapAfter(Newest - Days.Seconds), GapAfter(Newest - 7 * Days.Seconds))) : null);

    /// <summary>Runs of the last day that later ones have passed, although they came on both days before.</summary>
    public IEnumerable<long> Skipped => Model is null
        ? []
        : times.Select(time => time + Days.Seconds)
            .Where(time => time > Newest - Days.Seconds - 1 && time < Newest && !Has(time) && Has(time - 2 * Days.Seconds));

    /// <summary>A run takes hours to compute, so it arrives well after its issue time.</summary>
    public long Grace(TimeSpan? configured) => (long?)configured?.TotalSeconds
        ?? (Model is null ? Math.Clamp(2 * (Interval ?? 0), 3 * Hour, Days.Seconds) : Math.Clamp(Interval ?? 0, 9 * Hour, Days.Seconds));

    public bool IsLate(long clock, TimeSpan? grace) => clock > Due + Grace(grace);

    private bool IsStray(long[] before, long[] after, Dictionary<long, long> counts) => Model is not null
        ? after.Length == 1
        : after.Sum(time => counts[time])
            < 0.1 * Robust.MedianOf(before.GroupBy(Days.Of).Select(day => (double)day.Sum(time => counts[time])));

    private bool Has(long time) => Array.BinarySearch(times, time) >= 0;

    private long GapAfter(long time) => Array.BinarySearch(times, time) is >= 0 and var at ? times[at + 1] - time : 0;
}
