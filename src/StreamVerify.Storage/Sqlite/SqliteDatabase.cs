using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Sqlite;

/// <summary>One connection that writes, and so needs no locks, and a pool of readers that never wait for it.</summary>
internal sealed class SqliteDatabase : Database
{
    // Overflow pages are always full, so a record wastes only part of one leaf page: small pages keep the file small,
    // and pages below the file system's block would only cost more calls.
    private const int PageBytes = 4096;
    private const int LogCheckpointBytes = 16 << 20;
    private const int MaxLogBytes = 64 << 20;
    private const int MaxPagesFreedAtOnce = 4096;
    private const int MaxIdleReaders = 16;
    private const int TruncateRetryMilliseconds = 5000;

    private readonly SqliteFile file;
    private readonly Schema schema;
    private readonly FileStream folderLock;
    private readonly Session writer;
    private readonly Lock writing = new();
    private readonly Stack<Session> idleReaders = [];
    private bool poolClosed;
    private long nextTruncate;

    private SqliteDatabase(SqliteFile file, Schema schema, FileStream folderLock, Session writer)
        : base(file.Description) => (this.file, this.schema, this.folderLock, this.writer) = (file, schema, folderLock, writer);

    public override bool IsShared => false;

    public static SqliteDatabase Open(SqliteFile file, Schema schema)
    {
        FileStream? folderLock = null;
        Session? writer = null;
        try
        {
            folderLock = file.Lock();
            file.Inspect(schema);
            writer = file.Connect(SqliteOpenMode.ReadWriteCreate);
            var version = file.ReadVersion(writer, schema);
            if (version == 0)
            {
                writer.Execute($"PRAGMA page_size = {PageBytes}; PRAGMA auto_vacuum = INCREMENTAL");
            }

            writer.Execute($"""
                PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
                PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -8192;
                PRAGMA wal_autocheckpoint = {LogCheckpointBytes / PageBytes}; PRAGMA journal_size_limit = {2 * LogCheckpointBytes};
                BEGIN IMMEDIATE
                """);
            schema.Upgrade(writer, version, migration => migration.Sqlite);
            writer.Execute("COMMIT");
            return new SqliteDatabase(file, schema, folderLock, writer);
        }
        catch (Exception error)
        {
            writer?.Dispose();
            folderLock?.Dispose();
            if (file.Explain(error) is { } explained)
            {
                throw explained;
            }

            throw;
        }
    }

    /// <summary>Under load the journal reuses its own free pages; at rest they go back to the file system, a step at a time.</summary>
    public override void Tidy() => Shrink(MaxPagesFreedAtOnce);

    protected override List<T> Read<T>(Statement statement, Func<DbDataReader, T> readRow)
    {
        Session? reader;
        lock (idleReaders)
        {
            idleReaders.TryPop(out reader);
        }

        reader ??= file.Connect(SqliteOpenMode.ReadOnly);
        try
        {
            return reader.Query(statement, readRow);
        }
        finally
        {
            Release(reader);
        }
    }

    protected override List<object> Write(Locks locks, IReadOnlyList<Statement> statements)
    {
        lock (writing)
        {
            ThrowIfClosed();
            var results = new List<object>();
            try
            {
                writer.Execute("BEGIN IMMEDIATE");
                foreach (var statement in statements)
                {
                    results.AddRange(writer.Query(statement, row => row.GetValue(0)));
                }

                writer.Execute("COMMIT");
            }
            finally
            {
                // Some errors, a full disk among them, may have rolled back already.
                if (raw.sqlite3_get_autocommit(((SqliteConnection)writer.Connection).Handle) == 0)
                {
                    writer.Execute("ROLLBACK");
                }
            }

            // Reads that overlap without a pause keep SQLite from ever starting the log afresh by itself.
            if (file.LogBytes > MaxLogBytes)
            {
                TruncateLog();
            }

            return results;
        }
    }

    protected override Session BeginSnapshot() => file.BeginSnapshot(schema);

    protected override StoreException? Explain(Exception error) => file.Explain(error);

    protected override void Close()
    {
        lock (idleReaders)
        {
            poolClosed = true;
            while (idleReaders.TryPop(out var reader))
            {
                reader.Dispose();
            }
        }

        lock (writing)
        {
            nextTruncate = 0;
            Shrink(int.MaxValue);
            writer.Dispose();
        }

        folderLock.Dispose();
    }

    private void Release(Session reader)
    {
        lock (idleReaders)
        {
            if (!poolClosed && idleReaders.Count < MaxIdleReaders)
            {
                idleReaders.Push(reader);
                return;
            }
        }

        reader.Dispose();
    }

    private void Shrink(int pages)
    {
        lock (writing)
        {
            Upkeep(() => writer.Execute($"PRAGMA incremental_vacuum({pages})"));
            if (file.LogBytes > 0)
            {
                TruncateLog();
            }
        }
    }

    private void TruncateLog() => Upkeep(() =>
    {
        // An open snapshot makes this wait in vain, so a failure is not repeated at once.
        if (Environment.TickCount64 >= nextTruncate && writer.Number("PRAGMA wal_checkpoint(TRUNCATE)") != 0)
        {
            nextTruncate = Environment.TickCount64 + TruncateRetryMilliseconds;
        }
    });

    private static void Upkeep(Action step)
    {
        try
        {
            step();
        }
        catch (SqliteException)
        {
            // What was committed is safe in the log. If the cause lasts, the next write reports it.
        }
    }
}
