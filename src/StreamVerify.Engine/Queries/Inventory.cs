using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>A model and variable that can be scored. A wind given only as components is one, although no record names it.</summary>
public sealed record Subject(string Model, string Variable, SeriesDescription Series, WindSettings? Wind)
{
    public ForecastKinds Kinds => Wind is not null
        ? ForecastKinds.Wind
        : Series.Slots.Aggregate(SingleKinds, (kinds, slot) => kinds | KindOf(slot.Kind));

    public IEnumerable<Event> IssuedEvents =>
        Series.Slots.Where(slot => slot.Kind == SlotKind.Probability).Select(slot => slot.Event).Order();

    private ForecastKinds SingleKinds => (Series.Numbers > 0 ? ForecastKinds.Value : 0) | (Series.Labels > 0 ? ForecastKinds.Label : 0);

    private static ForecastKinds KindOf(SlotKind slot) => slot switch
    {
        SlotKind.Member => ForecastKinds.Members,
        SlotKind.Probability => ForecastKinds.EventProbabilities,
        SlotKind.Category => ForecastKinds.CategoryProbabilities,
        SlotKind.Quantile => ForecastKinds.Quantiles,
        SlotKind.Statistic => ForecastKinds.Field,
        _ => ForecastKinds.None,
    };
}

/// <summary>What all tiles together hold at one moment.</summary>
public sealed class Inventory
{
    private Inventory(TileLayout layout, Rulebook rules, Dictionary<string, string> units, TileDescription[] tiles)
    {
        Units = units;
        Revision = tiles.Sum(tile => tile.Revision);
        Tags = [.. tiles.SelectMany(tile => tile.Tags).Distinct().Order(StringComparer.Ordinal)];
        FoundStations = tiles.SelectMany(tile => tile.FoundStations).ToHashSet();
        Series = tiles
            .SelectMany((tile, index) => tile.Series.Where(series => series.Key.Kind == RecordKind.Forecast || layout.IsFirstBand(index)))
            .GroupBy(series => series.Key).ToDictionary(parts => parts.Key, parts => Merge([.. parts]));
        var forecasts = Series.Values.Where(series => series.Key.Kind == RecordKind.Forecast && series.Ledger.Stored > 0).ToList();
        var subjects = forecasts
            .Select(series => new Subject(series.Key.Model, series.Key.Variable, series, WindOf(rules, series.Key.Variable))).ToList();
        foreach (var (name, wind) in rules.Winds)
        {
            subjects.AddRange(forecasts
                .Where(east =>
                    east.Key.Variable == wind.U && Forecasts(east.Key.Model, wind.V!) is not null
                        && Forecasts(east.Key.Model, name) is null)
                .Select(
                    east => new Subject(
                        east.Key.Model, name, east with { Newest = east.Newest ?? Observations(wind.Direction ?? name)?.Newest }, wind)));
        }

        Subjects = [.. subjects.OrderBy(s => s.Model, StringComparer.Ordinal).ThenBy(s => s.Variable, StringComparer.Ordinal)];
    }

    /// <summary>Grows with every batch that any tile applies, across restarts.</summary>
    public long Revision { get; }

    public Dictionary<string, string> Units { get; }

    public IReadOnlyDictionary<SeriesKey, SeriesDescription> Series { get; }

    /// <summary>By model, then variable.</summary>
    public IReadOnlyList<Subject> Subjects { get; }

    public IReadOnlyList<string> Tags { get; }

    internal HashSet<string> FoundStations { get; }

    public SeriesDescription? Observations(string variable) => Find(RecordKind.Observation, "", variable);

    public SeriesDescription? Climatology(string variable) => Find(RecordKind.Climatology, "", variable);

    public SeriesDescription? Forecasts(string model, string variable) => Find(RecordKind.Forecast, model, variable);

    internal static async Task<Inventory> TakeAsync(
        ITileSet tiles, VariableRegistry registry, string[] stations, CancellationToken cancellation)
    {
        var request = new DescribeRequest { Units = registry.CurrentUnits(), Stations = stations };
        return new Inventory(
            tiles.Layout, registry.Rules, request.Units, await tiles.EachAsync(tile => tiles.AskAsync(tile, request, cancellation)));
    }

    private SeriesDescription? Find(RecordKind kind, string model, string variable) =>
        Series.GetValueOrDefault(new SeriesKey(kind, model, variable)) is { Ledger.Stored: > 0 } series ? series : null;

    // A variable in degrees of angle lives on the circle even if no speed goes with it.
    private WindSettings? WindOf(Rulebook rules, string variable) =>
        (rules.Winds.GetValueOrDefault(variable) is { } wind && wind.Direction == variable ? wind : null)
        ?? rules.Winds.Values.FirstOrDefault(other => other.Direction == variable)
        ?? (Units.GetValueOrDefault(variable) == "deg" ? new WindSettings { Direction = variable } : null);

    private static SeriesDescription Merge(SeriesDescription[] parts)
    {
        var ledger = new Ledger();
        Array.ForEach(parts, part => ledger.Add(part.Ledger));
        return new SeriesDescription
        {
            Key = parts[0].Key,
            Ledger = ledger,
            Labels = parts.Sum(part => part.Labels),
            Numbers = parts.Sum(part => part.Numbers),
            Slots = [.. parts.SelectMany(part => part.Slots).Distinct()],
            Leads = [.. parts.SelectMany(part => part.Leads).Distinct().Order()],
            FirstDay = parts.Min(part => part.FirstDay),
            LastDay = parts.Max(part => part.LastDay),
            Newest = parts.Max(part => part.Newest),
            NewestIssue = parts.Max(part => part.NewestIssue),
        };
    }
}
