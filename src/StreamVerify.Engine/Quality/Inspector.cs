using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Quality;

/// <summary>A report. Its value is a number or a label.</summary>
public sealed record ObservationRow(
    string Station, string Variable, DateTime Time, object Value, string State, IReadOnlyList<string> Flags);

public sealed record FlagRow(string Station, string Variable, DateTime Time, double Value, string Check, string Detail);

/// <summary>All that the checks of one variable need.</summary>
internal sealed record Inspection(QualitySettings Settings, CheckLimits Limits, ReportSheet Sheet, Network Network)
{
    public QualityChecks Checks { get; } = new(Limits, Sheet, Network);
}

/// <summary>
/// Reads reports and checks them. Flags are not stored but worked out from the current values, so they follow every correction.
/// </summary>
public sealed class Inspector(ITileSet tiles, VariableRegistry registry, QualitySettings settings)
{
    public const int MaxRows = 100_000;

    private const int DefaultWindow = 7 * Days.Seconds;
    private const int ModelsConsulted = 3;

    public Task<List<ObservationRow>> ObservationsAsync(Query query, CancellationToken cancellation) =>
        ListAsync(query, ObservationsOf, cancellation);

    public Task<List<FlagRow>> FlagsAsync(Query query, CancellationToken cancellation) => ListAsync(
        query,
        (inspection, station, from, to) => inspection.Checks.FlagsOf(station, from, to).Select(flag => new FlagRow(
            station, inspection.Limits.Variable, Wording.DateOf(flag.Report.Time), flag.Report.Value, OutgoingJson.NameOf(
                flag.Check), flag.Detail)),
        cancellation);

    /// <summary>
    /// The models with short leads to set reports against: first those that cover the time, then single values, then the fullest.
    /// </summary>
    internal string[] ModelsFor(Inventory inventory, string variable, long time) =>
    [
        .. inventory.Subjects
            .Where(s => s.Variable == variable && s.Kinds.HasFlag(ForecastKinds.Value) | s.Kinds.HasFlag(ForecastKinds.Members))
            .Where(s => s.Series.Leads.Any(lead => lead > 0 && tiles.Layout.BandOf(lead) == 0))
            .OrderByDescending(s => s.Series.FirstDay <= Days.Of(time) && s.Series.NewestIssue >= time - 2 * Days.Seconds)
            .ThenByDescending(s => s.Series.Numbers).ThenByDescending(s => s.Series.Ledger.Paired)
            .Take(ModelsConsulted).Select(s => s.Model),
    ];

    /// <summary>Reads what the checks of a span need: a margin on both sides and, if stations are named, their neighbours.</summary>
    internal async Task<Inspection> InspectAsync(Network network, ReportsRequest span, CancellationToken cancellation)
    {
        var limits = new CheckLimits(registry.Rules.For(span.Variable), span.Units.GetValueOrDefault(span.Variable), settings);
        var request = span with
        {
            From = span.From - QualityChecks.Margin(limits),
            To = span.To + QualityChecks.Margin(limits),
            Stations = [.. span.Stations.Concat(span.Stations.SelectMany(network.NeighboursOf)).Distinct()],
        };
        return new Inspection(settings, limits, await ReportSheet.ReadAsync(tiles, request, cancellation), network);
    }

    internal ReportsRequest Span(Inventory inventory, string variable, long from, long to) => new()
    {
        Units = inventory.Units,
        Variable = variable,
        Models = ModelsFor(inventory, variable, Math.Min(to, inventory.Observations(variable)?.NewestIssue ?? to)),
        From = from,
        To = to,
    };

    private static IEnumerable<ObservationRow> ObservationsOf(Inspection inspection, string station, long from, long to)
    {
        var flags = inspection.Checks.FlagsOf(station, from, to)
            .ToLookup(flag => flag.Report.Time, flag => OutgoingJson.NameOf(flag.Check));
        return inspection.Sheet.Tracks[station].Where(report => report.Time >= from && report.Time < to).Select(report => new ObservationRow(
            station,
            inspection.Limits.Variable,
            Wording.DateOf(report.Time),
            inspection.Sheet.Labels.GetValueOrDefault((station, report.Time)) ?? (object)report.Value,
            OutgoingJson.NameOf(report.State),
            [.. flags[report.Time]]));
    }

    private async Task<List<T>> ListAsync<T>(Query query, Func<Inspection, string, long, long, IEnumerable<T>> rowsOf,
        CancellationToken cancellation)
    {
        var inventory = await Inventory.TakeAsync(tiles, registry, [], cancellation);
        var network = new Network(await Network.ListAsync(tiles, cancellation), settings.NeighbourKilometres);
        var (rows, selection) = (new List<T>(), query.Selection);
        var observed = inventory.Series.Values.Where(series => series.Key.Kind == RecordKind.Observation && series.Ledger.Stored > 0)
            .Where(series => query.Variables.Length == 0 || query.Variables.Contains(series.Key.Variable));
        foreach (var series in observed.OrderBy(series => series.Key.Variable, StringComparer.Ordinal))
        {
            var to = selection.To ?? selection.From + query.Window ?? series.NewestIssue + 1;
            var from = selection.From ?? to - (query.Window ?? DefaultWindow);
            var inspection = await InspectAsync(
                network, Span(inventory, series.Key.Variable, from, to) with { Stations = selection.Stations }, cancellation);
            var stations = selection.Stations.Length == 0
                ? inspection.Sheet.Tracks.Keys : inspection.Sheet.Tracks.Keys.Intersect(selection.Stations);
            foreach (var station in stations.Order(StringComparer.Ordinal))
            {
                rows.AddRange(rowsOf(inspection, station, from, to));
                if (rows.Count > MaxRows)
                {
                    throw new QueryException($"The result has more than {MaxRows} rows. Give a station, a variable or a shorter window.");
                }
            }
        }

        return rows;
    }
}
