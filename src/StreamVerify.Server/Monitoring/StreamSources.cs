using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Actors;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Monitoring;

/// <summary>The work behind the streams, done once however many clients want it, and not at all while none does.</summary>
internal sealed partial class StreamSources
{
    public const int MaxQueries = 64;
    public const int MaxRows = 50_000;

    private static readonly TimeSpan RevisionPause = TimeSpan.FromMilliseconds(80);
    private static readonly TimeSpan AlertPause = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Dictionary<string, Broadcast> queries = [];
    private readonly Node node;
    private readonly ILogger log;

    public StreamSources(Node node, AlertRoutes alerts, ILogger log)
    {
        (this.node, this.log) = (node, log);
        Revisions = new((broadcast, stopped) => PollAsync(broadcast, ReadRevisionAsync, RevisionPause, stopped));
        Alerts = new((broadcast, stopped) => PollAsync(
            broadcast, _ => Task.FromResult(
                new Bulletin(0, JsonSerializer.Serialize(new AlertsReply(alerts.Firing()), Replies.Json))), AlertPause, stopped));
    }

    public Broadcast Revisions { get; }

    public Broadcast Alerts { get; }

    /// <summary>Joins the query's broadcast. The caller must be listening to <see cref="Revisions"/>.</summary>
    public Broadcast Join(string key, Query query)
    {
        lock (queries)
        {
            queries.Where(entry => !entry.Value.HasListeners).ToList().ForEach(entry => queries.Remove(entry.Key));
            if (!queries.TryGetValue(key, out var scores))
            {
                queries[key] = scores = queries.Count < MaxQueries
                    ? new Broadcast((broadcast, stopped) => FollowAsync(broadcast, query, stopped))
                    : throw new BusyException(
                        $"This node already streams {MaxQueries} different queries. Try again later, or poll /v1/scores.");
            }

            scores.Join();
            return scores;
        }
    }

    [LoggerMessage(LogLevel.Error, "A stream failed.")]
    private static partial void LogFailure(ILogger log, Exception problem);

    private async Task<Bulletin> ReadRevisionAsync(CancellationToken stopped)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stopped);
        patience.CancelAfter(Patience);
        try
        {
            var revision = await RevisionRequest.TotalAsync(node.Tiles, patience.Token);
            return new Bulletin(revision, $$"""{"revision":{{revision}}}""");
        }
        catch (OperationCanceledException) when (!stopped.IsCancellationRequested)
        {
            throw new Engine.Scanning.TileUnavailableException(
                "A tile does not answer, so the scores may be stale. It may be moving to another node.");
        }
    }

    private async Task PollAsync(
        Broadcast broadcast, Func<CancellationToken, Task<Bulletin>> read, TimeSpan pause, CancellationToken stopped)
    {
        while (true)
        {
            var bulletin = await TryAsync(read, stopped);
            broadcast.Publish(bulletin, stopped);
            await Task.Delay(bulletin.Failure is null ? pause : RetryPause, stopped);
        }
    }

    private async Task FollowAsync(Broadcast broadcast, Query query, CancellationToken stopped)
    {
        while (true)
        {
            var (revision, changed) = Revisions.Read();
            if (revision is { Failure: null })
            {
                var started = Stopwatch.GetTimestamp();
                var bulletin = await TryAsync(token => ScoreAsync(query, revision.Revision, token), stopped);
                broadcast.Publish(bulletin, stopped);
                if (bulletin.Failure is not (null or QueryException))
                {
                    await Task.Delay(RetryPause, stopped);
                    continue;
                }

                // A costly query rests for longer than it ran, so that it cannot crowd out ingest.
                await Task.Delay(TimeSpan.FromSeconds(Math.Min(2 * Stopwatch.GetElapsedTime(started).TotalSeconds, 30)), stopped);
            }

            await changed.WaitAsync(stopped);
        }
    }

    private async Task<Bulletin> ScoreAsync(Query query, long revision, CancellationToken stopped)
    {
        var table = await node.QueryAsync(runner => runner.ScoresAsync(query, stopped), stopped);
        if (table.Rows.Count > MaxRows)
        {
            throw new QueryException($"A stream carries at most {MaxRows} rows. Filter the query, or ask for fewer scores.");
        }

        using var text = new StringWriter(CultureInfo.InvariantCulture);
        ResultWriter.Write(table, OutputFormat.Json, text);
        return new Bulletin(revision, text.GetStringBuilder().Replace("\r", "").Replace("\n", "").ToString());
    }

    private async Task<Bulletin> TryAsync(Func<CancellationToken, Task<Bulletin>> read, CancellationToken stopped)
    {
        try
        {
            return await read(stopped);
        }
        catch (Exception problem) when (!stopped.IsCancellationRequested)
        {
            var isExpected = Replies.StatusOf(problem) is not null;
            if (!isExpected)
            {
                LogFailure(log, problem);
            }

            return new Bulletin(0, JsonSerializer.Serialize(
                new { detail = isExpected ? problem.Message : "The server failed; its log has the cause." }), problem);
        }
    }
}
