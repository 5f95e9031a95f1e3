using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline.Tests.Actors;

/// <summary>A real store whose appends can be held back or made to fail.</summary>
internal sealed class GatedStore(IStore real) : IStore
{
    public Task Gate { get; set; } = Task.CompletedTask;

    public ITileStore Claim(int tile) => new Hold(real.Claim(tile), this);

    public string? GetEntry(string key) => real.GetEntry(key);

    public string GetOrAddEntry(string key, string value) => real.GetOrAddEntry(key, value);

    public IReadOnlyDictionary<string, string> ListEntries(string prefix) => real.ListEntries(prefix);

    public Task PutEntriesAsync(IReadOnlyCollection<KeyValuePair<string, string?>> entries) => real.PutEntriesAsync(entries);

    public ValueTask DisposeAsync() => real.DisposeAsync();

    private sealed class Hold(ITileStore real, GatedStore owner) : ITileStore
    {
        public byte[]? Read(long key) => real.Read(key);

        public IReadOnlyList<JournalEntry> ReadJournal() => real.ReadJournal();

        public async Task AppendAsync(JournalEntry entry)
        {
            await owner.Gate;
            await real.AppendAsync(entry);
        }

        public Task CheckpointAsync(long sequence, IReadOnlyList<StoredRecord> records) => real.CheckpointAsync(sequence, records);
    }
}
