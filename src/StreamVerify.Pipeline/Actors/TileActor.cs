using System.Diagnostics;
using System.Globalization;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Cluster.Sharding;
using Akka.Event;
using Akka.Hosting;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Pipeline.Actors;

/// <summary>The sharded entity: one tile, loaded from the store on its first message.</summary>
public sealed class TileActor : UntypedActor, IWithTimers
{
    public const string Dispatcher = "streamverify.tile-dispatcher";

    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(10);

    private readonly int index;
    private readonly TileServices services;
    private readonly AnswerPager pager = new();
    private TileOwner? owner;
    private (long At, TimeSpan Pause, string Reason)? failure;
    private bool busy;
    private bool stopping;

    public TileActor(int index, TileServices services) => (this.index, this.services) = (index, services);

    public ITimerScheduler Timers { get; set; } = null!;

    public static AkkaConfigurationBuilder Register(AkkaConfigurationBuilder akka, TileServices services) => akka.WithShardRegion<TileActor>(
        "tiles",
        id => Props.Create(() => new TileActor(int.Parse(id, CultureInfo.InvariantCulture), services)).WithDispatcher(Dispatcher),
        new TileExtractor(),
        new ShardOptions
        {
            StateStoreMode = StateStoreMode.DData,
            ShouldPassivateIdleEntities = false,
            HandOffStopMessage = new StopTile(),
        });

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), IdleTime);

    protected override void PostStop() => Drop();

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
            if (!stopping)
            {
                owner?.DropOldValues();
            }

            Checkpoint(evenIfEarly: stopping || (message is Tick && !busy));
            busy = message is ApplyBatch || (busy && message is not Tick);
        }
        catch (QueryException refusal)
        {
            Sender.Tell(new TileFailed(refusal.Message, IsQueryFault: true));
        }
        catch (Exception problem)
        {
            Fail(problem, message is IToTile ? Sender : ActorRefs.Nobody);
        }

        if (stopping && (owner?.IsSaved ?? true))
        {
            Context.Stop(Self);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case ApplyBatch or AskTile when failure is var (at, pause, reason) && Stopwatch.GetElapsedTime(at) < pause:
                Sender.Tell(new TileFailed(reason, IsQueryFault: false));
                break;
            case ApplyBatch apply:
                Tile.CheckFormat(apply.Batch);
                var writer = Load();
                writer.JournalAsync(apply.Batch, Sender).PipeTo(
                    Self, success: last => new Journalled(writer, last), failure: e => new WriteFailed(writer, e));
                break;
            case AskTile { Rules: { } rules } when rules != services.Fingerprint:
                Sender.Tell(new RulesDiffer());
                break;
            case AskTile ask:
                var answer = Load().Answer(ask.Request);
                Sender.Tell(Sender.Path.Address.HasLocalScope ? new LocalAnswer(answer) : pager.First(answer));
                break;
            case NextPage next:
                Sender.Tell(pager.Next(next));
                break;
            case Journalled done when done.Owner == owner:
                owner.ApplyThrough(done.Sequence);
                break;
            case Checkpointed done when done.Owner == owner:
                owner.EndCheckpoint();
                break;
            case WriteFailed failed when failed.Owner == owner:
                Fail(failed.Problem, ActorRefs.Nobody);
                break;
            case Tick:
                pager.DropAbandoned();
                break;
            case StopTile:
                stopping = true;
                break;
        }
    }

    private TileOwner Load()
    {
        if (owner is null)
        {
            owner = new TileOwner(index, services);
            PipelineMetrics.TilesOwned.Add(1);
        }

        failure = null;
        return owner;
    }

    private void Drop()
    {
        PipelineMetrics.TilesOwned.Add(owner is null ? 0 : -1);
        owner = null;
    }

    private void Checkpoint(bool evenIfEarly)
    {
        if (owner is { } saver)
        {
            saver.BeginCheckpoint(evenIfEarly)?.PipeTo(
                Self, success: () => new Checkpointed(saver), failure: e => new WriteFailed(saver, e));
        }
    }

    // A store outage is reported once for the whole node, by its health check.
    private void Fail(Exception problem, IActorRef asker)
    {
        problem = (problem as AggregateException)?.InnerException ?? problem;
        if (problem is FencedException or not StoreException && failure?.Reason != problem.Message)
        {
            Context.GetLogger().Warning(
                problem is FencedException ? null : problem, "Tile {0} is dropping its state: {1}", index, problem.Message);
        }

        foreach (var sender in (owner?.WaitingSenders ?? []).Append(asker))
        {
            sender.Tell(new TileFailed(problem.Message, IsQueryFault: false));
        }

        PipelineMetrics.CountFailure(problem);
        Drop();

        // A fenced owner waits longer: its node is probably about to learn that it has left the cluster.
        failure = (Stopwatch.GetTimestamp(), TimeSpan.FromSeconds(problem is FencedException ? 3 : 0.5), problem.Message);
    }

    private sealed record Tick : INoSerializationVerificationNeeded;

    private sealed record Journalled(TileOwner Owner, long Sequence) : INoSerializationVerificationNeeded, IDeadLetterSuppression;

    private sealed record Checkpointed(TileOwner Owner) : INoSerializationVerificationNeeded, IDeadLetterSuppression;

    private sealed record WriteFailed(TileOwner Owner, Exception Problem) : INoSerializationVerificationNeeded, IDeadLetterSuppression;

    /// <summary>Each tile is a shard of its own, so tiles move between nodes one by one.</summary>
    private sealed class TileExtractor : IMessageExtractor
    {
        public string? EntityId(object message) => (message as IToTile)?.Tile.ToString(CultureInfo.InvariantCulture);

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => EntityId(message);

        public string ShardId(string entityId, object? messageHint = null) => entityId;
    }
}
