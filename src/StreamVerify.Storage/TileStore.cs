using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>Reads a tile, testing the epoch in the statement that fetches the bytes.</summary>
internal class TileReader(IReader reader, Ownership ownership) : IRecordSource
{
    public Ownership Ownership => ownership;

    public byte[]? Read(long key) =>
        reader.Query(Statements.ReadRecord(ownership, key), row => row.GetValue(0) as byte[]) is [var bytes]
            ? bytes
            : throw new FencedException(ownership.Tile);

    public IReadOnlyList<JournalEntry> ReadJournal()
    {
        var rows = reader.Query<JournalEntry?>(
            Statements.ReadJournal(ownership),
            row => row.IsDBNull(0) ? null : new JournalEntry(row.GetInt64(0), (byte[])row.GetValue(1)));

        // Sorted here, where it moves references: the database might sort the batches themselves, on disk.
        return rows.Count > 0
            ? [.. rows.OfType<JournalEntry>().OrderBy(entry => entry.Sequence)]
            : throw new FencedException(ownership.Tile);
    }
}

internal sealed class TileStore(Database database, GroupCommitter committer, Ownership ownership)
    : TileReader(database, ownership), ITileStore
{
    /// <summary>Why a write failed; later ones would leave a hole in the journal. Used by the writer thread alone.</summary>
    public StoreException? Failure { get; set; }

    public Task AppendAsync(JournalEntry entry) => committer.Enqueue(this, [Statements.Append(Ownership, entry)]);

    // The journal goes first, so that the records can take over its pages.
    public Task CheckpointAsync(long sequence, IReadOnlyList<StoredRecord> records) => committer.Enqueue(
        this, [Statements.TrimJournal(Ownership, sequence), .. records.Select(record => Statements.PutRecord(Ownership, record))]);
}
