using StreamVerify.Storage.Postgres;

namespace StreamVerify.Storage;

/// <summary>The store that a cluster's nodes share: tables named sv_* in the connection's default schema.</summary>
public static class PostgresStore
{
    /// <summary>Connects, and creates or upgrades the tables as needed.</summary>
    /// <param name="connection"><c>Host=…;Database=…;Username=…</c> as Npgsql reads it, or a <c>postgres://</c> URL.</param>
    public static DurableStore Open(string connection) => new(PostgresDatabase.Open(PostgresSettings.Parse(connection), Schema.Current));

    /// <summary>Connects to a store of this program's version, creating and upgrading nothing.</summary>
    public static DurableStore OpenExisting(string connection) =>
        new(PostgresDatabase.Open(PostgresSettings.Parse(connection), Schema.Current, mayChange: false));
}
