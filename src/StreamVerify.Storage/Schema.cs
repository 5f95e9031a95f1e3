using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>One step from a schema version to the next, in each dialect.</summary>
internal sealed record Migration(string Sqlite, string Postgres);

/// <summary>The tables. A store's version is the number of migrations applied to it.</summary>
internal sealed class Schema(IReadOnlyList<Migration> migrations)
{
    /// <summary>Add steps at the end, and never change one that was released.</summary>
    public static IReadOnlyList<Migration> Released { get; } =
    [
        // Blobs go in rowid tables: a WITHOUT ROWID table would copy them into its interior pages.
        // EXTERNAL keeps PostgreSQL from trying to compress bytes that are compressed already.
        new(
            Sqlite: """
                CREATE TABLE sv_store (version INTEGER NOT NULL, probes INTEGER NOT NULL) STRICT;
                CREATE TABLE sv_entries (key BLOB PRIMARY KEY, value BLOB NOT NULL) STRICT;
                CREATE TABLE sv_tiles (tile INTEGER PRIMARY KEY, epoch INTEGER NOT NULL) STRICT;
                CREATE TABLE sv_journal (tile INTEGER, sequence INTEGER, batch BLOB NOT NULL, PRIMARY KEY (tile, sequence)) STRICT;
                CREATE TABLE sv_records (tile INTEGER, key INTEGER, bytes BLOB NOT NULL, PRIMARY KEY (tile, key)) STRICT;
                INSERT INTO sv_store VALUES (0, 0);
                """,
            Postgres: """
                CREATE TABLE sv_store (version bigint NOT NULL, probes bigint NOT NULL);
                CREATE TABLE sv_entries (key bytea PRIMARY KEY, value bytea NOT NULL);
                CREATE TABLE sv_tiles (tile integer PRIMARY KEY, epoch bigint NOT NULL);
                CREATE TABLE sv_journal (tile integer, sequence bigint, batch bytea NOT NULL, PRIMARY KEY (tile, sequence));
                CREATE TABLE sv_records (tile integer, key bigint, bytes bytea NOT NULL, PRIMARY KEY (tile, key))
                    WITH (autovacuum_vacuum_scale_factor = 0.05, toast.autovacuum_vacuum_scale_factor = 0.05);
                ALTER TABLE sv_journal ALTER batch SET STORAGE EXTERNAL;
                ALTER TABLE sv_records ALTER bytes SET STORAGE EXTERNAL;
                INSERT INTO sv_store VALUES (0, 0);
                """),
    ];

    public static Schema Current { get; } = new(Released);

    public int Version => migrations.Count;

    /// <summary>The version of an existing store, which must be one that this program knows.</summary>
    public int ReadVersion(Session session, string description)
    {
        var version = session.Number("SELECT COALESCE(MAX(version), 0) FROM sv_store");
        return version <= Version
            ? (int)version
            : throw new StoreException(
                $"{description} has schema version {version}, and this StreamVerify reads up to {Version}. " +
                "Nothing was changed. Run the newer StreamVerify that wrote it.");
    }

    /// <summary>Applies the missing steps. The caller holds a transaction that excludes other nodes.</summary>
    public void Upgrade(Session session, int from, Func<Migration, string> dialect)
    {
        for (var version = from; version < Version; version++)
        {
            session.Execute(dialect(migrations[version]));
            session.Execute($"UPDATE sv_store SET version = {version + 1}");
        }
    }
}
