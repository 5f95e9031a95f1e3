using System.Diagnostics;
using Akka.Actor;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Pipeline.Actors;

/// <summary>What every tile of a node shares.</summary>
/// <param name="Store">Where tiles are kept.</param>
/// <param name="Rules">The configuration.</param>
/// <param name="Options">How much each tile holds.</param>
/// <param name="HasPeers">Whether another node could claim a tile.</param>
public sealed record TileServices(IStore Store, Rulebook Rules, TileOptions Options, bool HasPeers)
{
    public string Fingerprint { get; } = RulesFingerprint.Of(Rules);

    /// <summary>The day, counted from 1970, before which retention drops forecasts.</summary>
    public Func<int> DropBefore { get; init; } = () => int.MinValue;
}

/// <summary>
/// One claim on a tile. A batch is journalled first and applied once that is durable, so a query never shows what a
/// crash could take back. After any failure the owner is dropped, and a new one starts from the store.
/// </summary>
internal sealed class TileOwner
{
    private static readonly TimeSpan OwnershipLease = TimeSpan.FromMilliseconds(250);

    private readonly TileServices services;
    private readonly ITileStore store;
    private readonly Tile tile;
    private readonly Queue<(JournalEntry Entry, IActorRef Sender)> waiting = new();
    private readonly Task formerLease;
    private long appended;
    private long applied;
    private long confirmedAt;

    public TileOwner(int index, TileServices services)
    {
        this.services = services;
        var started = Stopwatch.GetTimestamp();
        store = services.Store.Claim(index);

        // A former owner may answer until its lease ends, so nothing that it would miss is acknowledged before then.
        formerLease = services.HasPeers ? Task.Delay(OwnershipLease * 1.2) : Task.CompletedTask;
        tile = new Tile(services.Rules, store, services.Options);
        foreach (var entry in store.ReadJournal())
        {
            tile.Apply(entry.Batch);
            appended = applied = entry.Sequence;
        }

        PipelineMetrics.Recovery.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
    }

    public IEnumerable<IActorRef> WaitingSenders => waiting.Select(batch => batch.Sender);

    public bool IsCheckpointing { get; private set; }

    public bool IsSaved => waiting.Count == 0 && !IsCheckpointing && !tile.HasChanges;

    /// <summary>Completes with the batch's number once it is durable.</summary>
    public async Task<long> JournalAsync(byte[] batch, IActorRef sender)
    {
        var entry = new JournalEntry(++appended, batch);
        waiting.Enqueue((entry, sender));
        await store.AppendAsync(entry).ConfigureAwait(false);
        await formerLease.ConfigureAwait(false);
        return entry.Sequence;
    }

    /// <summary>Applies and acknowledges every batch up to one that is durable.</summary>
    public void ApplyThrough(long sequence)
    {
        while (waiting.TryPeek(out var next) && next.Entry.Sequence <= sequence)
        {
            tile.Apply(next.Entry.Batch);
            applied = next.Entry.Sequence;
            waiting.Dequeue().Sender.Tell(new BatchApplied());
        }
    }

    public object Answer(TileRequest request)
    {
        // A former owner that only answers queries would never learn that it is fenced. Any read tells it.
        if (services.HasPeers && Stopwatch.GetElapsedTime(confirmedAt) > OwnershipLease)
        {
            var asked = Stopwatch.GetTimestamp();
            store.Read(-1);
            confirmedAt = asked;
        }

        return tile.Answer(request);
    }

    /// <summary>One step between checkpoints, so that years of values never wait in memory to be deleted.</summary>
    public void DropOldValues()
    {
        if (!IsCheckpointing)
        {
            tile.DropValuesBefore(services.DropBefore());
        }
    }

    /// <summary>Null if none is needed. Call <see cref="EndCheckpoint"/> when the task completes.</summary>
    public Task? BeginCheckpoint(bool evenIfEarly)
    {
        if (IsCheckpointing || !(evenIfEarly ? tile.HasChanges : tile.CheckpointIsDue))
        {
            return null;
        }

        IsCheckpointing = true;
        return store.CheckpointAsync(applied, tile.BeginCheckpoint());
    }

    public void EndCheckpoint()
    {
        IsCheckpointing = false;
        tile.EndCheckpoint();
    }
}
