using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Queries;

/// <summary>What has become of the values. <c>Stored = Paired + Waiting + Excluded + NotExamined</c>.</summary>
public sealed record ValueCounts
{
    public long Stored { get; init; }

    public long Paired { get; init; }

    public long Waiting => Stored - Paired - Excluded - NotExamined;

    public long Excluded => ExcludedWhy.Values.Sum();

    public required IReadOnlyDictionary<string, long> ExcludedWhy { get; init; }

    /// <summary>Usable observations from before the days that were searched for their forecasts.</summary>
    public long NotExamined { get; init; }

    public long Withdrawn { get; init; }

    public long Duplicates { get; init; }

    public long Corrections { get; init; }

    public long Superseded { get; init; }

    public long TooOld { get; init; }
}

/// <param name="Model">Null for observations.</param>
/// <param name="Variable">The variable.</param>
/// <param name="Newest">The newest issue time or report.</param>
/// <param name="Values">The counts.</param>
public sealed record FeedCounts(string? Model, string Variable, string Newest, ValueCounts Values);

public sealed record LedgerView(ValueCounts Forecasts, ValueCounts Observations, IReadOnlyList<FeedCounts> Feeds)
{
    /// <summary>Up to this many stored values, all observations are examined; beyond it, each variable's newest days.</summary>
    public const long ExamineAllUpTo = 2_000_000;

    public const int DaysExamined = 2;

    internal static async Task<LedgerView> TakeAsync(ITileSet tiles, Inventory inventory, long? from, CancellationToken cancellation)
    {
        var all = inventory.Series.Values.OrderBy(s => s.Key.Model, StringComparer.Ordinal)
            .ThenBy(s => s.Key.Variable, StringComparer.Ordinal).ToList();
        var forecasts = all.FindAll(series => series.Key.Kind == RecordKind.Forecast);
        var reports = all.FindAll(series => series.Key.Kind == RecordKind.Observation);
        var small = all.Sum(series => series.Ledger.Stored) <= ExamineAllUpTo;
        var request = new UnusedReportsRequest
        {
            Units = inventory.Units,
            FirstDays = reports.ToDictionary(
                s => s.Key.Variable,
                s => from is { } time ? Days.Of(time) : small ? s.FirstDay : Days.Of(s.Newest ?? 0) + 1 - DaysExamined),
        };
        var bands = (await tiles.EachAsync(tile => tiles.AskAsync(tile, request, cancellation))).Chunk(tiles.Layout.Bands).ToList();
        var use = reports.ToDictionary(series => series, series => bands.ConvertAll(group => Use(group, series.Key.Variable)));
        ValueCounts Reports(List<SeriesDescription> series) =>
            OfObservations(Total(series), series.Sum(s => use[s].Sum(u => u.Examined)), series.Sum(s => use[s].Sum(u => u.Waiting)));
        return new LedgerView(OfForecasts(Total(forecasts)), Reports(reports),
        [
            .. reports.Select(s => new FeedCounts(null, s.Key.Variable, Times.Format(s.NewestIssue), Reports([s]))),
            .. forecasts.Select(s => new FeedCounts(s.Key.Model, s.Key.Variable, Times.Format(s.NewestIssue), OfForecasts(s.Ledger))),
        ]);
    }

    private static Ledger Total(List<SeriesDescription> series)
    {
        var total = new Ledger();
        series.ForEach(one => total.Add(one.Ledger));
        return total;
    }

    private static ValueCounts OfForecasts(Ledger ledger) =>
        Counts(ledger, "observation_excluded", "label_against_number") with { Paired = ledger.Paired };

    private static ValueCounts OfObservations(Ledger ledger, long examined, long waiting) =>
        Counts(ledger, "exclusion", "out_of_range") with
        {
            Paired = examined - waiting,
            NotExamined = Math.Max(0, ledger.Stored - ledger.Excluded - ledger.Implausible - examined),
        };

    private static ValueCounts Counts(Ledger ledger, string excluded, string implausible) => new()
    {
        Stored = ledger.Stored,
        ExcludedWhy = new Dictionary<string, long> { [excluded] = ledger.Excluded, [implausible] = ledger.Implausible },
        Withdrawn = ledger.Withdrawn,
        Duplicates = ledger.Duplicates,
        Corrections = ledger.Corrections,
        Superseded = ledger.Superseded,
        TooOld = ledger.TooOld,
    };

    // A report waits unless some band has used it.
    private static (long Examined, long Waiting) Use(UnusedReports[] bands, string variable)
    {
        var first = bands[0].Reports[variable];
        var waiting = first.Where(report => report.Unused != 0)
            .ToDictionary(report => (report.Time, report.Block), report => report.Unused);
        var numbers = bands[0].Stations.Index().ToDictionary(station => station.Item, station => station.Index);
        foreach (var band in waiting.Count == 0 ? [] : bands[1..])
        {
            var inFirst = Array.ConvertAll(band.Stations, name => numbers.GetValueOrDefault(name, -1));
            foreach (var report in band.Reports[variable])
            {
                foreach (var bit in new Bits(report.Usable & ~report.Unused))
                {
                    var station = inFirst[report.Block * Column.Width + bit];
                    if (station >= 0 && waiting.TryGetValue((report.Time, station / Column.Width), out var mask))
                    {
                        waiting[(report.Time, station / Column.Width)] = mask & ~(1UL << station);
                    }
                }
            }
        }

        return (first.Sum(report => (long)Bits.Count(report.Usable)), waiting.Values.Sum(mask => (long)Bits.Count(mask)));
    }
}
