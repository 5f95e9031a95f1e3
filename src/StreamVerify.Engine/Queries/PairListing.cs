using System.Runtime.CompilerServices;
using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Queries;

/// <summary>
/// The matched pairs of a query, in the layout that <c>score</c> reads, by model, variable, valid time, lead and station.
/// </summary>
public sealed class PairListing
{
    private const int ValuesPerStep = 100_000;

    private static readonly Dictionary<SlotKind, string> SlotColumns = new()
    {
        [SlotKind.Member] = "member",
        [SlotKind.Probability] = "threshold",
        [SlotKind.Category] = "category",
        [SlotKind.Quantile] = "level",
    };

    private readonly ITileSet tiles;
    private readonly QueryPlan plan;
    private readonly SlotKind[] slotKinds;
    private readonly Func<bool, Task<IReadOnlyList<string>>> notes;

    internal PairListing(ITileSet tiles, QueryPlan plan, Func<bool, Task<IReadOnlyList<string>>> notes)
    {
        (this.tiles, this.plan, this.notes) = (tiles, plan, notes);
        slotKinds = [.. SlotColumns.Keys.Where(kind => (kind != SlotKind.Member || plan.Query.Members)
            && plan.Subjects.Any(subject => subject.Wind is null && subject.Series.Slots.Any(slot => slot.Kind == kind)))];
        Columns =
        [
            "model", "station", "variable", "issued", "lead", .. slotKinds.Select(kind => SlotColumns[kind]), "forecast", "observation",
        ];
    }

    public IReadOnlyList<string> Columns { get; }

    /// <summary>Whether any pair has been listed so far.</summary>
    public bool Any { get; private set; }

    /// <summary>Call it after the pairs have been read: it explains an empty listing.</summary>
    public Task<IReadOnlyList<string>> NotesAsync() => notes(!Any);

    /// <summary>A few days at a time, so that memory does not grow with the listing.</summary>
    public async IAsyncEnumerable<(SeriesQuery Series, List<MatchedPair> Pairs)> StepsAsync(
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (var (subject, series) in plan.Subjects.Zip(plan.Series))
        {
            var (stored, selection) = (subject.Series, plan.Selection);
            var step = (int)Math.Clamp(ValuesPerStep * (stored.LastDay - stored.FirstDay + 1L) / stored.Ledger.Stored, 1, 100);
            for (var day = Math.Max(stored.FirstDay, selection.FirstDay); day <= Math.Min(stored.LastDay, selection.LastDay); day += step)
            {
                var request = new PairsRequest
                {
                    Units = plan.Inventory.Units,
                    Series = series,
                    Members = plan.Query.Members,
                    Selection = selection with
                    {
                        From = Math.Max(Days.Start(day), selection.From ?? long.MinValue),
                        To = Math.Min(Days.Start(day + step), selection.To ?? long.MaxValue),
                    },
                };
                var pairs = (await tiles.EachAsync(tile => tiles.AskAsync(tile, request, cancellation))).SelectMany(part => part).ToList();
                pairs.Sort(Compare);
                Any |= pairs.Count > 0;
                yield return (series, pairs);
            }
        }
    }

    public object?[] Row(SeriesQuery series, MatchedPair pair) =>
    [
        series.Model, pair.Station, series.Variable, Times.Format(pair.Time - pair.Lead), Leads.ToHours(pair.Lead),
        .. slotKinds.Select(object? (kind) => pair.Slot.Kind != kind ? null : kind switch
        {
            SlotKind.Probability => new Threshold(pair.Slot.Comparison, pair.Slot.Number).ToString(),
            SlotKind.Category => pair.Slot.Label,
            _ => pair.Slot.Number,
        }),
        pair.ForecastLabel ?? (object?)pair.Forecast, pair.ObservationLabel ?? (object?)pair.Observation,
    ];

    private static int Compare(MatchedPair a, MatchedPair b) =>
        (a.Time, a.Lead).CompareTo((b.Time, b.Lead)) is var byTime and not 0 ? byTime
        : string.CompareOrdinal(a.Station, b.Station) is var byStation and not 0 ? byStation
        : (a.Slot.Kind, a.Slot.Comparison, a.Slot.Number).CompareTo((b.Slot.Kind, b.Slot.Comparison, b.Slot.Number))
            is var bySlot and not 0 ? bySlot
        : string.CompareOrdinal(a.Slot.Label, b.Slot.Label) is var byLabel and not 0 ? byLabel
        : (a.Forecast, a.Observation).CompareTo((b.Forecast, b.Observation));
}
