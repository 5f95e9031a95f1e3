using StreamVerify.Engine.Persistence;
using StreamVerify.Storage.Postgres;

namespace StreamVerify.Storage.Tests;

public sealed class PostgresStoreTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    [PostgresFact]
    public async Task Nodes_that_start_together_share_one_new_store()
    {
        using var site = new Site(Backend.Postgres, server);

        var nodes = await Race.Run(5, _ => site.Open());
        await Race.Run(5, node => nodes[node].Claim(0));

        Assert.Equal(1, site.Number("SELECT COUNT(*) FROM sv_store"));
        Assert.Equal(5, site.Number("SELECT epoch FROM sv_tiles"));
        await Task.WhenAll(nodes.Select(node => node.DisposeAsync().AsTask()));
    }

    [PostgresFact]
    public async Task An_owner_frozen_in_mid_transaction_is_cut_off_by_the_next_claim()
    {
        using var site = new Site(Backend.Postgres, server);
        await using var successor = site.Open();
        using var proxy = new StallingProxy(server.Port);
        await using var frozen = PostgresStore.Open($"{site.Connection};Port={proxy.Port};Command Timeout=60");
        var former = frozen.Claim(0);
        await former.CheckpointAsync(0, [new(1, [1])]);
        var stalled = proxy.StallAfter(500_000);
        var write = former.CheckpointAsync(0, [new(1, [2]), new(2, new byte[1 << 20])]);
        await stalled;
        while (site.Number("SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory'") == 0)
        {
            await Task.Delay(10);
        }

        var owner = successor.Claim(0);
        Assert.Equal([1], owner.Read(1));
        await owner.CheckpointAsync(0, [new(1, [3])]);
        proxy.Resume();

        await Assert.ThrowsAnyAsync<StoreException>(() => write);
        Assert.Throws<FencedException>(() => former.Read(1));
        Assert.Equal([3], owner.Read(1));
        Assert.Null(owner.Read(2));
    }

    [PostgresFact]
    public async Task A_crashed_server_is_a_fault_until_it_is_back()
    {
        using var site = new Site(Backend.Postgres, server);
        var database = PostgresSettings.Parse(site.Connection!).Database;
        await using var store = PostgresStore.Open($"postgres://postgres:hunter2@127.0.0.1:{server.Port}/{database}");
        var tile = store.Claim(0);
        await tile.AppendAsync(new(1, [1]));

        server.Stop();
        var error = await Assert.ThrowsAsync<StoreException>(() => tile.AppendAsync(new(2, [2])));
        Assert.Throws<StoreException>(() => tile.Read(0));
        Assert.Throws<StoreException>(store.OpenSnapshot);
        Assert.Throws<StoreException>(site.Open);
        Assert.False(await store.ProbeAsync());
        Assert.Contains($"127.0.0.1:{server.Port}", store.Fault);
        Assert.Contains("cannot be reached", error.Message);
        Assert.DoesNotContain("hunter2", $"{error} {store.Fault} {store.Description}");

        server.Start();
        Assert.True(await store.ProbeAsync());
        Assert.Null(store.Fault);
        Assert.Equal([1], Assert.Single(store.Claim(0).ReadJournal()).Batch);
    }

    [PostgresFact]
    public async Task A_silent_server_times_out_and_is_used_again_when_it_answers()
    {
        using var site = new Site(Backend.Postgres, server);
        using var proxy = new StallingProxy(server.Port);
        await using var store = PostgresStore.Open($"{site.Connection};Port={proxy.Port};Timeout=3;Command Timeout=3");
        var tile = store.Claim(0);

        var stalled = proxy.StallAfter(0);
        var write = tile.AppendAsync(new(1, new byte[32 << 20]));
        await stalled;
        Assert.Throws<StoreException>(() => store.GetEntry("layout"));
        await Assert.ThrowsAsync<StoreException>(() => write.WaitAsync(TimeSpan.FromSeconds(30)));
        proxy.Resume();

        Assert.True(await store.ProbeAsync());
        Assert.Empty(store.Claim(0).ReadJournal());
    }

    [PostgresFact]
    public void A_foreign_table_or_a_missing_database_is_refused_with_the_cure()
    {
        using var site = new Site(Backend.Postgres, server);
        site.Execute("CREATE TABLE sv_records (title text)");

        Assert.Contains("Use another database", Assert.Throws<StoreException>(site.Open).Message);
        Assert.Equal(1, site.Number("SELECT COUNT(*) FROM pg_tables WHERE schemaname = 'public'"));
        Assert.Contains(
            "Create the database", Assert.Throws<StoreException>(() => PostgresStore.Open($"{site.Connection};Database=no")).Message);
    }

    [Theory]
    [InlineData("postgres://ann:p%40ss%2F:;@db.test:6543/my%20db?sslmode=verify-full&connect_timeout=9&application_name=streamverify")]
    [InlineData("postgresql://db.test:6543?user=ann&password=p%40ss%2F:;&dbname=my%20db&sslmode=verify-full&connect_timeout=9")]
    [InlineData("Server=db.test;Port=6543;DB=my db;User Id=ann;Password='p@ss/:;';SslMode=VerifyFull;timeout=9")]
    public void Urls_and_keywords_say_the_same(string connection)
    {
        var settings = PostgresSettings.Parse(connection);

        Assert.Equal("PostgreSQL store db.test:6543/my db", PostgresSettings.Describe(settings));
        Assert.Equal(("ann", "p@ss/:;", Npgsql.SslMode.VerifyFull), (settings.Username, settings.Password, settings.SslMode));
        Assert.Equal((9, 10), (settings.Timeout, settings.CommandTimeout));
    }

    [Theory]
    [InlineData("")]
    [InlineData("hunter2")]
    [InlineData("Password=hunter2")]
    [InlineData("Host=db.test;Password=a;hunter2=b")]
    [InlineData("Host=db.test;Port=hunter2")]
    [InlineData("host=db.test user=ann password=hunter2")]
    [InlineData("Host=db.test,Password=hunter2")]
    [InlineData("postgres://ann:12/hunter2@db.test/db")]
    [InlineData("postgres://ann:hunter2#@db.test/db")]
    [InlineData("postgres://db.test/db?hunter2=1")]
    public void A_malformed_connection_is_refused_without_being_quoted(string connection)
    {
        var error = Assert.Throws<StoreException>(() => PostgresSettings.Parse(connection));

        Assert.Contains("Write Host=HOST", error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }
}
