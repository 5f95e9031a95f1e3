using Akka.Cluster;
using Akka.Cluster.Hosting;
using Akka.Event;
using Akka.Hosting;
using Akka.Remote.Hosting;
using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>Configures the actor system, as one node of many or as a cluster of one.</summary>
internal static class ClusterSetup
{
    public const string SystemName = "streamverify";

    // Tiles wait on the store, so they get threads of their own.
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
          remote.dot-netty.tcp { maximum-frame-size = 8MiB, send-buffer-size = 1MiB, receive-buffer-size = 1MiB }
          cluster {
            split-brain-resolver.stable-after = 4s
            sharding { retry-interval = 250ms, rebalance-interval = 3s, handoff-timeout = 20s }
          }
        }
        """;

    private static readonly string Alone = $$"""
        akka.remote {
          enabled-transports = ["akka.remote.alone"]
          alone { transport-class = "{{typeof(NoNetworkTransport).AssemblyQualifiedName}}", applied-adapters = [] }
        }
        """;

    public static void Check(ClusterSettings settings)
    {
        _ = settings.Seeds.Append(settings.Address).OfType<string>().Select(Parse).ToList();
        if (settings is { Address: null, Seeds.Count: > 0 })
        {
            throw new SettingsException("--seed needs --cluster HOST:PORT, the address at which the other nodes reach this one.");
        }
    }

    public static AkkaConfigurationBuilder Configure(AkkaConfigurationBuilder akka, ClusterSettings settings)
    {
        akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory().LogLevel = LogLevel.WarningLevel)
            .WithCustomSerializer("streamverify", [typeof(IWireMessage)], system => new MessageSerializer(system))
            .AddHocon(Tuning, HoconAddMode.Prepend);
        if (settings.Address is null)
        {
            return akka.AddHocon(Alone, HoconAddMode.Prepend).WithClustering()
                .WithActors((system, _) => Cluster.Get(system).Join(Cluster.Get(system).SelfAddress));
        }

        var (host, port) = Parse(settings.Address);
        return akka.WithRemoting(host, port).WithClustering(new ClusterOptions
        {
            SeedNodes = [.. settings.Seeds.DefaultIfEmpty(settings.Address).Select(seed => $"akka.tcp://{SystemName}@{seed}")],
        });
    }

    private static (string Host, int Port) Parse(string address) =>
        Uri.TryCreate($"tcp://{address}", UriKind.Absolute, out var uri) && uri is { Port: > 0, PathAndQuery: "/", UserInfo: "" }
            ? (uri.Host, uri.Port)
            : throw new SettingsException($"'{address}' is not the address of a node. Write HOST:PORT, such as 10.0.0.5:4053.");
}
