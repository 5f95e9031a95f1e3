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

    /// <summary>What a subtitle must say for the numbers to be read rightly.</summary>
    private static string ScopeOf(Query question, ResultTable table)
    {
        var lower = table.Columns.ToList().IndexOf("lower");
        var hasIntervals = question.Confidence is not null && lower >= 0 && table.Rows.Any(row => row[lower] is not null);
        string?[] parts =
        [
            question.By.Any(key => key.By == GroupBy.Lead) ? null
                : question.Selection.Leads.Length == 0 ? "all leads"
                : "the selected leads",
            hasIntervals ? FormattableString.Invariant($"{question.Confidence * 100:0.##}% confidence") : null,
        ];
        return string.Join(" · ", parts.OfType<string>());
    }

    private async Task AddScoresAsync(ResultTable asked)
    {
        var key = query.By is [var only] ? only.Name : null;
        if (key != "lead" || asked.Rows.Count == 0)
        {
            var kind = key switch { null => ReportSection.Plain, "station" => ReportSection.Map, _ => ReportSection.Scores };
            sections.Add(new("Scores", kind, key ?? "Scores", ScopeOf(query, asked), asked));
        }

        var byLead = query with { By = By("lead"), Confidence = query.Confidence ?? UsualLevel };
        await AddAsync("By lead", ReportSection.Scores, "lead", byLead);
        if (query.Reference is { } reference)
        {
            await AddAsync("Scorecard", ReportSection.Scorecard, reference, byLead with { Scores = [] });
        }
    }

    private async Task AddTimesAndPlacesAsync()
    {
        string[] usual =
        [
            .. selected.Select(one => Array.Find(Headlines, one.Forecast.Scores.Contains)).OfType<string>().Distinct(),
            .. query.Reference is null && selected.Exists(one => one.Forecast.Scores.Contains("me")) ? ["me"] : Array.Empty<string>(),
        ];
        var brief = query with { Scores = query.Scores.Length > 0 ? query.Scores : usual, Confidence = null };
        var step = DaysCovered() switch { > 5 * 365 => "year", > 200 => "month", > 8 => "day", _ => "time" };
        var level = step is "year" or "month" ? query.Confidence ?? UsualLevel : (double?)null;
        await AddAsync("Over time", ReportSection.Scores, step, brief with { By = By(step), Confidence = level });
        if (query.By is not [{ By: GroupBy.Station }] && catalog.Stations.Any(station => station.Lat is not null))
        {
            await AddAsync("Map", ReportSection.Map, "station", brief with { By = By("station") });
        }
    }

    private async Task AddDiagramsAsync()
    {
        foreach (var name in QueryRunner.DiagramNames.Where(name => name != Scorecard.Name))
        {
            // A threshold or edges in the query can open diagrams that the catalog does not list; the runner knows.
            var isListed = selected.Exists(one => one.Forecast.Diagrams.Contains(name));
            await AddAsync("Diagrams", ReportSection.Diagram, name, query with { By = [], Confidence = null }, isListed);
        }
    }

    private int DaysCovered()
    {
        static long Seconds(string day) => Times.TryParse(day, out var time, out _) ? time : 0;
        var first = Math.Max(query.Selection.From ?? long.MinValue, selected.Min(one => Seconds(one.Forecast.FirstDay)));
        var last = Math.Min(
            query.Selection.To ?? long.MaxValue, selected.Max(one => Seconds(one.Forecast.NewestPair ?? one.Forecast.FirstDay)));
        return (int)(Math.Min(last - first, query.Window ?? long.MaxValue) / 86_400);
    }

    /// <summary>A section that the engine refuses is left out; if it was to be expected, the report says why.</summary>
    private async Task AddAsync(string heading, string kind, string name, Query question, bool isExpected = true)
    {
        try
        {
            var table = await (kind switch
            {
                ReportSection.Diagram => runner.DiagramAsync(name, question, cancellation),
                ReportSection.Scorecard => runner.DiagramAsync(Scorecard.Name, question, cancellation),
                _ => runner.ScoresAsync(question, cancellation),
            });
            if (table.Rows.Count > 0)
            {
                sections.Add(new(heading, kind, name, ScopeOf(question, table), table));
            }
        }
        catch (QueryException refusal)
        {
            if (isExpected)
            {
                sections.Add(new(heading, kind, name, "", new ResultTable([], []) { Notes = [$"Left out: {refusal.Message}"] }));
            }
        }
    }
}
