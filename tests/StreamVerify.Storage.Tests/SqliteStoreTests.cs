using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Tests;

public sealed class SqliteStoreTests : IDisposable
{
    private readonly Site site = new(Backend.Sqlite);

    public void Dispose() => site.Dispose();

    [Fact]
    public async Task A_folder_has_one_opener_at_a_time()
    {
        await using (var first = site.Open())
        {
            Assert.Contains($"{site.Folder} is in use", Assert.Throws<StoreException>(site.Open).Message);
            Assert.True(await first.ProbeAsync());
        }

        await using var second = site.Open();
        Assert.False(second.IsShared);
    }

    [Fact]
    public void A_folder_that_another_process_serves_gives_snapshots_and_refuses_to_open()
    {
        using var writer = new WriterProcess(site);
        for (var round = 0; round < 5; round++)
        {
            var acknowledged = writer.AwaitAcknowledged(7);
            Assert.Contains("is in use", Assert.Throws<StoreException>(site.Open).Message);

            using var snapshot = SqliteStore.OpenSnapshot(site.Folder);
            var journal = snapshot.ReadJournal(0);
            writer.AwaitAcknowledged(7);
            Assert.InRange(WriterProcess.LastWritten(snapshot.Records(0), journal), acknowledged, int.MaxValue);
        }
    }

    [Fact]
    public async Task A_snapshot_needs_a_store_but_no_server()
    {
        Assert.Contains("There is no store", Assert.Throws<StoreException>(() => SqliteStore.OpenSnapshot(site.Folder)).Message);
        Assert.Empty(Directory.GetFiles(site.Folder));
        await using (var store = site.Open())
        {
            store.GetOrAddEntry("layout", "16x4");
        }

        using var snapshot = SqliteStore.OpenSnapshot(site.Folder);
        Assert.Equal("16x4", snapshot.Entries["layout"]);
    }

    [Theory]
    [InlineData(null, "is not a StreamVerify store")]
    [InlineData("CREATE TABLE recipes (name)", "is not a StreamVerify store")]
    [InlineData("PRAGMA journal_mode = WAL; CREATE TABLE sv_store (version); INSERT INTO sv_store VALUES (999)", "schema version 999")]
    public void A_foreign_or_newer_file_is_refused_untouched(string? sql, string reason)
    {
        if (sql is null)
        {
            File.WriteAllText(site.File, "station,variable,time,value\n");
        }
        else
        {
            site.Execute(sql);
        }

        var before = File.ReadAllBytes(site.File);

        Assert.Contains(reason, Assert.Throws<StoreException>(site.Open).Message);
        Assert.Contains(reason, Assert.Throws<StoreException>(site.Open).Message);
        Assert.Contains(reason, Assert.Throws<StoreException>(() => SqliteStore.OpenSnapshot(site.Folder)).Message);
        Assert.Equal(before, File.ReadAllBytes(site.File));
    }

    [Fact]
    public void A_file_in_place_of_the_folder_is_named()
    {
        File.WriteAllText(site.File, "");

        Assert.Contains(
            $"{site.File}/streamverify.db cannot be used", Assert.Throws<StoreException>(() => SqliteStore.Open(site.File)).Message);
    }

    [Fact]
    public async Task Commits_are_flushed_to_a_write_ahead_log()
    {
        var database = site.OpenDatabase(Schema.Current);
        await using var store = new DurableStore(database);

        Assert.Equal(["wal", 2L], database.Commit(Locks.Entries, [new("PRAGMA journal_mode"), new("PRAGMA synchronous")]));
    }

    [Fact]
    public async Task The_folder_stays_close_to_the_live_bytes()
    {
        var random = new Random(2);
        var live = new Dictionary<(int, long), int>();
        await using (var store = site.Open())
        {
            var tiles = Enumerable.Range(0, 8).Select(store.Claim).ToArray();
            for (var round = 0; round < 15; round++)
            {
                await Task.WhenAll(tiles.Select(tile => tile.AppendAsync(new(round, new byte[1 << 20]))));
                await Task.WhenAll(tiles.Select((tile, t) =>
                {
                    // Half of the records are new, and half replace the last round's.
                    var records = Enumerable.Range(round * 10, 20)
                        .Select(key => new StoredRecord(key, new byte[live[(t, key)] = random.Next(1000, 20_000)]));
                    return tile.CheckpointAsync(round, [.. records]);
                }));
                Assert.InRange(new FileInfo(site.File + "-wal").Length, 0, 64 << 20);
            }
        }

        var size = Directory.GetFiles(site.Folder).Sum(file => new FileInfo(file).Length);
        Assert.InRange((double)size / live.Values.Sum(), 1, 1.15);
    }
}
