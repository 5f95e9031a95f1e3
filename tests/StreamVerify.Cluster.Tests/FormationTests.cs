using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline.Clustering;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cluster.Tests;

public sealed class FormationTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    private static readonly string[] Questions =
    [
        "scores?by=station", "scores?by=day&threshold=ge1&ci=0.9", "scores?by=hour&reference=persistence&equalize=true", "scores?reference=eps&model=det",
        "scores?reference=analysis", "scores?score=spearman&lead=6..48&from=2026-01-03T06:00:00Z", "scores?by=region", "scores?station=absent",
        "pairs?station=s3", "catalog", "diagrams/scatter?model=det", "flags?from=2026-01-01&to=2026-01-03", "exclusions",
    ];

    [Theory]
    [InlineData("address: 10.0.0.5:4053", "cluster.allow_plaintext")]
    [InlineData("address: 127.0.0.1:4053, bind: 0.0.0.0:4053", "cluster.allow_plaintext")]
    [InlineData("address: 0.0.0.0:4053", "cluster.bind")]
    [InlineData("address: node", "HOST:PORT")]
    [InlineData("discovery: { method: static }", "need cluster.address")]
    [InlineData("address: 127.0.0.1:1, tls: { key: k.pem }", "all of certificate, key and ca")]
    [InlineData("address: 127.0.0.1:1, tls: { key: absent, certificate: absent, ca: absent }", "cannot be loaded")]
    [InlineData("address: 127.0.0.1:1, seeds: [127.0.0.1:1], discovery: { method: static }", "not both")]
    [InlineData("address: 127.0.0.1:1, discovery: { method: static, endpoints: [127.0.0.1:2], required_nodes: 3 }", "at least required_nodes (3)")]
    public void Wrong_settings_name_their_cure(string yaml, string cure)
    {
        using var folder = new TemporaryFolder();
        var settings = SettingsLoader.Load(folder.Write("c.yaml", $"cluster: {{ {yaml} }}")).Cluster;
        Assert.Contains(cure, Assert.Throws<SettingsException>(() => new ClusterSetup(settings, storeIsShared: true)).Message, StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task Nodes_that_discover_each_other_over_TLS_share_the_tiles_and_answer_as_a_lone_node_does()
    {
        using Authority authority = new(), foreign = new();
        using var folder = new TemporaryFolder();
        var (database, port) = (postgres.CreateDatabase(), Switchboard.FreePort(Rig.HostOf(0)));
        ServerSettings Discovering(int number)
        {
            var settings = Member(number, database);
            settings.Cluster.Tls = authority.Issue();
            settings.Cluster.Discovery =
                new() { Method = DiscoveryMethod.Static, Port = port, Endpoints = [$"{Rig.HostOf(0)}:{port}", $"{Rig.HostOf(1)}:{port}"] };
            return settings;
        }

        await using var first = await LocalNode.ListenAsync(Discovering(0));
        Assert.Equal(200, (await first.GetAsync("/healthz")).Status);
        Assert.Contains("waiting to join", (await first.GetAsync("/readyz")).Body, StringComparison.Ordinal);

        // The stranger trusts the cluster, so only the cluster's own check of its certificate keeps it out.
        var outsider = Member(2, database);
        (outsider.Cluster.Tls, outsider.Cluster.Seeds) = (foreign.Issue(authority), [first.Host.Node.Options.Cluster.Address]);
        await using var stranger = await LocalNode.ListenAsync(outsider);
        await using var second = await LocalNode.StartAsync(Discovering(1));
        await using var lone = await LocalNode.StartAsync(new ServerSettings { Data = folder.Path, Tiles = outsider.Tiles });
        foreach (var node in new[] { first, lone })
        {
            await node.FeedAsync(new Weather(2), 40);
            await node.PostAsync("stations", """{"station":"s1","lat":60,"lon":10,"elevation":5,"region":"coast"}""");
        }

        foreach (var question in Questions)
        {
            var expected = await lone.GetAsync($"/v1/{question}");
            Assert.True(
                expected.Status == 200 || question.Contains("absent", StringComparison.Ordinal)
                    || question.Contains("analysis", StringComparison.Ordinal),
                expected.Body);
            Assert.Equal(expected, await first.GetAsync($"/v1/{question}"));
            Assert.Equal(expected, await second.GetAsync($"/v1/{question}"));
        }

        foreach (var node in new[] { first, second })
        {
            Assert.Equal(2, await Tool.PollAsync(() => TilesOnAsync(node), tiles => tiles == 2));
        }

        Assert.Equal(2, first.Host.Node.Members.Count);
        var insider = Member(3, database);
        (insider.Cluster.Tls, insider.Cluster.Seeds) = (authority.Issue(), outsider.Cluster.Seeds);
        await using var third = await LocalNode.StartAsync(insider);
        Assert.Equal(await lone.ScoresAsync("by=lead"), await third.ScoresAsync("by=lead"));
        Assert.Empty(stranger.Host.Node.Members);
    }

    [PostgresFact]
    public async Task Pods_find_each_other_through_Kubernetes_and_refuse_queries_while_their_settings_differ()
    {
        var (database, port) = (postgres.CreateDatabase(), Switchboard.FreePort(Rig.HostOf(0)));
        await using var api = new MockKubernetes([Rig.HostOf(0), Rig.HostOf(1)], port);
        await api.StartAsync();
        Task<LocalNode> StartAsync(int number)
        {
            var settings = Member(number, database);
            settings.Variables["t2m"] = new() { Tolerance = TimeSpan.FromMinutes(number) };
            settings.Cluster.Discovery = new()
            {
                Method = DiscoveryMethod.Kubernetes,
                Port = port,
                LabelSelector = "app.kubernetes.io/name=sv,tier=node",
                ServiceAccountFolder = api.AccountFolder,
            };
            return LocalNode.ListenAsync(settings);
        }

        await using var first = await StartAsync(0);
        await using (var second = await StartAsync(1))
        {
            await Task.WhenAll(first.Host.Started, second.Host.Started).WaitAsync(TimeSpan.FromSeconds(60));
            Assert.Equal("GET /api/v1/namespaces/weather/pods app.kubernetes.io/name=sv,tier=node Bearer test-token", Assert.Single(api.Requests.Distinct()));
            await second.FeedAsync(new Weather(3), 4);
            var (status, body) = await Tool.PollAsync(() => first.GetAsync("/v1/scores"), reply => reply.Status != 200);
            Assert.Equal(503, status);
            Assert.Contains("other scoring settings", body, StringComparison.Ordinal);
            Assert.Equal(200, (await second.GetAsync("/readyz")).Status);
        }

        Assert.Equal(200, (await Tool.PollAsync(() => first.GetAsync("/v1/scores"), reply => reply.Status == 200)).Status);
    }

    private static async Task<int> TilesOnAsync(LocalNode node)
    {
        var region = Akka.Cluster.Sharding.ClusterSharding.Get(node.Host.Node.Cluster.System).ShardRegion("tiles");
        var state = await Akka.Actor.Futures.Ask<Akka.Cluster.Sharding.CurrentShardRegionState>(
            region, Akka.Cluster.Sharding.GetShardRegionState.Instance, Rig.Patience);
        return state.Shards.Count;
    }

    private static ServerSettings Member(int number, string database) => new()
    {
        Database = database,
        Tiles = new() { StationGroups = 2, LeadEdges = [TimeSpan.FromDays(2)] },
        Cluster = new() { Address = $"{Rig.HostOf(number)}:{Switchboard.FreePort(Rig.HostOf(number))}" },
    };
}
