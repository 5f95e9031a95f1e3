using StreamVerify.Engine;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Configuration;
using StreamVerify.Storage;
using StreamVerify.Storage.Backups;

namespace StreamVerify.Cluster.Tests;

public sealed class BackupTests(PostgresServer postgres) : IClassFixture<PostgresServer>, IDisposable
{
    private const string Query = "by=lead,station&threshold=ge1";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [PostgresFact]
    public async Task A_running_store_moves_to_PostgreSQL_in_another_layout_and_back()
    {
        var (weather, database) = (new Weather(4), postgres.CreateDatabase());
        await using (var node = await LocalNode.StartAsync(new ServerSettings { Data = At("first") }))
        {
            await node.FeedAsync(weather, 30);
            await node.Host.Node.Store.PutEntriesAsync([new("kafka/example/0", "17")]);
            await node.Host.Node.Store.Claim(TileLayout.FirstServiceTile + 77).CheckpointAsync(0, [new StoredRecord(5, [1, 2, 3])]);
            _ = (await Tool.RunAsync("backup", "--data", At("first"), "--to", At("one"))).Success;
        }

        var config = folder.Write("tiles.yaml", "tiles: { station_groups: 3, lead_edges: [50h] }");
        _ = (await Tool.RunAsync("restore", "--from", At("one"), "--database", database, "--config", config)).Success;
        string second;
        await using (var node = await LocalNode.StartAsync(new ServerSettings { Database = database }))
        {
            Assert.Equal(6, node.Host.Node.Tiles.Layout.Count);

            // Sent again, the first versions must lose to the restored corrections and withdrawals.
            await node.FeedAsync(new Weather(4), 2);
            await node.FeedAsync(weather, 10);
            second = (await Tool.RunAsync("backup", "--database", database, "--to", folder.Path)).Success.Trim();
        }

        await RestoreAsync(second, At("last"));
        await using var last = await LocalNode.StartAsync(new ServerSettings { Data = At("last") });
        Assert.Equal(await weather.OfflineAsync(Query), await last.ScoresAsync(Query));
        Assert.Equal("17", last.Host.Node.Store.GetEntry("kafka/example/0"));
        Assert.Equal([1, 2, 3], last.Host.Node.Store.Claim(TileLayout.FirstServiceTile + 77).Read(5));
    }

    [Fact]
    public async Task What_is_cut_short_damaged_or_in_the_way_is_refused()
    {
        var marker = "a record to find again"u8.ToArray();
        await using (var store = SqliteStore.Open(At("store")))
        {
            await store.Claim(0).CheckpointAsync(0, [new StoredRecord(1, marker), new StoredRecord(2, new byte[50_000])]);
            using var snapshot = store.OpenSnapshot();
            await Backup.WriteAsync(snapshot, At("whole"));
            await AssertRefusedAsync("replaces nothing", () => Backup.WriteAsync(snapshot, At("whole")));
        }

        var bytes = await File.ReadAllBytesAsync(At("whole"));
        await File.WriteAllBytesAsync(At("short"), bytes[..^5000]);
        await File.WriteAllBytesAsync(At("empty"), []);
        bytes[bytes.AsSpan().IndexOf(marker)]++;
        await File.WriteAllBytesAsync(At("flipped"), bytes);
        foreach (var name in new[] { "short", "empty", "flipped", "store/streamverify.db" })
        {
            await AssertRefusedAsync("not a complete backup", () => RestoreAsync(At(name), At("target")));
        }

        await AssertRefusedAsync("is not empty", () => RestoreAsync(At("whole"), At("store")));
    }

    [Fact]
    public async Task An_interrupted_restore_is_not_served()
    {
        await using (var source = SqliteStore.Open(At("source")))
        await using (var target = SqliteStore.Open(At("target")))
        {
            source.Claim(0);
            using var snapshot = source.OpenSnapshot();
            target.ClaimGuard = () => throw new StoreException("interrupted");
            await AssertRefusedAsync("interrupted", () => Restore.RunAsync(snapshot, target, null, new Rulebook(new VerificationSettings())));
        }

        await AssertRefusedAsync("has not finished", () => LocalNode.ListenAsync(new ServerSettings { Data = At("target") }));
    }

    internal static async Task RestoreAsync(string file, string data, TileLayout layout = null)
    {
        using var backup = Backup.Open(file);
        await using var store = SqliteStore.Open(data);
        await Restore.RunAsync(backup, store, layout, new Rulebook(new VerificationSettings()));
    }

    internal static async Task AssertRefusedAsync(string reason, Func<Task> attempt) =>
        Assert.Contains(reason, (await Assert.ThrowsAsync<StoreException>(attempt)).Message, StringComparison.Ordinal);

    private string At(string name) => Path.Combine(folder.Path, name);
}
