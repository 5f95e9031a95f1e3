using Microsoft.AspNetCore.Http;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;
using StreamVerify.Scores;

namespace StreamVerify.Server.Api;

/// <summary>The shape of a table in JSON: each row has the columns of the CSV as its fields.</summary>
public sealed record TableReply(IReadOnlyList<Dictionary<string, object?>> Rows, IReadOnlyList<string>? Notes = null);

public sealed record ScoreEntry(
    string Name, string Family, string Summary, string Formula, string Range, double? Perfect, string Orientation, int UnitPower,
    string Source);

public sealed record DiagramEntry(string Name, string Title, string HowToRead, bool NeedsThreshold, IReadOnlyList<string> Columns);

public sealed record CatalogReply(
    IReadOnlyList<string> Models,
    IReadOnlyList<VariableEntry> Variables,
    IReadOnlyList<string> Tags,
    int StationCount,
    IReadOnlyList<StationRecord> Stations,
    IReadOnlyList<ScoreEntry> Scores,
    IReadOnlyList<DiagramEntry> Diagrams)
{
    public static CatalogReply From(CatalogView view) => new(
        view.Models, view.Variables, view.Tags, view.StationCount, view.Stations,
        [.. ScoreCatalog.All.Select(s => new ScoreEntry(
            s.Name, s.Family, s.Summary, s.Formula, s.Range, s.Perfect, Configuration.SettingsBinder.KeyOf(s.Orientation.ToString()),
            s.UnitPower, s.Source))],
        [.. StreamVerify.Scores.Diagrams.All.Select(d => new DiagramEntry(d.Name, d.Title, d.HowToRead, d.NeedsThreshold, d.Columns))]);
}

public sealed record StationsReply(IReadOnlyList<StationRecord> Rows);

/// <summary>The routes that answer questions.</summary>
internal sealed class QueryRoutes(TimedQueries queries)
{
    private static readonly string[] TableTypes = [Replies.JsonType, "text/csv", "text/plain"];
    private static readonly QueryParameter[] Parameters = [.. QueryParser.Parameters, new("format", "json (the default), csv or table.")];

    public IEnumerable<Route> Routes =>
    [
        Table("/v1/scores", "get_scores", "Scores, one row per group, threshold and score.", ScoresAsync),
        Table("/v1/diagrams/{kind}", "get_diagram", "The data behind a diagram.", DiagramAsync) with
        {
            PathValues = [.. QueryRunner.DiagramNames],
        },
        Table("/v1/pairs", "get_pairs", "The matched pairs, streamed.", PairsAsync),
        new(HttpMethods.Get, "/v1/catalog", "get_catalog", "The known models, variables, stations, scores and diagrams.", CatalogAsync)
        {
            Reply = typeof(CatalogReply),
        },
        new(HttpMethods.Get, "/v1/stations", "get_stations", "Every station, with its position and tags.", StationsAsync)
        {
            Reply = typeof(StationsReply),
        },
    ];

    public static Query QueryOf(HttpRequest request) => QueryParser.Parse(
        request.Query.Where(parameter => parameter.Key != "format")
            .SelectMany(parameter => parameter.Value.Select(value => KeyValuePair.Create(parameter.Key, value ?? ""))));

    private static Route Table(string path, string name, string summary, RequestDelegate handle) =>
        new(HttpMethods.Get, path, name, summary, handle) { Parameters = Parameters, Produces = TableTypes, Reply = typeof(TableReply) };

    private Task ScoresAsync(HttpContext http) =>
        TableAsync(http, (runner, query, cancellation) => runner.ScoresAsync(query, cancellation));

    private Task DiagramAsync(HttpContext http)
    {
        var kind = (string)http.Request.RouteValues["kind"]!;
        return TableAsync(http, (runner, query, cancellation) => runner.DiagramAsync(kind, query, cancellation));
    }

    private async Task TableAsync(HttpContext http, Func<QueryRunner, Query, CancellationToken, Task<ResultTable>> ask)
    {
        var (query, format) = (QueryOf(http.Request), Replies.FormatOf(http.Request));
        await Replies.TableAsync(http, await queries.RunAsync(http, (runner, cancellation) => ask(runner, query, cancellation)), format);
    }

    private async Task PairsAsync(HttpContext http)
    {
        var (query, format) = (QueryOf(http.Request), Replies.FormatOf(http.Request));

        // The listing goes on at its reader's pace, so the time limit covers only its planning.
        var aborted = http.RequestAborted;
        var listing = await queries.RunAsync(http, (runner, _) => runner.PairsAsync(query, aborted));
        http.Response.ContentType = Replies.ContentTypeOf(format);
        await PairOutput.WriteAsync(
            listing,
            format,
            text => http.Response.WriteAsync(text, http.RequestAborted),
            notes =>
            {
                if (!http.Response.HasStarted)
                {
                    Replies.AddNotes(http.Response, notes);
                }
            },
            http.RequestAborted);
    }

    private async Task CatalogAsync(HttpContext http) =>
        await Replies.JsonAsync(
            http, CatalogReply.From(await queries.RunAsync(http, (runner, cancellation) => runner.CatalogAsync(cancellation))));

    private async Task StationsAsync(HttpContext http) =>
        await Replies.JsonAsync(
            http, new StationsReply((await queries.RunAsync(http, (runner, cancellation) => runner.StationsAsync(cancellation))).Stations));
}
