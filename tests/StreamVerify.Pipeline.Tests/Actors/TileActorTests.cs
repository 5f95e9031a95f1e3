using System.Text;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Pipeline.Actors;
using StreamVerify.Storage;

namespace StreamVerify.Pipeline.Tests.Actors;

public sealed class TileActorTests : TestKit, IAsyncLifetime
{
    private static readonly Rulebook Rules = new(new VerificationSettings());
    private static readonly TileLayout OneTile = new(1, []);
    private readonly TemporaryFolder folder = new();
    private readonly GatedStore store;

    public TileActorTests()
        : base("akka.test.single-expect-default = 30s\nakka.loglevel = off") => store = new GatedStore(SqliteStore.Open(folder.Path));

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await Sys.Terminate();
        await store.DisposeAsync();
        folder.Dispose();
    }

    [Fact]
    public void A_batch_is_neither_acknowledged_nor_visible_until_it_is_durable()
    {
        var (tile, disk) = (Start(), new TaskCompletionSource());
        store.Gate = disk.Task;
        tile.Tell(Report(1));
        Assert.Equal(0, Stored(tile));
        disk.SetResult();
        ExpectMsg<BatchApplied>();
        Assert.Equal(1, Stored(tile));
    }

    [Fact]
    public void A_new_actor_has_all_that_was_acknowledged_and_counts_a_redelivery_once()
    {
        var first = Start();
        first.Tell(Report(1));
        ExpectMsg<BatchApplied>();
        Sys.Stop(first);
        var second = Start();
        Assert.Equal(1, Stored(second));
        second.Tell(Report(1));
        ExpectMsg<BatchApplied>();
        Assert.Equal(1, Stored(second));
    }

    [Fact]
    public void A_former_owner_cannot_acknowledge()
    {
        var (former, current) = (Start(), Start());
        Assert.Equal((0, 0), (Stored(former), Stored(current)));
        former.Tell(Report(1));
        Assert.Contains("newer owner", ExpectMsg<TileFailed>().Reason);
        Assert.Equal(0, Stored(current));
    }

    [Fact]
    public async Task A_sender_retries_through_a_store_outage()
    {
        var tile = Start();
        store.Gate = Task.FromException(new StoreException("The disk is full."));
        tile.Tell(Report(1));
        Assert.Equal(new TileFailed("The disk is full.", false), await ExpectMsgAsync<TileFailed>());
        var sending = new TileClient(Task.FromResult(tile), OneTile).SendAsync(new TileBatch(0, Report(1).Batch), default);
        await Task.Delay(300);
        Assert.False(sending.IsCompleted);
        store.Gate = Task.CompletedTask;
        await sending;
        Assert.Equal(1, Stored(tile));
    }

    [Fact]
    public void Hand_off_saves_a_checkpoint_before_the_actor_stops()
    {
        var tile = Watch(Start());
        tile.Tell(Report(1));
        tile.Tell(new StopTile());
        ExpectMsg<BatchApplied>();
        ExpectTerminated(tile);
        Assert.Empty(store.Claim(0).ReadJournal());
        Assert.Equal(1, Stored(Start()));
    }

    [Fact]
    public void A_batch_from_a_newer_version_never_enters_the_journal()
    {
        Start().Tell(new ApplyBatch(0, [200, 1, 2]));
        Assert.Contains("Upgrade", ExpectMsg<TileFailed>().Reason);
        Assert.Empty(store.Claim(0).ReadJournal());
    }

    [Fact]
    public async Task A_silent_tile_fails_the_query_instead_of_shrinking_it()
    {
        var client = new TileClient(Task.FromResult(CreateTestProbe().Ref), OneTile) { ReplyTimeout = TimeSpan.FromMilliseconds(20), QueryPatience = TimeSpan.Zero };
        await Assert.ThrowsAsync<TileUnavailableException>(() => client.AskAsync(0, new DescribeRequest(), default));
    }

    private static ApplyBatch Report(int time)
    {
        var intake = new Intake(new VariableRegistry(Rules, null), OneTile);
        intake.Begin(new Origin(time, 0, 0));
        new RecordDecoder().Decode(Encoding.UTF8.GetBytes($$"""{"station":"s","variable":"x","time":{{time}},"value":1}"""), RecordKind.Observation, intake);
        return new ApplyBatch(0, Assert.Single(intake.Take()).Bytes);
    }

    private IActorRef Start()
    {
        var services = new TileServices(store, Rules, new TileOptions(), HasPeers: false);
        return Sys.ActorOf(Props.Create(() => new TileActor(0, services)));
    }

    private long Stored(IActorRef tile)
    {
        tile.Tell(new AskTile(0, new DescribeRequest()));
        return ((TileDescription)ExpectMsg<LocalAnswer>().Answer).Series.Sum(series => series.Ledger.Stored);
    }
}
