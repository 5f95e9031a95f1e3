using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>The store, as opened by <see cref="SqliteStore"/> or <see cref="PostgresStore"/>.</summary>
public sealed class DurableStore : IStore
{
    private readonly Database database;
    private readonly GroupCommitter committer;
    private readonly Lazy<Task> closing;

    internal DurableStore(Database database)
    {
        this.database = database;
        committer = new GroupCommitter(database);
        closing = new Lazy<Task>(CloseAsync);
    }

    /// <summary>The kind of database and where it is. Holds no secret.</summary>
    public string Description => database.Description;

    /// <summary>Whether several nodes can use the store at once.</summary>
    public bool IsShared => database.IsShared;

    /// <summary>Why the store last failed, or null if it has worked since. A failed write stands until a write or a probe works.</summary>
    public string? Fault => database.Fault;

    /// <summary>Runs before each claim, and refuses it by throwing a <see cref="StoreException"/>.</summary>
    public Action? ClaimGuard { get; set; }

    /// <summary>Makes a small durable write. When it fails, <see cref="Fault"/> says why.</summary>
    public async Task<bool> ProbeAsync()
    {
        try
        {
            await committer.Enqueue(null, [Statements.Probe]).ConfigureAwait(false);
            return true;
        }
        catch (StoreException)
        {
            return false;
        }
    }

    /// <summary>A view of the whole store at this moment. It fences nobody and holds up no write.</summary>
    public StoreSnapshot OpenSnapshot() => database.OpenSnapshot();

    public ITileStore Claim(int tile)
    {
        ClaimGuard?.Invoke();
        var epoch = (long)database.Commit(Locks.Claim(tile), [Statements.Claim(tile)])[0];
        return new TileStore(database, committer, new Ownership(tile, epoch));
    }

    public string? GetEntry(string key) => database.Query(Statements.GetEntry(key), Statements.ToEntry) is [var entry] ? entry.Value : null;

    public string GetOrAddEntry(string key, string value) =>
        GetEntry(key) ?? Statements.Text(database.Commit(Locks.Entries, [Statements.AddEntry(key, value)])[0]);

    public IReadOnlyDictionary<string, string> ListEntries(string prefix) =>
        database.Query(Statements.ListEntries(prefix), Statements.ToEntry).ToDictionary();

    public Task PutEntriesAsync(IReadOnlyCollection<KeyValuePair<string, string?>> entries) =>
        committer.Enqueue(null, [.. entries.Select(Statements.PutEntry)]);

    /// <summary>Finishes the writes already asked for, then closes the database.</summary>
    public ValueTask DisposeAsync() => new(closing.Value);

    private async Task CloseAsync()
    {
        await committer.DisposeAsync().ConfigureAwait(false);
        database.Dispose();
    }
}
