using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Pipeline.Actors;
using StreamVerify.Pipeline.Clustering;
using StreamVerify.Pipeline.Ingest;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Storage;
using StreamVerify.Storage.Backups;

namespace StreamVerify.Pipeline;

public sealed record NodeOptions(Rulebook Rules)
{
    /// <summary>Null takes the store's, or for an empty store the default.</summary>
    public TileLayout? Layout { get; init; }

    /// <summary>
    /// The memory for recent values, shared among all tiles; null follows the number of cells, up to a quarter of the memory.
    /// </summary>
    public long? CacheBytes { get; init; }

    /// <summary>How long values are kept; null for ever.</summary>
    public TimeSpan? Retention { get; init; }

    public ClusterSettings Cluster { get; init; } = new();

    public KafkaSettings Kafka { get; init; } = new();
}

public sealed record ClusterMember(string Address, string Status, bool Reachable, bool Self, bool Oldest);

/// <summary>One process's share of the service: the way in to the tiles, the way to ask them, and the actors behind both.</summary>
public sealed class Node
{
    private readonly TaskCompletionSource<IActorRef> region = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<IActorRef> queries = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ClusterSetup setup;
    private Akka.Cluster.Cluster? cluster;

    /// <exception cref="SettingsException">The options are wrong, or do not suit what the store holds.</exception>
    public Node(DurableStore store, NodeOptions options)
    {
        setup = new ClusterSetup(options.Cluster, store.IsShared);
        setup.CheckPorts();
        Restore.RefuseUnfinished(store);
        (Store, Options) = (store, options);
        Registry = new VariableRegistry(options.Rules, store);
        Horizon = new RetentionHorizon(store, Registry, options.Retention);
        Tiles = new TileClient(region.Task, TileLayout.Of(store, options.Layout)) { Rules = RulesFingerprint.Of(options.Rules) };
        AnyTiles = new TileClient(region.Task, Tiles.Layout);
        Roster = new Roster(store, Tiles.Rules);
        store.ClaimGuard = store.IsShared ? Roster.GuardClaim : null;
        Edge = new EdgeLedger(store, options.Cluster.Address ?? "alone");
        Ingest = new TileIngest(Registry, Tiles, Edge);
    }

    public DurableStore Store { get; }

    public NodeOptions Options { get; }

    public VariableRegistry Registry { get; }

    public TileClient Tiles { get; }

    public EdgeLedger Edge { get; }

    public TileIngest Ingest { get; }

    /// <summary>
    /// Completes, with the reason, if the node has lost its place in the cluster. The process should then end and be started
    /// again.
    /// </summary>
    public Task<string> Expelled => Roster.Expelled;

    internal Roster Roster { get; }

    internal RetentionHorizon Horizon { get; }

    /// <summary>Reaches tiles whatever their nodes' scoring settings.</summary>
    internal TileClient AnyTiles { get; }

    internal Akka.Cluster.Cluster? Cluster => cluster;

    public IReadOnlyList<ClusterMember> Members => cluster?.State is { } state
        ? [.. state.Members.Select(member => new ClusterMember(
            member.Address.Port > 0 ? $"{member.Address.Host}:{member.Address.Port}" : "this process",
            member.Status.ToString().ToLowerInvariant(),
            !state.Unreachable.Contains(member),
            member.UniqueAddress == cluster.SelfUniqueAddress,
            !state.Members.Any(other => other.IsOlderThan(member))))]
        : [];

    /// <summary>Runs work through the query actor.</summary>
    public async Task<T> QueryAsync<T>(Func<QueryRunner, Task<T>> work, CancellationToken cancellation)
        where T : notnull
    {
        var actor = await queries.Task.WaitAsync(cancellation).ConfigureAwait(false);
        var query = new RunQuery(async runner => await work(runner).ConfigureAwait(false));
        return (T)await actor.Ask<object>(query, Timeout.InfiniteTimeSpan, cancellation).ConfigureAwait(false);
    }

    /// <summary>Adds the node's services to a host. They stop in reverse, so Kafka drains before the tiles hand off.</summary>
    public void AddTo(IServiceCollection services)
    {
        var tileOptions = new TileOptions
        {
            CacheBytes = Options.CacheBytes / Tiles.Layout.Count,
            MostCacheBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 / Tiles.Layout.Count,
        };
        services.AddSingleton(this).AddHostedService<Membership>();
        services.AddAkka(ClusterSetup.SystemName, akka =>
        {
            setup.Configure(akka);
            TileActor.Register(
                akka,
                new TileServices(Store, Options.Rules, tileOptions, HasPeers: Store.IsShared) { DropBefore = () => Horizon.DropBefore });
            akka.WithQueryActor(new QueryRunner(Tiles, Registry));
            akka.AddStartup((system, actors) =>
            {
                cluster = Akka.Cluster.Cluster.Get(system);
                region.SetResult(actors.Get<TileActor>());
                queries.SetResult(actors.Get<QueryActor>());
            });
        });
        services.AddSingleton<KafkaService>().AddSingleton<NodeHealth>();
        services.AddHostedService(provider => provider.GetRequiredService<NodeHealth>());
        services.AddHostedService(provider => provider.GetRequiredService<KafkaService>());
    }
}
