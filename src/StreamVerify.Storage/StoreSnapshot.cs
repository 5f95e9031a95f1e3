using System.Data.Common;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>
/// The whole store as it was at one moment, read-only, for any thread. Dispose of it soon: until then the database
/// cannot reuse the space that later writes free.
/// </summary>
public sealed class StoreSnapshot : IReader, IDisposable
{
    private readonly Lock gate = new();
    private readonly Func<Exception, StoreException?> explain;
    private readonly Dictionary<int, TileReader> tiles;
    private Session? session;

    internal StoreSnapshot(Func<Session> begin, Func<Exception, StoreException?> explain)
    {
        this.explain = explain;
        try
        {
            session = begin();
            Entries = session.Query(Statements.ListEntries(""), Statements.ToEntry).ToDictionary();
            var owners = session.Query(Statements.ListTiles, row => new Ownership(row.GetInt32(0), row.GetInt64(1)));
            Tiles = [.. owners.Select(owner => owner.Tile)];
            tiles = owners.ToDictionary(owner => owner.Tile, owner => new TileReader(this, owner));
        }
        catch (Exception error) when (explain(error) is { } explained)
        {
            Dispose();
            throw explained;
        }
    }

    public IReadOnlyDictionary<string, string> Entries { get; }

    /// <summary>Every tile that was ever claimed, in ascending order.</summary>
    public IReadOnlyList<int> Tiles { get; }

    /// <summary>The batches that the tile's records do not cover, oldest first.</summary>
    public IReadOnlyList<JournalEntry> ReadJournal(int tile) => Reader(tile).ReadJournal();

    public IRecordSource Records(int tile) => Reader(tile);

    /// <summary>The keys of the tile's records, in ascending order.</summary>
    public IReadOnlyList<long> ListRecordKeys(int tile) => Query(Statements.ListRecordKeys(tile), row => row.GetInt64(0));

    public void Dispose()
    {
        lock (gate)
        {
            session?.Dispose();
            session = null;
        }
    }

    List<T> IReader.Query<T>(Statement statement, Func<DbDataReader, T> readRow) => Query(statement, readRow);

    private TileReader Reader(int tile) =>
        tiles.GetValueOrDefault(tile) ?? throw new ArgumentOutOfRangeException(nameof(tile), tile, "The snapshot has no such tile.");

    private List<T> Query<T>(Statement statement, Func<DbDataReader, T> readRow)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(session is null, this);
            try
            {
                return session.Query(statement, readRow);
            }
            catch (Exception error) when (explain(error) is { } explained)
            {
                throw explained;
            }
        }
    }
}
