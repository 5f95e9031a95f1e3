using System.Data.Common;
using System.Text;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>
/// The SQL that both databases run. Each write to a tile tests the owner's epoch itself, so a fenced owner's statements
/// change nothing and leave the rest of their transaction alone. Entries are UTF-8 bytes, so that no collation applies.
/// </summary>
internal static class Statements
{
    private const string Owner = "FROM sv_tiles WHERE tile = $1 AND epoch = $2";
    private const string IsOwner = $"EXISTS (SELECT 1 {Owner})";

    public static Statement Probe => new("UPDATE sv_store SET probes = probes + 1");

    public static Statement ListTiles => new("SELECT tile, epoch FROM sv_tiles ORDER BY tile");

    public static Statement Claim(int tile) => new(
        "INSERT INTO sv_tiles (tile, epoch) VALUES ($1, 1) ON CONFLICT (tile) DO UPDATE SET epoch = sv_tiles.epoch + 1 RETURNING epoch",
        tile);

    public static Statement CountOwners(Ownership owner) => new($"SELECT COUNT(*) {Owner}", owner.Tile, owner.Epoch);

    public static Statement Append(Ownership owner, JournalEntry entry) => new(
        $"INSERT INTO sv_journal (tile, sequence, batch) SELECT $1, $3, $4 WHERE {IsOwner}",
        owner.Tile, owner.Epoch, entry.Sequence, entry.Batch);

    public static Statement TrimJournal(Ownership owner, long sequence) => new(
        $"DELETE FROM sv_journal WHERE tile = $1 AND sequence <= $3 AND {IsOwner}", owner.Tile, owner.Epoch, sequence);

    public static Statement PutRecord(Ownership owner, StoredRecord record) => record.Bytes is null
        ? new($"DELETE FROM sv_records WHERE tile = $1 AND key = $3 AND {IsOwner}", owner.Tile, owner.Epoch, record.Key)
        : new(
            $"INSERT INTO sv_records (tile, key, bytes) SELECT $1, $3, $4 WHERE {IsOwner} " +
            "ON CONFLICT (tile, key) DO UPDATE SET bytes = excluded.bytes",
            owner.Tile, owner.Epoch, record.Key, record.Bytes);

    /// <summary>No row if fenced; a null if there is no such record.</summary>
    public static Statement ReadRecord(Ownership owner, long key) => new(
        "SELECT r.bytes FROM sv_tiles t LEFT JOIN sv_records r ON r.tile = t.tile AND r.key = $3 WHERE t.tile = $1 AND t.epoch = $2",
        owner.Tile, owner.Epoch, key);

    /// <summary>No row if fenced; one row of nulls if the journal is empty.</summary>
    public static Statement ReadJournal(Ownership owner) => new(
        "SELECT j.sequence, j.batch FROM sv_tiles t LEFT JOIN sv_journal j ON j.tile = t.tile WHERE t.tile = $1 AND t.epoch = $2",
        owner.Tile, owner.Epoch);

    public static Statement ListRecordKeys(int tile) => new("SELECT key FROM sv_records WHERE tile = $1 ORDER BY key", tile);

    public static Statement GetEntry(string key) => new("SELECT key, value FROM sv_entries WHERE key = $1", Utf8(key));

    /// <summary>UTF-8 never holds the byte 0xFF, which therefore bounds every key with the prefix.</summary>
    public static Statement ListEntries(string prefix) => new(
        "SELECT key, value FROM sv_entries WHERE key >= $1 AND key < $2", Utf8(prefix), (byte[])[.. Utf8(prefix), 0xFF]);

    /// <summary>Returns the value that stands.</summary>
    public static Statement AddEntry(string key, string value) => new(
        "INSERT INTO sv_entries (key, value) VALUES ($1, $2) ON CONFLICT (key) DO UPDATE SET value = sv_entries.value RETURNING value",
        Utf8(key), Utf8(value));

    public static Statement PutEntry(KeyValuePair<string, string?> entry) => entry.Value is null
        ? new("DELETE FROM sv_entries WHERE key = $1", Utf8(entry.Key))
        : new(
            "INSERT INTO sv_entries (key, value) VALUES ($1, $2) ON CONFLICT (key) DO UPDATE SET value = excluded.value",
            Utf8(entry.Key), Utf8(entry.Value));

    public static KeyValuePair<string, string> ToEntry(DbDataReader row) => new(Text(row.GetValue(0)), Text(row.GetValue(1)));

    public static string Text(object utf8) => Encoding.UTF8.GetString((byte[])utf8);

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}

/// <summary>A tile and the number of the claim on it. Only the highest epoch may read or write.</summary>
internal readonly record struct Ownership(int Tile, long Epoch);
