using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tiles;

public sealed record TileOptions
{
    /// <summary>Room for about 64 values of each model, variable, station, lead and member.</summary>
    internal const long CacheBytesPerCell = 1280;

    internal const long LeastCacheBytes = 1 << 20;

    /// <summary>The memory for values and day summaries; null follows the number of cells. More is held only between checkpoints.</summary>
    public long? CacheBytes { get; init; }

    /// <summary>Where following the number of cells stops.</summary>
    public long MostCacheBytes { get; init; } = 64 << 20;

    /// <summary>A checkpoint is due after this many bytes of batches, which bounds the work of a restart.</summary>
    public long JournalBytes { get; init; } = 512 << 10;

    /// <summary>Off for a tile that is filled once and asked once, where a scan costs less than the upkeep.</summary>
    public bool KeepsSummaries { get; init; } = true;
}

/// <summary>
/// One group of stations × one band of leads. Its state is a function of the set of batches applied, in any order and
/// any number of times. For one thread at a time; after any exception but a <see cref="QueryException"/>, load it afresh.
/// </summary>
public sealed class Tile
{
    private readonly TileState state;
    private readonly Bookkeeper books;
    private readonly Upserter upserter;
    private readonly BatchReader reader = new();
    private long journalBytes;
    private bool rebuilt;

    /// <param name="rules">The configuration. Summaries made under other rules are made again from the values.</param>
    /// <param name="source">The last checkpoint; null keeps everything in memory.</param>
    /// <param name="options">How much to hold.</param>
    public Tile(Rulebook rules, IRecordSource? source, TileOptions options)
    {
        state = new TileState(rules, source, options);
        books = new Bookkeeper(state);
        upserter = new Upserter(state, books);
        books.Resume();
    }

    public bool HasChanges => journalBytes > 0 || rebuilt;

    public bool CheckpointIsDue => journalBytes >= state.Options.JournalBytes || state.Cache.IsOverBudget || rebuilt;

    public bool HasDroppedValues => !state.Archive.IsEmpty;

    /// <summary>Throws if a newer version wrote the batch. Call it before a batch enters the journal.</summary>
    public static void CheckFormat(ReadOnlySpan<byte> batch) => BatchReader.CheckFormat(batch);

    public void Apply(ReadOnlySpan<byte> batch)
    {
        if (batch.IsEmpty)
        {
            return;
        }

        reader.Read(batch, upserter);
        upserter.Forget();
        books.Settle();
        if (state.Options.KeepsSummaries)
        {
            rebuilt |= books.Refresh();
        }

        state.Revision++;
        state.FitCache();
        journalBytes += batch.Length;
        state.Cache.Trim();
    }

    public object Answer(TileRequest request)
    {
        foreach (var (variable, unit) in request.Units)
        {
            Upserter.LearnUnit(state.Variable(variable), unit);
        }

        rebuilt |= books.Refresh();
        state.Cache.Scanning = true;
        try
        {
            return request.Answer(state);
        }
        finally
        {
            state.Cache.Scanning = false;
            state.Cache.Trim();
        }
    }

    /// <summary>
    /// Takes a step towards dropping the forecasts before a day (counted from 1970) and the observations that only they need, keeping
    /// the summaries. From then on, values up to and including that day are counted as too old.
    /// </summary>
    public void DropValuesBefore(int day)
    {
        if (day > state.Archive.FirstDay)
        {
            books.Refresh();
            state.Archive.DropBefore(day, books);
            rebuilt = true;
        }
    }

    /// <summary>The records that have changed. The tile stays in use; call <see cref="EndCheckpoint"/> once they are durable.</summary>
    public IReadOnlyList<StoredRecord> BeginCheckpoint()
    {
        (journalBytes, rebuilt) = (0, false);
        return state.BeginCheckpoint();
    }

    public void EndCheckpoint() => state.Cache.EndSaving();
}
