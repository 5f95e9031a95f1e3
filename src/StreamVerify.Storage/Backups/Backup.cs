using Microsoft.Data.Sqlite;
using StreamVerify.Engine.Persistence;
using StreamVerify.Storage.Sqlite;

namespace StreamVerify.Storage.Backups;

/// <summary>
/// A backup is one SQLite file with a store's tables and a digest of their contents. It gets its name only once it is whole.
/// </summary>
public static class Backup
{
    /// <param name="source">What to copy.</param>
    /// <param name="path">A file that does not exist.</param>
    public static async Task WriteAsync(StoreSnapshot source, string path)
    {
        Restore.RefuseUnfinished(source.Entries.ContainsKey(StoreEntries.Restoring), "The store");
        if (Path.Exists(path))
        {
            throw new StoreException($"{path} exists, and a backup replaces nothing. Choose another name, or give a folder.");
        }

        var folder = $"{Path.GetFullPath(path)}.{Guid.NewGuid().ToString("N")[..8]}.partial";
        try
        {
            await CopyAsync(source, folder).ConfigureAwait(false);

            // Without a write-ahead log, the file can be read from a medium that takes no writes.
            var file = new SqliteFile(folder);
            using (var session = file.Connect(SqliteOpenMode.ReadWrite))
            {
                session.Execute("PRAGMA journal_mode = DELETE");
            }

            File.Move(file.DatabasePath, path);
        }
        catch (SqliteException error)
        {
            throw new StoreException($"{path} could not be finished: {error.Message} Check the disk and its free space.", error);
        }
        finally
        {
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }

    /// <summary>Reads the whole file, and refuses it unless it is complete and undamaged.</summary>
    public static StoreSnapshot Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new StoreException($"{path} is not a file. Give the file that streamverify backup wrote.");
        }

        StoreException Damaged(Exception? cause) =>
            new($"{path} is not a complete backup, or is damaged. Nothing was restored. Use another backup.", cause);
        if (new FileInfo(path).Length == 0)
        {
            throw Damaged(null);
        }

        var file = new SqliteFile(Path.GetDirectoryName(Path.GetFullPath(path))!, Path.GetFileName(path));
        var snapshot = new StoreSnapshot(
            () => file.BeginSnapshot(Schema.Current), error => error is SqliteException or InvalidCastException ? Damaged(error) : null);
        try
        {
            return snapshot.Entries.TryGetValue(StoreEntries.BackupDigest, out var digest) && digest == StoreCopy.Digest(snapshot)
                ? snapshot
                : throw Damaged(null);
        }
        catch
        {
            snapshot.Dispose();
            throw;
        }
    }

    private static async Task CopyAsync(StoreSnapshot source, string folder)
    {
        var copy = SqliteStore.Open(folder);
        await using (copy.ConfigureAwait(false))
        {
            await StoreCopy.PutAsync(copy, StoreCopy.DataEntries(source)).ConfigureAwait(false);
            foreach (var tile in source.Tiles)
            {
                await StoreCopy.CopyTileAsync(source, tile, copy).ConfigureAwait(false);
            }

            using var written = copy.OpenSnapshot();
            await copy.PutEntriesAsync([new(StoreEntries.BackupDigest, StoreCopy.Digest(written))]).ConfigureAwait(false);
        }
    }
}
