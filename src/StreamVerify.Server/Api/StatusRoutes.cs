using Microsoft.AspNetCore.Http;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Server.Security;

namespace StreamVerify.Server.Api;

public sealed record RefusedCounts(long Records, IReadOnlyDictionary<string, long> Why);

public sealed record LedgerReply(
    ValueCounts Forecasts, ValueCounts Observations, RefusedCounts Refused, IReadOnlyDictionary<string, long> UnknownFields);

public sealed record TilesReply(int StationGroups, IReadOnlyList<double> LeadEdges, int Count);

/// <param name="Version">StreamVerify's.</param>
/// <param name="Ready">What <c>/readyz</c> says.</param>
/// <param name="Problems">Why the node is not ready.</param>
/// <param name="Warnings">What someone should look into.</param>
/// <param name="Store">The kind of database, and where it is.</param>
/// <param name="Tiles">The layout.</param>
/// <param name="Nodes">The members of the cluster.</param>
/// <param name="Kafka">This node's consumer; null without brokers.</param>
/// <param name="Ledger">Null while a tile or the store is unavailable.</param>
/// <param name="Feeds">The ledger for each model and variable.</param>
public sealed record StatusReply(
    string Version,
    bool Ready,
    IReadOnlyList<string> Problems,
    IReadOnlyList<string> Warnings,
    string Store,
    TilesReply Tiles,
    IReadOnlyList<ClusterMember> Nodes,
    KafkaStatus? Kafka,
    LedgerReply? Ledger,
    IReadOnlyList<FeedCounts>? Feeds);

public sealed record ProbeReply(string Status);

/// <summary>The routes that say how the service is.</summary>
internal sealed class StatusRoutes(Node node, NodeHealth health, KafkaService kafka, TimedQueries queries)
{
    public static string Version { get; } = typeof(StatusRoutes).Assembly.GetName().Version!.ToString(3);

    public IEnumerable<Route> Routes =>
    [
        new(HttpMethods.Get, "/v1/status", "get_status", "Lag, and what has become of every value.", StatusAsync)
        {
            Parameters = [new("from", "Sort observations into paired and waiting from this time on.")],
            Reply = typeof(StatusReply),
        },
        new(HttpMethods.Get, "/healthz", "get_health", "The process is alive.", http => Replies.JsonAsync(http, new ProbeReply("alive")))
        {
            Access = Access.Public,
            Reply = typeof(ProbeReply),
        },
        new(
            HttpMethods.Get,
            "/readyz",
            "get_readiness",
            "The store, every tile and the brokers are working; otherwise a 503, which tells a reader why.",
            ReadyAsync)
        {
            Access = Access.Public,
            Reply = typeof(ProbeReply),
        },
    ];

    private Task ReadyAsync(HttpContext http) => health.Problems is { Count: > 0 } problems
        ? Replies.ProblemAsync(
            http,
            StatusCodes.Status503ServiceUnavailable,
            AccessMiddleware.LevelOf(http) >= Access.Read
                ? string.Join(" ", problems)
                : "The node is not ready. Ask with a token to learn why.")
        : Replies.JsonAsync(http, new ProbeReply("ready"));

    private async Task StatusAsync(HttpContext http)
    {
        long? from = http.Request.Query["from"].ToString() is not { Length: > 0 } text ? null
            : Times.TryParse(text, out var time, out var reason) ? time
            : throw new QueryException($"from: {reason}");
        var layout = node.Tiles.Layout;
        var status = new StatusReply(
            Version, true, [], [.. node.Registry.Warnings], node.Store.Description,
            new TilesReply(layout.Groups, [.. layout.LeadEdges.Select(Leads.ToHours)], layout.Count), node.Members, kafka.Status, null,
            null);
        List<string> problems = [];
        try
        {
            var edge = node.Edge.Total();
            var values = await queries.RunAsync(http, (runner, cancellation) => runner.LedgerAsync(from, cancellation));
            status = status with
            {
                Warnings = [.. status.Warnings.Union(edge.Warnings)],
                Ledger = new LedgerReply(
                    values.Forecasts, values.Observations, new RefusedCounts(edge.Refused.Values.Sum(), edge.Refused), edge.UnknownFields),
                Feeds = values.Feeds,
            };
        }
        catch (Exception problem) when (Replies.StatusOf(problem) == StatusCodes.Status503ServiceUnavailable)
        {
            // An operator needs the rest most when something is down.
            problems.Add(problem.Message);
        }

        problems = [.. health.Problems.Union(problems)];
        await Replies.JsonAsync(http, status with { Ready = problems.Count == 0, Problems = problems });
    }
}
