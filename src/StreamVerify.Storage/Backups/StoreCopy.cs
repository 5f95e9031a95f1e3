using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Backups;

/// <summary>Reads a snapshot byte for byte, to copy it or to take its digest.</summary>
internal static class StoreCopy
{
    private const int WriteBytes = 8 << 20;
    private const int WriteRecords = 1024;

    public static Dictionary<string, string> DataEntries(StoreSnapshot source) =>
        source.Entries.Where(entry => StoreEntries.IsData(entry.Key)).ToDictionary();

    public static Task PutAsync(DurableStore target, Dictionary<string, string> entries) =>
        target.PutEntriesAsync([.. entries.Select(entry => new KeyValuePair<string, string?>(entry.Key, entry.Value))]);

    public static async Task CopyTileAsync(StoreSnapshot source, int tile, DurableStore target)
    {
        var (from, to) = (source.Records(tile), target.Claim(tile));
        var (records, bytes) = (new List<StoredRecord>(), 0L);
        foreach (var key in source.ListRecordKeys(tile))
        {
            records.Add(new StoredRecord(key, from.Read(key)));
            if ((bytes += records[^1].Bytes!.Length) >= WriteBytes || records.Count == WriteRecords)
            {
                await to.CheckpointAsync(0, records).ConfigureAwait(false);
                (records, bytes) = ([], 0);
            }
        }

        await Task.WhenAll([to.CheckpointAsync(0, records), .. source.ReadJournal(tile).Select(to.AppendAsync)]).ConfigureAwait(false);
    }

    /// <summary>SHA-256 of the entries, records and journals, each item preceded by its number and length.</summary>
    public static string Digest(StoreSnapshot source)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var head = new byte[16];
        void Add(long number, byte[] bytes)
        {
            BinaryPrimitives.WriteInt64LittleEndian(head, number);
            BinaryPrimitives.WriteInt64LittleEndian(head.AsSpan(8), bytes.Length);
            hash.AppendData(head);
            hash.AppendData(bytes);
        }

        foreach (var (key, value) in DataEntries(source).OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            Add(key.Length, Encoding.UTF8.GetBytes(key + value));
        }

        foreach (var tile in source.Tiles)
        {
            Add(tile, []);
            foreach (var key in source.ListRecordKeys(tile))
            {
                Add(key, source.Records(tile).Read(key) ?? []);
            }

            foreach (var entry in source.ReadJournal(tile))
            {
                Add(entry.Sequence, entry.Batch);
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
