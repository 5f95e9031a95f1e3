using System.Data.Common;
using System.Net.Sockets;
using Npgsql;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Postgres;

/// <summary>
/// Each transaction is one pipelined batch that begins by taking advisory locks: shared to write a tile, exclusive to
/// claim it. The statements after them see every claim that came before, and no claim can come between them and the commit.
/// </summary>
internal sealed class PostgresDatabase : Database
{
    // The table's identifier keeps these locks apart from those of another program, or of a store in another schema.
    private const string LockClass = "'sv_tiles'::regclass::oid";
    private const long MigrationLock = 0x5356_5363_6865_6D61;
    private const int MaxLockAttempts = 3;

    // A commit must be on disk before it is acknowledged; any setting but "off" ensures that.
    private const string SessionSettings = """
        SET lock_timeout = '2s';
        SET idle_in_transaction_session_timeout = '5s';
        SET default_transaction_isolation = 'read committed';
        SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
        """;

    private const string EvictHolders = $"""
        SELECT pg_terminate_backend(l.pid) FROM pg_locks l JOIN pg_stat_activity a ON a.pid = l.pid
        WHERE l.locktype = 'advisory' AND l.granted AND l.classid = {LockClass} AND l.objid = $1::oid AND l.objsubid = 2
            AND a.datname = current_database() AND a.xact_start < now() - interval '2s'
        """;

    private readonly NpgsqlDataSource source;

    private PostgresDatabase(NpgsqlConnectionStringBuilder settings)
        : base(PostgresSettings.Describe(settings))
    {
        source = new NpgsqlDataSourceBuilder(settings.ConnectionString)
            .ConfigureTypeLoading(types => types.EnableTypeLoading(false))
            .UsePhysicalConnectionInitializer(Configure, connection => Task.Run(() => Configure(connection)))
            .Build();
    }

    public override bool IsShared => true;

    public static PostgresDatabase Open(NpgsqlConnectionStringBuilder settings, Schema schema, bool mayChange = true)
    {
        PostgresDatabase? database = null;
        try
        {
            database = new PostgresDatabase(settings);
            database.Migrate(schema, mayChange);
            return database;
        }
        catch (Exception error)
        {
            var explained = database?.Explain(error) ?? error as StoreException;
            database?.Dispose();
            throw explained ?? new StoreException(
                $"{PostgresSettings.Describe(settings)} cannot be opened: {error.Message} Check the connection's settings.", error);
        }
    }

    protected override List<T> Read<T>(Statement statement, Func<DbDataReader, T> readRow)
    {
        using var session = new Session(source.OpenConnection());
        return session.Query(statement, readRow);
    }

    protected override List<object> Write(Locks locks, IReadOnlyList<Statement> statements)
    {
        var function = locks.Exclusive ? "pg_advisory_xact_lock" : "pg_advisory_xact_lock_shared";
        var locking = $"SELECT 1 FROM {function}({LockClass}::integer, $1)";
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return Send([.. locks.Keys.Select(key => new Statement(locking, key)), .. statements])[locks.Keys.Count..];
            }
            catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.LockNotAvailable && attempt < MaxLockAttempts)
            {
                // A node frozen part-way through sending a batch is neither idle nor running a statement, so none of
                // the server's timeouts ends its transaction. It has acknowledged nothing of it, and can be cut off.
                if (locks.Exclusive)
                {
                    Send([.. locks.Keys.Select(key => new Statement(EvictHolders, key))]);
                }
            }
        }
    }

    protected override Session BeginSnapshot()
    {
        var connection = source.OpenConnection();
        var session = new Session(connection);
        try
        {
            connection.BeginTransaction(System.Data.IsolationLevel.RepeatableRead);
            session.Execute("SET TRANSACTION READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0");
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    protected override StoreException? Explain(Exception error)
    {
        if (error is PostgresException refusal && Explain(refusal) is { } explained)
        {
            return explained;
        }

        if (error is not (NpgsqlException or SocketException or TimeoutException or IOException))
        {
            return null;
        }

        // The pool's other connections are as dead as this one, and each would cost a failure of its own.
        source.Clear();
        var cause = (error as PostgresException)?.MessageText ?? error.GetBaseException().Message;
        return new($"{Description} cannot be reached: {cause.TrimEnd('.')}. Check that the server runs and accepts connections.", error);
    }

    protected override void Close() => source.Dispose();

    private static void Configure(NpgsqlConnection connection)
    {
        using var command = new NpgsqlCommand(SessionSettings, connection);
        command.ExecuteNonQuery();
    }

    /// <summary>Null when the error means that the connection is lost (PostgreSQL manual, appendix A, classes 08 and 57).</summary>
    private StoreException? Explain(PostgresException error)
    {
        StoreException Because(string cure) => new($"{Description} cannot be used: {error.MessageText}. {cure}", error);

        return error.SqlState switch
        {
            PostgresErrorCodes.DiskFull =>
                new($"{Description} cannot be written: the disk is full. Free some space, and writing resumes.", error),
            PostgresErrorCodes.InvalidCatalogName => Because("Create the database, or correct its name."),
            PostgresErrorCodes.InsufficientPrivilege => Because("Connect as the database's owner, with the same role on every node."),
            PostgresErrorCodes.DuplicateTable => Because("That table is not StreamVerify's. Nothing was changed. Use another database."),
            PostgresErrorCodes.LockNotAvailable => Because("End the session that holds the lock (see pg_locks)."),
            ['2', '8', ..] => Because("Check the user name, the password and pg_hba.conf."),
            ['2', '2' or '3', ..] or ['5', '4', ..] =>
                new RefusedWriteException($"{Description} refused a write: {error.MessageText}.", error),
            ['0', '8', ..] or ['5', '7', ..] or PostgresErrorCodes.ReadOnlySqlTransaction => null,
            _ => Because("See the server's log."),
        };
    }

    private void Migrate(Schema schema, bool mayChange)
    {
        using var connection = source.OpenConnection();
        using var session = new Session(connection);
        connection.BeginTransaction();

        // Nodes that start together take turns; all but the first find nothing left to do.
        session.Execute($"SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock({MigrationLock})");
        var exists = session.Number("SELECT COUNT(*) FROM pg_class WHERE relname = 'sv_store' AND pg_table_is_visible(oid)") > 0;
        var version = exists ? schema.ReadVersion(session, Description) : 0;
        if (!mayChange && version != schema.Version)
        {
            throw new StoreException(exists
                ? $"{Description} has an older schema. Use the StreamVerify that serves it."
                : $"{Description} does not exist: the database has no StreamVerify tables. Give the connection that the nodes use.");
        }

        schema.Upgrade(session, version, migration => migration.Postgres);
        session.Execute("COMMIT");
    }

    /// <summary>A batch ends in a single Sync message, which makes it one transaction and one round trip.</summary>
    private List<object> Send(IReadOnlyList<Statement> statements)
    {
        using var connection = source.OpenConnection();
        using var batch = connection.CreateBatch();
        foreach (var statement in statements)
        {
            var command = new NpgsqlBatchCommand(statement.Sql);
            foreach (var argument in statement.Arguments)
            {
                command.Parameters.Add(new NpgsqlParameter { Value = argument });
            }

            batch.BatchCommands.Add(command);
        }

        var results = new List<object>();
        using var reader = batch.ExecuteReader();
        do
        {
            while (reader.Read())
            {
                results.Add(reader.GetValue(0));
            }
        }
        while (reader.NextResult());

        return results;
    }
}
