using System.Diagnostics;
using Akka.Actor;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Pipeline.Actors;

/// <summary>Reaches the tiles through their shard region. Delivery there is at most once, so everything is retried.</summary>
public sealed class TileClient(Task<IActorRef> region, TileLayout layout) : ITileSet
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>How long one try waits for its reply.</summary>
    public TimeSpan ReplyTimeout { get; init; } = TimeSpan.FromSeconds(4);

    /// <summary>How long a query goes on asking a tile before it fails.</summary>
    public TimeSpan QueryPatience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The fingerprint of the scoring settings that a tile must share to answer; null takes any.</summary>
    public string? Rules { get; init; }

    public TileLayout Layout => layout;

    /// <summary>Completes once the batch is durable and visible, however long that takes.</summary>
    public async Task SendAsync(TileBatch batch, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        while (await TryAsync(new ApplyBatch(batch.Tile, batch.Bytes), cancellation).ConfigureAwait(false) is not BatchApplied)
        {
            await Task.Delay(Pause, cancellation).ConfigureAwait(false);
        }

        PipelineMetrics.BatchDuration.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
        PipelineMetrics.IngestBytes.Add(batch.Bytes.Length);
    }

    public async Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull
    {
        for (var started = Stopwatch.GetTimestamp(); ; await Task.Delay(Pause, cancellation).ConfigureAwait(false))
        {
            var reply = await TryAsync(new AskTile(tile, request, Rules), cancellation).ConfigureAwait(false);
            switch (reply is AnswerPage first ? await RestAsync(tile, first, cancellation).ConfigureAwait(false) : reply)
            {
                case LocalAnswer local:
                    return (TAnswer)local.Answer;
                case byte[] bytes:
                    return MessageSerializer.Unpack<TAnswer>(bytes);
                case RulesDiffer:
                    throw new TileUnavailableException($"Tile {tile} is on a node with other scoring settings. {RulesFingerprint.Cure}");
                case TileFailed { IsQueryFault: true } refusal:
                    throw new QueryException(refusal.Reason);
                case TileFailed failed when Stopwatch.GetElapsedTime(started) > QueryPatience:
                    throw new TileUnavailableException(
                        $"Tile {tile} of {layout.Count} is unavailable, so any answer would lack its pairs. "
                        + $"{failed.Reason} Try again shortly.");
            }
        }
    }

    private async Task<object> RestAsync(int tile, AnswerPage first, CancellationToken cancellation)
    {
        var bytes = new byte[first.Length];
        first.Bytes.CopyTo(bytes, 0);
        for (var filled = first.Bytes.Length; filled < bytes.Length;)
        {
            var reply = await TryAsync(new NextPage(tile, first.Answer, filled), cancellation).ConfigureAwait(false);
            if (reply is not AnswerPage page)
            {
                return reply;
            }

            page.Bytes.CopyTo(bytes, filled);
            filled += page.Bytes.Length;
        }

        return bytes;
    }

    private async Task<object> TryAsync(IToTile message, CancellationToken cancellation)
    {
        try
        {
            var tiles = await region.WaitAsync(cancellation).ConfigureAwait(false);
            return await tiles.Ask<object>(message, ReplyTimeout, cancellation).ConfigureAwait(false);
        }
        catch (AskTimeoutException)
        {
            return new TileFailed("It did not reply: it may be loading, or moving to another node.", IsQueryFault: false);
        }
    }
}
