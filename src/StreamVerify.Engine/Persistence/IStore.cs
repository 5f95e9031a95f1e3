namespace StreamVerify.Engine.Persistence;

/// <summary>
/// Durable bytes: for each tile a journal of batches and a set of records, and for the whole service a few named
/// entries. Every member may be called from any thread, and throws <see cref="StoreException"/> when the database fails.
/// </summary>
public interface IStore : IAsyncDisposable
{
    /// <summary>Takes ownership of a tile, fencing every former owner.</summary>
    ITileStore Claim(int tile);

    string? GetEntry(string key);

    /// <summary>Stores the value unless the key has one, and returns the one that stands. Atomic across nodes.</summary>
    string GetOrAddEntry(string key, string value);

    /// <summary>The entries whose keys start with <paramref name="prefix"/>, under their whole keys.</summary>
    IReadOnlyDictionary<string, string> ListEntries(string prefix);

    /// <summary>Sets entries in one transaction; a null value deletes.</summary>
    Task PutEntriesAsync(IReadOnlyCollection<KeyValuePair<string, string?>> entries);
}

/// <summary>The records of a tile's last checkpoint.</summary>
public interface IRecordSource
{
    byte[]? Read(long key);
}

/// <summary>
/// One owner's hold on a tile. After a later claim every member throws <see cref="FencedException"/>. Writes take
/// effect in the order of the calls and their tasks complete once durable; after one fails, all later ones fail too.
/// </summary>
public interface ITileStore : IRecordSource
{
    /// <summary>The batches that no checkpoint covers, oldest first.</summary>
    IReadOnlyList<JournalEntry> ReadJournal();

    /// <summary>The owner numbers its entries, upward from the last that <see cref="ReadJournal"/> gave.</summary>
    Task AppendAsync(JournalEntry entry);

    /// <summary>In one transaction, replaces the records and drops the journal up to and including <paramref name="sequence"/>.</summary>
    Task CheckpointAsync(long sequence, IReadOnlyList<StoredRecord> records);
}

public readonly record struct JournalEntry(long Sequence, byte[] Batch);

/// <summary>Null bytes delete the record.</summary>
public readonly record struct StoredRecord(long Key, byte[]? Bytes);

/// <summary>The store cannot be used; the message names the place, the cause and the cure, and holds no secret.</summary>
public class StoreException(string message, Exception? inner = null) : Exception(message, inner);

public sealed class FencedException(int tile) : StoreException($"Tile {tile} has a newer owner.");
