using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Storage.Backups;

/// <summary>Fills an empty store from a backup. The store is marked until the last write, and no node serves a marked store.</summary>
public static class Restore
{
    private static readonly TileOptions Moving = new() { JournalBytes = 8 << 20, MostCacheBytes = 16 << 20 };

    /// <param name="backup">What to restore.</param>
    /// <param name="target">An empty store.</param>
    /// <param name="layout">Null keeps the backup's.</param>
    /// <param name="rules">The rules for the summaries of a new layout.</param>
    public static async Task RunAsync(StoreSnapshot backup, DurableStore target, TileLayout? layout, Rulebook rules)
    {
        var entries = StoreCopy.DataEntries(backup);
        var stored = TileLayout.TakeFrom(entries) ?? TileLayout.Default;
        layout ??= stored;
        var moved = backup.Tiles.Where(tile => tile < TileLayout.FirstServiceTile && layout.ToString() != stored.ToString()).ToList();
        if (moved.Exists(tile => new Tile(rules, backup.Records(tile), Moving).HasDroppedValues))
        {
            throw new StoreException(
                "Retention has dropped values from this backup, and their summaries cannot be divided among other tiles. " +
                "Nothing was restored. Remove 'tiles' from the configuration to keep the layout.");
        }

        Reserve(target);
        foreach (var tile in backup.Tiles.Except(moved))
        {
            await StoreCopy.CopyTileAsync(backup, tile, target).ConfigureAwait(false);
        }

        await MoveAsync(
            moved.SelectMany(tile => Relayout.Batches(Load(backup, tile, rules), stored.IsFirstBand(tile), layout)), target, rules)
            .ConfigureAwait(false);
        TileLayout.Of(target, layout);
        await StoreCopy.PutAsync(target, entries).ConfigureAwait(false);
        await target.PutEntriesAsync([new(StoreEntries.Restoring, null)]).ConfigureAwait(false);
    }

    /// <exception cref="StoreException">A restore into the store is running, or was interrupted.</exception>
    public static void RefuseUnfinished(DurableStore store) =>
        RefuseUnfinished(store.GetEntry(StoreEntries.Restoring) is not null, store.Description);

    internal static void RefuseUnfinished(bool marked, string store)
    {
        if (marked)
        {
            throw new StoreException(
                $"{store} holds a restore that has not finished. If it was interrupted, restore again into an empty folder or database.");
        }
    }

    private static void Reserve(DurableStore target)
    {
        RefuseUnfinished(target);
        using var present = target.OpenSnapshot();
        var mark = Guid.NewGuid().ToString();
        if (present.Entries.Count + present.Tiles.Count > 0 || target.GetOrAddEntry(StoreEntries.Restoring, mark) != mark)
        {
            throw new StoreException($"{target.Description} is not empty. Nothing was changed. Restore into a new folder or database.");
        }
    }

    private static Tile Load(StoreSnapshot backup, int index, Rulebook rules)
    {
        var tile = new Tile(rules, backup.Records(index), Moving);
        foreach (var entry in backup.ReadJournal(index))
        {
            tile.Apply(entry.Batch);
        }

        return tile;
    }

    private static async Task MoveAsync(IEnumerable<TileBatch> batches, DurableStore target, Rulebook rules)
    {
        var tiles = new Dictionary<int, (Tile Tile, ITileStore Store)>();
        foreach (var (index, bytes) in batches)
        {
            if (!tiles.TryGetValue(index, out var open))
            {
                var store = target.Claim(index);
                tiles[index] = open = (new Tile(rules, store, Moving), store);
            }

            open.Tile.Apply(bytes);
            if (open.Tile.CheckpointIsDue)
            {
                await SaveAsync(open).ConfigureAwait(false);
            }
        }

        await Task.WhenAll(tiles.Values.Select(SaveAsync)).ConfigureAwait(false);
    }

    private static async Task SaveAsync((Tile Tile, ITileStore Store) open)
    {
        await open.Store.CheckpointAsync(0, open.Tile.BeginCheckpoint()).ConfigureAwait(false);
        open.Tile.EndCheckpoint();
    }
}
