using StreamVerify.Storage.Sqlite;

namespace StreamVerify.Storage;

/// <summary>The embedded store: one SQLite file in a folder that one process serves.</summary>
public static class SqliteStore
{
    /// <summary>Opens the store in <paramref name="folder"/>, creating or upgrading it as needed.</summary>
    public static DurableStore Open(string folder) => new(SqliteDatabase.Open(new SqliteFile(folder), Schema.Current));

    /// <summary>A view of an existing store, whether or not another process is serving it.</summary>
    public static StoreSnapshot OpenSnapshot(string folder)
    {
        var file = new SqliteFile(folder);
        return new StoreSnapshot(() => file.BeginSnapshot(Schema.Current), file.Explain);
    }
}
