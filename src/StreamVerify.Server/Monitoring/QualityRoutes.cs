using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Monitoring;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Monitoring;

internal sealed record ObservationsReply(IReadOnlyList<ObservationRow> Rows);

internal sealed record FlagsReply(IReadOnlyList<FlagRow> Rows);

internal sealed record ExclusionsReply(IReadOnlyList<ExclusionRow> Rows);

/// <summary>A null variable stands for all, and a null time for an open end.</summary>
internal sealed record ExclusionRow(string Id, string Station, string? Variable, DateTime? From, DateTime? To, string Reason, bool Active)
{
    public static ExclusionRow Of(Exclusion e) => new(
        e.Id,
        e.Station,
        e.Variable,
        e.From <= RecordLimits.EarliestTime ? null : Wording.DateOf(e.From),
        e.To >= RecordLimits.LatestTime ? null : Wording.DateOf(e.To),
        e.Reason,
        e.Active);
}

/// <summary>The routes for reports, their flags and their exclusion.</summary>
internal sealed class QualityRoutes(Node node, MonitoringSettings settings, IHostApplicationLifetime lifetime)
{
    private static readonly QueryParameter[] Filters =
    [
        .. QueryParser.Parameters.Where(parameter => parameter.Name is "station" or "variable" or "from" or "to"),
        new("window", "A span such as 30d. It ends at 'to', or else with the variable's newest report. The default is 7d."),
    ];

    private readonly Inspector inspector = new(node.Tiles, node.Registry, settings.Quality);

    public IEnumerable<Route> Routes =>
    [
        new(HttpMethods.Get, "/v1/observations", "get_observations", "Reports, each with its state and flags.", ObservationsAsync)
        {
            Parameters = Filters, Reply = typeof(ObservationsReply),
        },
        new(HttpMethods.Get, "/v1/flags", "get_flags", "What quality control has found.", FlagsAsync) { Parameters = Filters,
            Reply = typeof(FlagsReply) },
        new(HttpMethods.Get, "/v1/exclusions", "get_exclusions", "All exclusions, restored ones too.",
            ListAsync) { Reply = typeof(ExclusionsReply) },
        new(
            HttpMethods.Post,
            "/v1/exclusions",
            "post_exclusion",
            "Take a station's reports out of all scores, past ones too.",
            ExcludeAsync)
        {
            Access = Access.Admin,
            Consumes = [Replies.JsonType],
            Example = """{"station":"01492","variable":"t2m","from":"2026-01-05T00:00:00Z","reason":"The screen has blown over."}""",
            Reply = typeof(ExclusionRow),
        },
        new(HttpMethods.Delete, "/v1/exclusions/{id}", "delete_exclusion", "Put the reports back into the scores.", RestoreAsync)
        {
            Access = Access.Admin, Reply = typeof(ExclusionRow),
        },
    ];

    private static Query QueryOf(HttpContext http)
    {
        Submission.CheckNames(http.Request.Query.Keys, [.. Filters.Select(filter => filter.Name)]);
        return QueryRoutes.QueryOf(http.Request);
    }

    private async Task ObservationsAsync(HttpContext http)
    {
        var (query, aborted) = (QueryOf(http), http.RequestAborted);
        await Replies.JsonAsync(
            http, new ObservationsReply(await node.QueryAsync(_ => inspector.ObservationsAsync(query, aborted), aborted)));
    }

    private async Task FlagsAsync(HttpContext http)
    {
        var (query, aborted) = (QueryOf(http), http.RequestAborted);
        await Replies.JsonAsync(http, new FlagsReply(await node.QueryAsync(_ => inspector.FlagsAsync(query, aborted), aborted)));
    }

    private async Task ListAsync(HttpContext http) => await Replies.JsonAsync(
        http, new ExclusionsReply([.. (await StationsAsync(http.RequestAborted)).Exclusions.Select(ExclusionRow.Of)]));

    private async Task ExcludeAsync(HttpContext http)
    {
        var body = await Submission.ReadAsync(http, "station", "variable", "from", "to", "reason");
        var (station, variable, reason) = (body.Required("station"), body.Text("variable"), body.Required("reason"));
        var (from, to) = (body.Time("from") ?? RecordLimits.EarliestTime, body.Time("to") ?? RecordLimits.LatestTime);
        if (from >= to)
        {
            throw new QueryException("from: it must come before 'to', which is not included.");
        }

        var aborted = http.RequestAborted;
        var inventory = await node.QueryAsync(runner => runner.InventoryAsync(aborted), aborted);
        RequireKnown("station", station, [.. (await StationsAsync(aborted)).Stations.Select(known => known.Station)]);
        RequireKnown("variable", variable, [.. inventory.Series.Keys.Select(key => key.Variable).Distinct()]);

        // The id comes from what is excluded, so that repeating a request is harmless.
        await SendAsync(http, new Exclusion(Wording.IdOf(station, variable, from, to), station, variable, from, to, reason, Active: true));

        static void RequireKnown(string what, string? name, string[] known)
        {
            if (name is not null && !known.Contains(name))
            {
                throw new QueryException($"{what}: nothing has been sent for '{name}'.{Spelling.Suggest(name, known)}");
            }
        }
    }

    private async Task RestoreAsync(HttpContext http)
    {
        var id = (string)http.Request.RouteValues["id"]!;
        var exclusion = Array.Find((await StationsAsync(http.RequestAborted)).Exclusions, exclusion => exclusion.Id == id)
            ?? throw new ApiException(StatusCodes.Status404NotFound, $"There is no exclusion '{id}'. GET /v1/exclusions lists them.");
        await SendAsync(http, ExclusionPolicy.Restore(exclusion));
    }

    private async Task SendAsync(HttpContext http, Exclusion exclusion)
    {
        // A caller who hangs up must not leave it in some bands only.
        await ExclusionSender.SendAsync(node, [exclusion], lifetime.ApplicationStopping).WaitAsync(http.RequestAborted);
        if (!(await StationsAsync(http.RequestAborted)).Exclusions.Contains(exclusion))
        {
            throw new ApiException(
                StatusCodes.Status409Conflict, "A change made on another node counts as later than this one. Try again.");
        }

        await Replies.JsonAsync(http, ExclusionRow.Of(exclusion));
    }

    private Task<StationList> StationsAsync(CancellationToken cancellation) =>
        node.QueryAsync(runner => runner.StationsAsync(cancellation), cancellation);
}
