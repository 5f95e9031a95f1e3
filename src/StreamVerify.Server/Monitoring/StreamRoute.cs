using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Queries;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Actors;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Monitoring;

/// <summary>Server-sent events: a query's scores and the firing alerts, at once and whenever they change.</summary>
internal sealed class StreamRoute(Node node, AlertRoutes alerts, IHostApplicationLifetime lifetime, ILogger<StreamRoute> log)
{
    public const int MaxClients = 512;

    private const string EventStream = "text/event-stream";
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    private readonly StreamSources sources = new(node, alerts, log);
    private int clients;

    public Route Route =>
        new(HttpMethods.Get, "/v1/stream", "get_stream", "Server-sent events: scores and alerts as they change.", ServeAsync)
        {
            Parameters =
            [
                .. QueryParser.Parameters,
                new("scores", "With false, only the revision is sent in place of the scores.", IsSwitch: true),
            ],
            Produces = [EventStream],
        };

    private static async Task<Bulletin?> FirstAsync(Broadcast broadcast, Task giveUp)
    {
        var (latest, changed) = broadcast.Read();
        await Task.WhenAny(latest is null ? changed : Task.CompletedTask, giveUp);
        return broadcast.Read().Latest;
    }

    private async Task ServeAsync(HttpContext http)
    {
        var wantsScores = http.Request.Query["scores"].ToString() switch
        {
            "" or "true" => true,
            "false" => false,
            var other => throw new QueryException($"scores: cannot use '{other}'; write true or false."),
        };
        var parameters = http.Request.Query.Where(p => p.Key is not ("scores" or "format")).OrderBy(p => p.Key, StringComparer.Ordinal)
            .SelectMany(p => p.Value.Select(value => KeyValuePair.Create(p.Key, value ?? ""))).ToList();
        var query = QueryParser.Parse(parameters);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, lifetime.ApplicationStopping);
        Broadcast? scores = null;
        sources.Revisions.Join();
        sources.Alerts.Join();
        try
        {
            if (Interlocked.Increment(ref clients) > MaxClients)
            {
                throw new BusyException($"This node already has {MaxClients} streams. Try again later, or poll /v1/scores.");
            }

            scores = wantsScores ? sources.Join(QueryString.Create(parameters!).ToString(), query) : null;

            // A wrong query gets its status, if that is known soon enough.
            if (scores is not null && await FirstAsync(scores, Task.Delay(Heartbeat, ended.Token)) is { Failure: QueryException wrong })
            {
                throw new QueryException(wrong.Message);
            }

            await SendAsync(http.Response, scores, ended.Token);
        }
        catch (OperationCanceledException) when (ended.IsCancellationRequested)
        {
            // The client has left or the server is stopping: either way the stream just ends.
        }
        finally
        {
            scores?.Leave();
            sources.Alerts.Leave();
            sources.Revisions.Leave();
            Interlocked.Decrement(ref clients);
        }
    }

    private async Task SendAsync(HttpResponse response, Broadcast? scores, CancellationToken ended)
    {
        response.ContentType = EventStream;
        response.Headers.CacheControl = "no-store";
        response.Headers["X-Accel-Buffering"] = "no";
        await response.WriteAsync("retry: 1000\n\n", ended);
        (Bulletin? Main, Bulletin? Alerts) sent = default;
        for (var beat = Task.Delay(Heartbeat, ended); ;)
        {
            var (revision, firing) = (sources.Revisions.Read(), sources.Alerts.Read());
            var answer = scores?.Read() ?? revision;
            var main = revision.Latest?.Failure is null ? answer.Latest : revision.Latest;
            if (main is not null && (!ReferenceEquals(main, sent.Main) || (beat.IsCompleted && main.Failure is not null)))
            {
                await (main.Failure is not null ? WriteAsync("problem", main.Json)
                    : scores is null ? WriteAsync("revision", main.Json)
                    : WriteAsync("scores", $$"""{"revision":{{main.Revision}},{{main.Json[1..]}}"""));
            }

            if (firing.Latest is { } list && !ReferenceEquals(list, sent.Alerts))
            {
                await WriteAsync(list.Failure is null ? "alerts" : "problem", list.Json);
            }

            // After a problem the scores are sent again, to say that it is over.
            sent = (sent.Alerts?.Failure is not null && firing.Latest?.Failure is null ? null : main, firing.Latest);
            if (beat.IsCompleted)
            {
                await WriteAsync("heartbeat", "{}");
                beat = Task.Delay(Heartbeat, ended);
            }

            await Task.WhenAny(beat, answer.Changed, revision.Changed, firing.Changed);
            ended.ThrowIfCancellationRequested();
        }

        Task WriteAsync(string name, string json) => response.WriteAsync($"event: {name}\ndata: {json}\n\n", ended);
    }
}
