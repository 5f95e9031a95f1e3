using System.Globalization;
using System.Text.Json;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>What one model forecasts of one variable, and what can be asked of it.</summary>
public sealed record ForecastEntry(
    string Model,
    IReadOnlyList<string> Kinds,
    IReadOnlyList<double> Leads,
    int Members,
    IReadOnlyList<string> Thresholds,
    IReadOnlyList<double> Levels,
    string FirstDay,
    string LastDay,
    string NewestIssue,
    string? NewestPair,
    IReadOnlyList<string> Scores,
    IReadOnlyList<string> Diagrams);

public sealed record VariableEntry(
    string Name,
    string? Unit,
    double Resolution,
    IReadOnlyList<string> Thresholds,
    IReadOnlyList<double> Edges,
    IReadOnlyList<string> Categories,
    string? NewestObservation,
    bool HasClimatology,
    IReadOnlyList<ForecastEntry> Forecasts);

/// <summary>What is known: names, and what each holds.</summary>
public sealed record CatalogView(
    IReadOnlyList<string> Models,
    IReadOnlyList<VariableEntry> Variables,
    IReadOnlyList<string> Tags,
    int StationCount,
    IReadOnlyList<StationRecord> Stations)
{
    /// <summary>The catalog lists this many stations; the route for stations lists all.</summary>
    public const int MaxStations = 10_000;

    internal static string Describe(ForecastKinds kinds) => string.Join(" and ", KindNames(kinds)).Replace('_', ' ');

    internal static string[] DiagramsFor(ScoreRequest request) =>
        [.. Diagrams.All.Select(diagram => diagram.Name).Where(name => Diagrams.Applies(name, request))];

    internal static CatalogView From(Inventory inventory, VariableRegistry registry, IReadOnlyList<StationRecord> stations) => new(
        [.. inventory.Subjects.Select(subject => subject.Model).Distinct()],
        [.. inventory.Series.Keys.Select(key => key.Variable).Union(inventory.Subjects.Select(subject => subject.Variable))
            .Order(StringComparer.Ordinal).Select(name => Variable(name, inventory, registry))],
        inventory.Tags,
        stations.Count,
        [.. stations.Take(MaxStations)]);

    private static string[] KindNames(ForecastKinds kinds) =>
        [.. Enum.GetValues<ForecastKinds>().Where(kind => kind != 0 && kinds.HasFlag(kind))
            .Select(kind => JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString()))];

    private static VariableEntry Variable(string name, Inventory inventory, VariableRegistry registry)
    {
        var rules = registry.Rules.For(name);
        return new VariableEntry(
            name,
            inventory.Units.GetValueOrDefault(name),
            rules.Resolution.Step,
            [.. rules.Events.Select(e => e.ToString(rules.Resolution))],
            rules.Settings.Edges,
            registry.Categories(name),
            inventory.Observations(name)?.Newest is { } newest ? Times.Format(newest) : null,
            inventory.Climatology(name) is not null,
            [.. inventory.Subjects.Where(subject => subject.Variable == name)
                .Select(subject => Forecast(subject, QueryPlan.RequestFor(subject, new Query(), inventory, registry)))]);
    }

    private static ForecastEntry Forecast(Subject subject, ScoreRequest request)
    {
        var series = subject.Series;
        return new ForecastEntry(
            subject.Model,
            KindNames(subject.Kinds),
            Array.ConvertAll(series.Leads, Leads.ToHours),
            series.Slots.Count(slot => slot.Kind == SlotKind.Member),
            [.. subject.IssuedEvents.Select(e => e.ToString(request.Resolution))],
            [.. series.Slots.Where(slot => slot.Kind == SlotKind.Quantile).Select(slot => (double)slot.Number / Probability.One).Order()],
            Days.Date(series.FirstDay).ToString("O", CultureInfo.InvariantCulture),
            Days.Date(series.LastDay).ToString("O", CultureInfo.InvariantCulture),
            Times.Format(series.NewestIssue),
            series.Newest is { } newest ? Times.Format(newest) : null,
            ScoreCatalog.Applicable(request),
            DiagramsFor(request));
    }
}
