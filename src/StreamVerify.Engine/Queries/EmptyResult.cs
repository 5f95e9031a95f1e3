using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Queries;

/// <summary>Works out why a query matched nothing.</summary>
internal sealed class EmptyResult(ITileSet tiles, VariableRegistry registry, QueryPlan plan, CancellationToken cancellation)
{
    private const int SubjectsExplained = 3;

    public async Task<List<string>> ExplainAsync()
    {
        if (plan.Inventory.Subjects.Count == 0)
        {
            return
            [
                plan.Inventory.Series.Count == 0
                    ? "No forecasts or observations have arrived."
                    : "No forecasts have arrived, so the observations are waiting.",
            ];
        }

        if (plan.Subjects.Length == 0)
        {
            var known = string.Join(", ", plan.Inventory.Subjects.Take(10).Select(s => $"{s.Model} {s.Variable}"));
            return plan.Notes.Count > 0 ? [] : [$"No model but the reference forecasts the selected variables. There are: {known}."];
        }

        var reasons = new List<string>();
        foreach (var subject in plan.Subjects.Take(SubjectsExplained))
        {
            reasons.Add(
                $"{subject.Model} {subject.Variable}: "
                + $"{(subject.Series.Ledger.Paired > 0 ? Filtered(subject.Series) : await UnpairedAsync(subject))}");
        }

        return reasons;
    }

    /// <summary>A note for each station of the filter that no tile knows.</summary>
    public async Task<IEnumerable<string>> UnknownStationsAsync()
    {
        var unknown = plan.Selection.Stations.Where(name => !plan.Inventory.FoundStations.Contains(name)).Take(5).ToList();
        var known = unknown.Count == 0 ? [] : await StationsAsync(null);
        return unknown.Select(name => $"There is no station '{name}'.{Spelling.Suggest(name, known)}");
    }

    private static string Span(SeriesDescription series) =>
        string.Create(CultureInfo.InvariantCulture, $"{Days.Date(series.FirstDay):yyyy-MM-dd} to {Days.Date(series.LastDay):yyyy-MM-dd}");

    private string Filtered(SeriesDescription series)
    {
        var selection = plan.Selection;
        if (!series.Leads.Any(selection.HasLead))
        {
            return string.Create(
                CultureInfo.InvariantCulture,
                $"no lead is selected; there are {series.Leads.Length} from {Leads.ToHours(series.Leads[0])} to {Leads.ToHours(series.Leads[^1])} h.");
        }

        if (selection.From > series.Newest || selection.LastDay < series.FirstDay)
        {
            return $"no pair lies in the selected time; the forecasts are valid from {Span(series)}, "
                + $"and the newest pair is at {Times.Format(series.Newest!.Value)}.";
        }

        return plan.Query.Equalize
            ? "the selected models have no case in common. Select fewer, or leave out equalize."
            : $"{series.Ledger.Paired} values are paired, but none passes all the filters and suits the scores asked for.";
    }

    private async Task<string> UnpairedAsync(Subject subject)
    {
        var forecasts = subject.Series;
        var source = registry.Rules.For(subject.Variable).Settings.Accumulate?.From;
        if ((plan.Inventory.Observations(subject.Variable) ?? plan.Inventory.Observations(source ?? "")) is not { } reports)
        {
            var observed = plan.Inventory.Series.Keys.Where(key => key.Kind == RecordKind.Observation)
                .Select(key => key.Variable)
                .Except([subject.Variable]);
            var nearest = Spelling.Nearest(subject.Variable, observed);
            return $"there are no observations of '{subject.Variable}'."
                + (nearest is null ? "" : $" The nearest observed variable is '{nearest}'; names must match exactly.");
        }

        if (forecasts.Ledger.Implausible > 0)
        {
            return "one side has labels and the other numbers. Send the same kind on both, or configure edges and categories.";
        }

        if (forecasts.Ledger.Excluded > 0)
        {
            return $"its observations are excluded ({reports.Ledger.Implausible} out of range, {reports.Ledger.Excluded} by an exclusion). "
                + $"Check their unit, and variables.{subject.Variable}.range.";
        }

        var (forecastStations, observedStations) = (await StationsAsync(forecasts.Key), await StationsAsync(reports.Key));
        if (!forecastStations.Overlaps(observedStations))
        {
            var example = forecastStations.Min!;
            return $"the forecasts and observations have no station in common: for example '{example}' is forecast and "
                + $"'{Spelling.Nearest(example, observedStations)}' is observed. Names are compared as text.";
        }

        return forecasts.LastDay + 1 < reports.FirstDay || reports.LastDay + 1 < forecasts.FirstDay
            ? $"the times never coincide: the forecasts are valid from {Span(forecasts)} and the observations from {Span(reports)}."
            : $"the times never coincide at any station: for example a forecast is valid at "
                + $"{Times.Format(forecasts.NewestIssue + forecasts.Leads[0])} and an observation at {Times.Format(reports.NewestIssue)}. "
                + $"Check time zones and leads, or set variables.{subject.Variable}.tolerance.";
    }

    private async Task<SortedSet<string>> StationsAsync(SeriesKey? series)
    {
        var request = new StationsRequest { Series = series is null ? [] : [series] };
        var lists = await tiles.EachAsync(tile => tiles.AskAsync(tile, request, cancellation));
        return new SortedSet<string>(lists.SelectMany(list => list.Stations).Select(station => station.Station), StringComparer.Ordinal);
    }
}
