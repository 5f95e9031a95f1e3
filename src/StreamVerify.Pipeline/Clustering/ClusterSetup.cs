using System.Net.Sockets;
using Akka.Cluster;
using Akka.Cluster.Hosting;
using Akka.Event;
using Akka.Hosting;
using Akka.Remote.Hosting;
using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>Configures the actor system, as one node of many or as a cluster of one.</summary>
internal sealed class ClusterSetup
{
    public const string SystemName = "streamverify";

    // Tiles wait on the store, so they get threads of their own. The store fences a former owner, so its tiles need no
    // safety margin before they start elsewhere.
    private static readonly string Tuning = $$"""
        streamverify.tile-dispatcher {
          type = ForkJoinDispatcher
          throughput = 8
          dedicated-thread-pool { thread-count = {{Math.Max(2, Environment.ProcessorCount)}}, threadtype = background }
        }
        akka {
          stdout-loglevel = off
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          coordinated-shutdown.phases.cluster-sharding-shutdown-region.timeout = 25s
          remote.dot-netty.tcp { maximum-frame-size = 32MiB, send-buffer-size = 1MiB, receive-buffer-size = 1MiB }
          remote.retry-gate-closed-for = 1s

          # A node that hears of a removal before the coordinator does is sent back to the removed node, and stays until this runs out.
          remote.watch-failure-detector.acceptable-heartbeat-pause = 2s
          cluster {
            split-brain-resolver { active-strategy = keep-majority, stable-after = 4s, down-all-when-unstable = 20s }
            down-removal-margin = 500ms
            gossip-interval = 500ms
            leader-actions-interval = 500ms
            singleton.hand-over-retry-interval = 500ms
            singleton.min-number-of-hand-over-retries = 40
            sharding {
              retry-interval = 250ms, rebalance-interval = 3s, handoff-timeout = 20s
              waiting-for-state-timeout = 1s, updating-state-timeout = 2s
              least-shard-allocation-strategy { rebalance-absolute-limit = 16, rebalance-relative-limit = 0.5 }
            }
          }
        }
        """;

    private static readonly string Alone = $$"""
        akka.remote {
          enabled-transports = ["akka.remote.alone"]
          alone { transport-class = "{{typeof(NoNetworkTransport).AssemblyQualifiedName}}", applied-adapters = [] }
        }
        """;

    private readonly ClusterSettings settings;
    private readonly NodeAddress? address;
    private readonly NodeAddress? bind;
    private readonly List<NodeAddress> seeds;
    private readonly NodeTls? tls;

    /// <exception cref="SettingsException">The settings are wrong, or do not suit the store.</exception>
    public ClusterSetup(ClusterSettings settings, bool storeIsShared)
    {
        this.settings = settings;
        address = settings.Address is null ? null : NodeAddress.Parse(settings.Address, "cluster.address");
        bind = settings.Bind is null ? address : NodeAddress.Parse(settings.Bind, "cluster.bind");
        seeds = settings.Seeds.ConvertAll(seed => NodeAddress.Parse(seed, "cluster.seeds"));
        var discovers = settings.Discovery.Method is not null;
        var problem = address switch
        {
            null when seeds.Count > 0 => "--seed needs --cluster HOST:PORT, the address at which the other nodes reach this one.",
            null when discovers || bind is not null || settings.Tls.IsOn =>
                "The cluster settings need cluster.address, the HOST:PORT at which the other nodes reach this one.",
            null => null,
            { IsWildcard: true } => $"cluster.address must be one that other nodes can reach. Put {address} in cluster.bind.",
            _ when !storeIsShared && (discovers || seeds.Exists(seed => seed != address)) =>
                "Nodes of a cluster share one PostgreSQL database. Give --database in place of --data.",
            { } own when !(own.IsLoopback && bind!.Value.IsLoopback) && !settings.Tls.IsOn && !settings.AllowPlaintext =>
                $"Whoever reaches {bind} could join the cluster and read or change its data. Set cluster.tls (certificate, key and ca), " +
                "or on a private network cluster.allow_plaintext: true.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new SettingsException(problem);
        }

        DiscoverySetup.Check(settings);
        tls = settings.Tls.IsOn ? new NodeTls(settings.Tls) : null;
    }

    /// <summary>Akka reports a port that it cannot have as a timeout, deep in a stack trace.</summary>
    public void CheckPorts()
    {
        if (bind is { } own)
        {
            CheckPort(own, "cluster.address, or cluster.bind");
            if (settings.Discovery.Method is not null)
            {
                CheckPort(own with { Port = settings.Discovery.Port }, "cluster.discovery.port");
            }
        }
    }

    public void Configure(AkkaConfigurationBuilder akka)
    {
        akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory().LogLevel = LogLevel.WarningLevel)
            .WithCustomSerializer("streamverify", [typeof(IWireMessage)], system => new MessageSerializer(system))
            .AddHocon(Tuning, HoconAddMode.Prepend);
        if (address is not { } own || bind is not { } local)
        {
            akka.AddHocon(Alone, HoconAddMode.Prepend).WithClustering()
                .WithActors((system, _) => Cluster.Get(system).Join(Cluster.Get(system).SelfAddress));
            return;
        }

        akka.WithRemoting(local.Host, local.Port, own.Host, own.Port);
        if (tls is not null)
        {
            akka.AddHocon("akka.remote.dot-netty.tcp.enable-ssl = true", HoconAddMode.Prepend).AddSetup(tls.Setup);
        }

        if (settings.Discovery.Method is null)
        {
            var scheme = tls is null ? "akka.tcp" : "akka.ssl.tcp";
            akka.WithClustering(
                new ClusterOptions { SeedNodes = [.. seeds.DefaultIfEmpty(own).Select(seed => $"{scheme}://{SystemName}@{seed}")] });
        }
        else
        {
            DiscoverySetup.Configure(akka.WithClustering(), settings.Discovery, own.Host, local.Host);
        }
    }

    private static void CheckPort(NodeAddress place, string setting)
    {
        try
        {
            using var listener = new TcpListener(place.Resolve());
            listener.Start();
        }
        catch (SocketException problem)
        {
            throw new IOException($"Cannot listen for other nodes on {place}: {problem.Message}. Change {setting}.");
        }
    }
}
