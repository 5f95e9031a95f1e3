using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;
using StreamVerify.Storage.Postgres;
using StreamVerify.Storage.Sqlite;

namespace StreamVerify.Storage.Tests;

public enum Backend
{
    Sqlite,
    Postgres,
}

/// <summary>Runs a theory on one database, and skips it visibly if that is not installed.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class OnAttribute : Xunit.Sdk.DataAttribute
{
    public OnAttribute(Backend backend)
    {
        Backend = backend;
        Skip = backend == Backend.Postgres ? PostgresServer.SkipReason : null;
    }

    public Backend Backend { get; }

    public override IEnumerable<object[]> GetData(System.Reflection.MethodInfo testMethod) => [[Backend]];
}

/// <summary>An empty place for a store, with a back door for SQL.</summary>
internal sealed class Site(Backend backend, PostgresServer? server = null) : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public string? Connection { get; } = backend == Backend.Postgres ? server!.CreateDatabase() : null;

    public string Folder => folder.Path;

    public string File => Path.Combine(Folder, "streamverify.db");

    public DurableStore Open() => Connection is null ? SqliteStore.Open(Folder) : PostgresStore.Open(Connection);

    public Database OpenDatabase(Schema schema) => Connection is null
        ? SqliteDatabase.Open(new SqliteFile(Folder), schema)
        : PostgresDatabase.Open(PostgresSettings.Parse(Connection), schema);

    public Session Connect()
    {
        DbConnection connection = Connection is null
            ? new SqliteConnection($"Data Source={File};Pooling=false")
            : new NpgsqlConnection($"{Connection};Pooling=false;GSS Encryption Mode=Disable");
        connection.Open();
        return new Session(connection);
    }

    public void Execute(string sql)
    {
        using var session = Connect();
        session.Execute(sql);
    }

    public long Number(string sql)
    {
        using var session = Connect();
        return session.Number(sql);
    }

    public void Dispose() => folder.Dispose();
}
