using System.Collections.Concurrent;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline.Tests.Kafka;

/// <summary>The entries of a store that can be taken down.</summary>
internal sealed class FakeEntries : IStore
{
    private readonly ConcurrentDictionary<string, string> _entries = [];

    public bool IsDown { get; set; }

    public void ThrowIfDown()
    {
        if (IsDown)
        {
            throw new StoreException("The database is down.");
        }
    }

    public ITileStore Claim(int tile) => throw new NotSupportedException("The Kafka side claims no tiles.");

    public string GetEntry(string key) => _entries.GetValueOrDefault(key);

    public string GetOrAddEntry(string key, string value) => _entries.GetOrAdd(key, value);

    public IReadOnlyDictionary<string, string> ListEntries(string prefix)
    {
        ThrowIfDown();
        return _entries.Where(entry => entry.Key.StartsWith(prefix, StringComparison.Ordinal)).ToDictionary();
    }

    public Task PutEntriesAsync(IReadOnlyCollection<KeyValuePair<string, string>> entries)
    {
        ThrowIfDown();
        foreach (var (key, value) in entries)
        {
            _entries[key] = value;
        }

        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
