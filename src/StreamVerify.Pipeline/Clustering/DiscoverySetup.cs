using Akka.Discovery.Config.Hosting;
using Akka.Discovery.KubernetesApi;
using Akka.Hosting;
using Akka.Management;
using Akka.Management.Cluster.Bootstrap;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>
/// Akka.Management's cluster bootstrap: nodes ask each other for a cluster to join, and failing that the lowest address starts
/// one.
/// </summary>
internal static class DiscoverySetup
{
    private const string PortName = "management";

    // The one route left lists the cluster's members.
    private const string Tuning = """
        akka.management {
          http { route-providers-read-only = true, routes { remote-address = "", cluster-client-receptionist = "" } }
          cluster.bootstrap {
            contact-point-discovery { stable-margin = 3s, exponential-backoff-max = 5s }
            contact-point { probe-interval = 1s, filter-on-fallback-port = false }
          }
        }
        """;

    public static void Check(ClusterSettings cluster)
    {
        var settings = cluster.Discovery;
        var endpoints = settings.Endpoints.Select(endpoint => NodeAddress.Parse(endpoint, "cluster.discovery.endpoints"))
            .Distinct()
            .Count();
        var problem = settings switch
        {
            { Method: not DiscoveryMethod.Static } when endpoints > 0 =>
                "cluster.discovery.endpoints needs cluster.discovery.method: static.",
            { Method: null } => null,
            _ when cluster.Seeds.Count > 0 => "Give either cluster.seeds or cluster.discovery.method, not both.",
            { Port: < 1 or > 65535 } => "cluster.discovery.port must be between 1 and 65535.",
            { RequiredNodes: < 1 } => "cluster.discovery.required_nodes must be at least 1.",
            { ServiceName: "" } => "cluster.discovery.service_name is empty. Name the service, or leave the setting out.",
            { Method: DiscoveryMethod.Static } when endpoints < settings.RequiredNodes =>
                $"cluster.discovery.endpoints must list at least required_nodes ({settings.RequiredNodes}) management ports, as HOST:PORT.",
            { Method: DiscoveryMethod.Kubernetes }
                when string.IsNullOrEmpty(Environment.GetEnvironmentVariable("KUBERNETES_SERVICE_HOST")) =>
                "cluster.discovery.method is kubernetes, but KUBERNETES_SERVICE_HOST is not set. Outside a pod, use cluster.seeds.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new SettingsException(problem);
        }
    }

    public static void Configure(AkkaConfigurationBuilder akka, DiscoverySettings settings, string host, string bindHost)
    {
        var inKubernetes = settings.Method == DiscoveryMethod.Kubernetes;
        akka.WithAkkaManagement(host, settings.Port, bindHost, settings.Port, autoStart: false)
            .WithClusterBootstrap(
                settings.ServiceName,
                portName: inKubernetes ? PortName : null,
                requiredContactPoints: settings.RequiredNodes,
                autoStart: false);
        if (inKubernetes)
        {
            akka.WithKubernetesDiscovery(new KubernetesDiscoveryOptions
            {
                PodNamespace = settings.Namespace,
                PodLabelSelector = settings.LabelSelector,
                ApiCaPath = Path.Combine(settings.ServiceAccountFolder, "ca.crt"),
                ApiTokenPath = Path.Combine(settings.ServiceAccountFolder, "token"),
                PodNamespacePath = Path.Combine(settings.ServiceAccountFolder, "namespace"),
            });
        }
        else
        {
            akka.WithConfigDiscovery(options =>
            {
                options.IsDefaultPlugin = true;
                options.Services.Add(new Service { Name = settings.ServiceName, Endpoints = [.. settings.Endpoints] });
            });
        }

        akka.AddHocon(Tuning, HoconAddMode.Prepend).AddStartup(async (system, _) =>
        {
            ManagementListener.Start(system, new NodeAddress(bindHost, settings.Port).Resolve());
            await ClusterBootstrap.Get(system).Start().ConfigureAwait(false);
        });
    }
}
