using Microsoft.Data.Sqlite;
using SQLitePCL;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Sqlite;

/// <summary>
/// The files of a store's folder. Only SQLite may open the database file: closing any other handle to it would drop
/// this process's POSIX locks (sqlite.org/howtocorrupt.html, section 2.2).
/// </summary>
internal sealed class SqliteFile
{
    private readonly string folder;

    public SqliteFile(string folder, string name = "streamverify.db")
    {
        this.folder = string.IsNullOrWhiteSpace(folder)
            ? throw new StoreException("The data folder has no name. Give the path of a folder.")
            : Path.GetFullPath(folder);
        DatabasePath = Path.Combine(this.folder, name);
    }

    public string DatabasePath { get; }

    public string Description => $"SQLite store {DatabasePath}";

    public long LogBytes => new FileInfo(DatabasePath + "-wal") is { Exists: true } log ? log.Length : 0;

    /// <summary>Creates the folder and takes a lock that the operating system frees when the process ends, however it ends.</summary>
    public FileStream Lock()
    {
        Directory.CreateDirectory(folder);
        try
        {
            return new FileStream(Path.Combine(folder, "streamverify.lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (IsHeldElsewhere(error))
        {
            throw new StoreException(
                $"The data folder {folder} is in use by another StreamVerify process. " +
                "Stop that process, choose another folder, or use PostgreSQL to run several nodes.",
                error);
        }
    }

    public Session Connect(SqliteOpenMode mode)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = DatabasePath, Mode = mode, Pooling = false, DefaultTimeout = 5 };
        var connection = new SqliteConnection(settings.ConnectionString);
        connection.Open();

        // Without a busy handler the driver sleeps 150 ms at a time, and a checkpoint would not wait for readers at all.
        raw.sqlite3_busy_timeout(connection.Handle, 250);
        return new Session(connection);
    }

    /// <summary>Refuses a foreign or newer file through a read-only connection, which cannot change it even by a checkpoint.</summary>
    public void Inspect(Schema schema)
    {
        // A rollback journal is left by a crash while the store was being created, and takes a writer to undo.
        if (File.Exists(DatabasePath) && !File.Exists(DatabasePath + "-journal"))
        {
            using var session = Connect(SqliteOpenMode.ReadOnly);
            ReadVersion(session, schema);
        }
    }

    /// <summary>0 for an empty database.</summary>
    public int ReadVersion(Session session, Schema schema)
    {
        if (session.Number("SELECT COUNT(*) FROM sqlite_schema WHERE name = 'sv_store'") > 0)
        {
            return schema.ReadVersion(session, Description);
        }

        return session.Number("SELECT COUNT(*) FROM sqlite_schema") == 0 ? 0 : throw Foreign(null);
    }

    public Session BeginSnapshot(Schema schema)
    {
        if (!File.Exists(DatabasePath))
        {
            throw new StoreException($"There is no store in {folder}. Give the data folder of a StreamVerify server.");
        }

        var session = Connect(SqliteOpenMode.ReadOnly);
        try
        {
            session.Execute("BEGIN");
            return ReadVersion(session, schema) == schema.Version
                ? session
                : throw new StoreException($"{Description} has an older schema. Serve it once with this StreamVerify to upgrade it.");
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public StoreException? Explain(Exception error) => error switch
    {
        SqliteException { SqliteErrorCode: raw.SQLITE_NOTADB } => Foreign(error),
        SqliteException { SqliteErrorCode: raw.SQLITE_FULL } =>
            new($"{Description} cannot be written: the disk is full. Free some space, and writing resumes.", error),
        SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT } =>
            new($"{Description} is damaged. Restore a backup into an empty folder.", error),
        SqliteException { SqliteErrorCode: raw.SQLITE_BUSY } =>
            new($"{Description} is locked by another program. Close that program.", error),
        SqliteException { SqliteErrorCode: raw.SQLITE_CONSTRAINT or raw.SQLITE_TOOBIG } =>
            new RefusedWriteException($"{Description} refused a write: {error.Message}", error),
        SqliteException or IOException or UnauthorizedAccessException =>
            new($"{Description} cannot be used: {error.Message} Check the folder's permissions, its disk and its free space.", error),
        _ => null,
    };

    // EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION on Windows.
    private static bool IsHeldElsewhere(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    private StoreException Foreign(Exception? inner) =>
        new($"{DatabasePath} is not a StreamVerify store. Nothing was changed. Move the file away, or choose another folder.", inner);
}
