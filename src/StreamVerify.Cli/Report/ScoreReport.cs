using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Server.Api;

namespace StreamVerify.Cli.Report;

/// <summary>The report of <c>score</c>: the scores asked for, and the same selection in each of the dashboard's views.</summary>
internal sealed class ScoreReport(QueryRunner runner, Query query, CatalogView catalog, CancellationToken cancellation)
{
    private const double UsualLevel = 0.95;

    private static readonly string[] Headlines = ["rmse", "crps", "brier", "quantile_crps", "rps", "brier_multi", "accuracy"];

    private readonly List<(string Variable, ForecastEntry Forecast)> selected =
    [
        .. from variable in catalog.Variables
           where query.Variables.Length == 0 || query.Variables.Contains(variable.Name)
           from forecast in variable.Forecasts
           where query.Models.Length == 0 || query.Models.Contains(forecast.Model)
           select (variable.Name, forecast),
    ];

    private readonly List<ReportSection> sections = [];

    private string Pooled => query.Selection.Leads.Length == 0 ? "all leads" : "the selected leads";

    public static async Task WriteAsync(
        string path, QueryRunner runner, Query query, ResultTable asked, IReadOnlyList<string> description, CancellationToken cancellation)
    {
        var catalog = await runner.CatalogAsync(cancellation);
        var report = new ScoreReport(runner, query, catalog, cancellation);
        await report.AddScoresAsync(asked);
        if (asked.Rows.Count > 0)
        {
            await report.AddTimesAndPlacesAsync();
            await report.AddDiagramsAsync();
        }

        ReportWriter.Write(path, "Verification report", description, CatalogReply.From(catalog), report.sections);
    }

    private static GroupColumn[] By(string key) => QueryParser.Parse([new("by", key)]).By;

    private async Task AddScoresAsync(ResultTable asked)
    {
        var key = query.By is [var only] ? only.Name : query.By.Length == 0 ? "none" : null;
        var byLead = query with { By = By("lead"), Confidence = query.Confidence ?? UsualLevel };
        if (key != "lead" || asked.Rows.Count == 0)
        {
            var kind = key switch { null => ReportSection.Plain, "station" => ReportSection.Map, _ => ReportSection.Scores };
            sections.Add(new("Scores", kind, key ?? "Scores", Level(query), asked));
        }

        await AddAsync("By lead", ReportSection.Scores, "lead", Level(byLead), () => runner.ScoresAsync(byLead, cancellation));
        if (query.Reference is { } reference)
        {
            var card = byLead with { Scores = [] };
            await AddAsync("Scorecard", ReportSection.Scorecard, reference, Level(card), () => runner.DiagramAsync(Scorecard.Name, card, cancellation));
        }

        static string Level(Query query) => query.Confidence is { } level ? FormattableString.Invariant($"confidence level {level * 100:0.##}%") : "";
    }

    private async Task AddTimesAndPlacesAsync()
    {
        string[] usual =
        [
            .. selected.Select(one => Array.Find(Headlines, one.Forecast.Scores.Contains)).OfType<string>().Distinct(),
            .. selected.Exists(one => one.Forecast.Scores.Contains("me")) ? ["me"] : Array.Empty<string>(),
        ];
        var brief = query with { Scores = query.Scores.Length > 0 ? query.Scores : usual, Confidence = null };
        var step = DaysCovered() switch { > 5 * 365 => "year", > 200 => "month", > 8 => "day", _ => "time" };
        var overTime = brief with { By = By(step), Confidence = step is "year" or "month" ? query.Confidence ?? UsualLevel : null };
        await AddAsync("Over time", ReportSection.Scores, step, Pooled, () => runner.ScoresAsync(overTime, cancellation));
        if (query.By is not [{ By: GroupBy.Station }] && catalog.Stations.Any(station => station.Lat is not null))
        {
            await AddAsync("Map", ReportSection.Map, "station", Pooled, () => runner.ScoresAsync(brief with { By = By("station") }, cancellation));
        }
    }

    private async Task AddDiagramsAsync()
    {
        foreach (var name in QueryRunner.DiagramNames.Where(name => name != Scorecard.Name))
        {
            // A threshold or edges in the query can open diagrams that the catalog does not list; the runner knows.
            var isListed = selected.Exists(one => one.Forecast.Diagrams.Contains(name));
            await AddAsync("Diagrams", ReportSection.Diagram, name, Pooled, () => runner.DiagramAsync(name, query with { By = [] }, cancellation), isListed);
        }
    }

    private int DaysCovered()
    {
        static long Seconds(string day) => Times.TryParse(day, out var time, out _) ? time : 0;
        var first = Math.Max(query.Selection.From ?? long.MinValue, selected.Min(one => Seconds(one.Forecast.FirstDay)));
        var last = Math.Min(query.Selection.To ?? long.MaxValue, selected.Max(one => Seconds(one.Forecast.NewestPair ?? one.Forecast.FirstDay)));
        return (int)(Math.Min(last - first, query.Window ?? long.MaxValue) / 86_400);
    }

    /// <summary>A section that the engine refuses is left out; if it was to be expected, the report says why.</summary>
    private async Task AddAsync(string heading, string kind, string name, string scope, Func<Task<ResultTable>> ask, bool isExpected = true)
    {
        try
        {
            if (await ask() is { Rows.Count: > 0 } table)
            {
                sections.Add(new(heading, kind, name, scope, table));
            }
        }
        catch (QueryException refusal)
        {
            if (isExpected)
            {
                sections.Add(new(heading, kind, name, scope, new ResultTable([], []) { Notes = [$"Left out: {refusal.Message}"] }));
            }
        }
    }
}
