using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Tests;

/// <summary>What every store promises, on both databases.</summary>
public sealed class StoreTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task Random_writes_and_reopenings_match_a_dictionary(Backend backend)
    {
        using var site = new Site(backend, server);
        var random = new Random(1);
        var journals = Enumerable.Range(0, 4).Select(_ => new List<JournalEntry>()).ToArray();
        var records = new Dictionary<(int, long), byte[]?>();
        long[] keys = [long.MinValue, -1, 0, 1, 1L << 40, long.MaxValue];
        int[] sizes = [0, 1, 100, 4000, 20_000, 300_000];
        var sequence = 0L;
        byte[] Blob()
        {
            var bytes = new byte[sizes[random.Next(sizes.Length)]];
            random.NextBytes(bytes);
            return bytes;
        }

        for (var round = 0; round < 4; round++)
        {
            var writes = new List<Task>();
            await using (var store = site.Open())
            {
                var tiles = Enumerable.Range(0, 4).Select(store.Claim).ToArray();
                for (var t = 0; t < tiles.Length; t++)
                {
                    Assert.Equal(journals[t].Select(Show), tiles[t].ReadJournal().Select(Show));
                    Assert.All(keys, key => Assert.Equal(records.GetValueOrDefault((t, key)), tiles[t].Read(key)));
                }

                for (var step = 0; step < 100; step++)
                {
                    var t = random.Next(tiles.Length);
                    if (random.Next(5) > 0)
                    {
                        journals[t].Add(new JournalEntry(++sequence, Blob()));
                        writes.Add(tiles[t].AppendAsync(journals[t][^1]));
                        continue;
                    }

                    var covered = sequence - random.Next(10);
                    var changed = random.GetItems(keys, 3).Select(key => new StoredRecord(key, random.Next(4) == 0 ? null : Blob())).ToList();
                    journals[t].RemoveAll(entry => entry.Sequence <= covered);
                    changed.ForEach(record => records[(t, record.Key)] = record.Bytes);
                    writes.Add(tiles[t].CheckpointAsync(covered, changed));
                }
            }

            Assert.All(writes, write => Assert.True(write.IsCompletedSuccessfully, write.Exception?.ToString()));
        }
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_former_owner_can_do_nothing_and_fails_alone(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        var (former, neighbour) = (store.Claim(1), store.Claim(2));
        await former.CheckpointAsync(0, [new(7, [7]), new(8, [8])]);
        await former.AppendAsync(new(1, [1]));
        var owner = store.Claim(1);

        var writes = await InOneGroup(site, store, () =>
        [
            neighbour.AppendAsync(new(1, [5])),
            former.AppendAsync(new(2, [9])),
            former.CheckpointAsync(2, [new(7, [9]), new(8, null), new(9, [9])]),
            owner.AppendAsync(new(2, [2])),
        ]);

        await Task.WhenAll(writes[0], writes[3]);
        await Assert.ThrowsAsync<FencedException>(() => writes[1]);
        await Assert.ThrowsAsync<FencedException>(() => writes[2]);
        Assert.Throws<FencedException>(() => former.Read(7));
        Assert.Throws<FencedException>(() => former.Read(99));
        Assert.Throws<FencedException>(former.ReadJournal);
        Assert.Equal(["1:01", "2:02"], owner.ReadJournal().Select(Show));
        Assert.Equal([[7], [8], null], new[] { owner.Read(7), owner.Read(8), owner.Read(9) });
        Assert.Equal(["1:05"], neighbour.ReadJournal().Select(Show));
        Assert.Null(store.Fault);
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_refused_write_fails_its_owners_later_writes_and_no_others(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        var (tile, neighbour) = (store.Claim(1), store.Claim(2));

        var writes = await InOneGroup(site, store, () =>
        [
            tile.AppendAsync(new(1, [1])),
            tile.AppendAsync(new(1, [2])),
            tile.AppendAsync(new(2, [3])),
            neighbour.AppendAsync(new(1, [4])),
        ]);

        await Task.WhenAll(writes[0], writes[3]);
        await Assert.ThrowsAnyAsync<StoreException>(() => writes[1]);
        await Assert.ThrowsAnyAsync<StoreException>(() => writes[2]);
        await Assert.ThrowsAnyAsync<StoreException>(() => tile.CheckpointAsync(1, []));
        Assert.Equal(["1:01"], store.Claim(1).ReadJournal().Select(Show));
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_claim_during_writes_finds_exactly_the_acknowledged_ones(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        await using var rival = store.IsShared ? site.Open() : store;
        for (var tile = 0; tile < 20; tile++)
        {
            var former = store.Claim(tile);
            var writes = Enumerable.Range(1, 200).Select(i => former.AppendAsync(new(i, new byte[2000]))).ToList();
            await (tile % 2 == 0 ? writes[0] : Task.CompletedTask);

            var found = rival.Claim(tile).ReadJournal();

            await Record.ExceptionAsync(() => Task.WhenAll(writes));
            var acknowledged = writes.Count(write => write.IsCompletedSuccessfully);
            Assert.Equal(Enumerable.Range(1, acknowledged), found.Select(entry => (int)entry.Sequence));
            Assert.All(writes.Skip(found.Count), write => Assert.IsType<FencedException>(write.Exception!.InnerException));
        }
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task Entries_are_exact_text(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        string[] keys = ["", "a", "a%", "a_", "ab", "aB", "a'; --", "a\0b", "aø", "a\U0010FFFF", "A", "b"];
        await store.PutEntriesAsync([.. keys.Select(key => KeyValuePair.Create(key, (string?)"old")), new("gone", "soon")]);
        await store.PutEntriesAsync([.. keys.Select(key => KeyValuePair.Create(key, (string?)key)), new("gone", null)]);
        await store.PutEntriesAsync([]);

        Assert.Null(store.GetEntry("gone"));
        Assert.All(keys, key => Assert.Equal(key, store.GetEntry(key)));
        Assert.All(keys, prefix => Assert.Equal(
            keys.Where(key => key.StartsWith(prefix, StringComparison.Ordinal)).ToDictionary(key => key), store.ListEntries(prefix)));
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task Racers_to_add_an_entry_all_get_the_same_value(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        for (var round = 0; round < 10; round++)
        {
            var values = await Race.Run(6, racer => store.GetOrAddEntry($"key{round}", $"racer{racer}"));

            Assert.StartsWith("racer", values[0]);
            Assert.All(values, value => Assert.Equal(store.GetEntry($"key{round}"), value));
        }
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_snapshot_keeps_its_moment_and_fences_nobody(Backend backend)
    {
        using var site = new Site(backend, server);
        await using var store = site.Open();
        var tile = store.Claim(3);
        store.Claim(0);
        await tile.CheckpointAsync(0, [new(7, [7]), new(-2, [2])]);
        await tile.AppendAsync(new(1, [1]));
        await store.PutEntriesAsync([new("layout", "16x4")]);

        using (var snapshot = store.OpenSnapshot())
        {
            await tile.CheckpointAsync(1, [new(7, null), new(8, [8])]);
            await store.PutEntriesAsync([new("layout", null)]);
            store.Claim(3);
            store.Claim(5);

            Assert.Equal([0, 3], snapshot.Tiles);
            Assert.Equal(new Dictionary<string, string> { ["layout"] = "16x4" }, snapshot.Entries);
            Assert.Equal(["1:01"], snapshot.ReadJournal(3).Select(Show));
            Assert.Empty(snapshot.ReadJournal(0));
            Assert.Equal([-2, 7], snapshot.ListRecordKeys(3));
            Assert.Equal([7], snapshot.Records(3).Read(7));
            Assert.Null(snapshot.Records(3).Read(8));
        }

        Assert.Null(store.GetEntry("layout"));
        Assert.True(await store.ProbeAsync());
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task Migrations_run_once_in_order_and_a_newer_store_is_refused(Backend backend)
    {
        using var site = new Site(backend, server);
        await using (var store = site.Open())
        {
            await store.Claim(0).AppendAsync(new(1, [1]));
        }

        static Migration Step(string sql) => new(sql, sql);
        Migration[] steps = [.. Schema.Released, Step("CREATE TABLE later (n bigint)"), Step("INSERT INTO later VALUES (1)")];
        Assert.Throws<StoreException>(() => site.OpenDatabase(new Schema([.. steps, Step("NOT SQL")])));
        Assert.Equal(Schema.Current.Version, site.Number("SELECT version FROM sv_store"));
        site.OpenDatabase(new Schema(steps)).Dispose();
        site.OpenDatabase(new Schema(steps)).Dispose();

        Assert.Contains($"schema version {steps.Length}", Assert.Throws<StoreException>(site.Open).Message);
        Assert.Equal(steps.Length, site.Number("SELECT version FROM sv_store"));
        Assert.Equal(1, site.Number("SELECT COUNT(*) FROM later"));
        Assert.Equal(1, site.Number("SELECT COUNT(*) FROM sv_journal"));
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_full_disk_is_named_and_writing_resumes(Backend backend)
    {
        using var site = new Site(backend, server);
        var database = site.OpenDatabase(Schema.Current);
        await using var store = new DurableStore(database);
        var tile = store.Claim(0);
        await tile.AppendAsync(new(1, [1]));

        // Each database is made to raise the error code that it gives for a full disk.
        var (fill, free) = backend == Backend.Sqlite
            ? (new[] { "PRAGMA max_page_count = 20" }, "PRAGMA max_page_count = 1000000")
            : ([
                "CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'",
                "CREATE TRIGGER full_disk BEFORE INSERT ON sv_journal EXECUTE FUNCTION full_disk()",
            ], "DROP TRIGGER full_disk ON sv_journal");
        database.Commit(Locks.Entries, [.. fill.Select(sql => new Statement(sql))]);

        var error = await Assert.ThrowsAsync<StoreException>(() => tile.AppendAsync(new(2, new byte[1 << 20])));
        Assert.Contains("the disk is full", error.Message);
        Assert.Single(tile.ReadJournal());
        Assert.Equal(error.Message, store.Fault);

        database.Commit(Locks.Entries, [new Statement(free)]);
        await Assert.ThrowsAsync<StoreException>(() => tile.AppendAsync(new(3, [3])));
        tile = store.Claim(0);
        await tile.AppendAsync(new(2, new byte[1 << 20]));
        Assert.Equal([1, 1 << 20], tile.ReadJournal().Select(entry => entry.Batch.Length));
        Assert.Null(store.Fault);
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_probe_writes_and_a_closed_store_says_so(Backend backend)
    {
        using var site = new Site(backend, server);
        var store = site.Open();
        var tile = store.Claim(0);
        Assert.True(await store.ProbeAsync());
        await store.DisposeAsync();

        Assert.Equal(1, site.Number("SELECT probes FROM sv_store"));
        Assert.False(await store.ProbeAsync());
        Assert.EndsWith("is closed.", Assert.Throws<StoreException>(() => tile.Read(0)).Message);
        Assert.EndsWith("is closed.", Assert.Throws<StoreException>(() => store.Claim(0)).Message);
        Assert.EndsWith("is closed.", (await Assert.ThrowsAsync<StoreException>(() => tile.AppendAsync(new(1, [])))).Message);
    }

    [Theory, On(Backend.Sqlite), On(Backend.Postgres)]
    public async Task A_killed_process_loses_nothing_acknowledged(Backend backend)
    {
        using var site = new Site(backend, server);
        foreach (var count in new[] { 5, 23 })
        {
            using var writer = new WriterProcess(site);
            var acknowledged = Math.Max(writer.AwaitAcknowledged(count), writer.Kill());

            await using var store = site.Open();
            var tile = store.Claim(0);
            Assert.InRange(WriterProcess.LastWritten(tile, tile.ReadJournal()), acknowledged, acknowledged + 1);
        }
    }

    private static string Show(JournalEntry entry) => $"{entry.Sequence}:{Convert.ToHexString(entry.Batch)}";

    /// <summary>Holds the writer up on a probe while the writes are queued, and shows that reads go on meanwhile.</summary>
    private static async Task<Task[]> InOneGroup(Site site, DurableStore store, Func<Task[]> write)
    {
        using var blocker = site.Connect();
        blocker.Execute("BEGIN; UPDATE sv_store SET probes = 100");
        var probe = store.ProbeAsync();
        await Task.Delay(100);
        var writes = write();
        Assert.Null(store.GetEntry("absent"));
        Assert.False(probe.IsCompleted);
        blocker.Execute("ROLLBACK");
        Assert.True(await probe);
        return writes;
    }
}
