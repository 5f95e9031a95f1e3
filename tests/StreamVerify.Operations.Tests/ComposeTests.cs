using System.Diagnostics;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using YamlDotNet.Serialization;

namespace StreamVerify.Operations.Tests;

[Collection(nameof(LoopbackCluster))]
public sealed class ComposeTests
{
    private const int Partitions = 12;

    [ProgramFact(Programs.Compose)]
    public async Task The_file_is_valid_publishes_on_loopback_only_and_mounts_what_exists()
    {
        var services = await ServicesAsync();
        Assert.Equal(["feed", "grafana", "kafka", "node1", "node2", "node3", "postgres", "prometheus"], services.Select(service => service.Key).Order());
        Assert.All(services.SelectMany(service => Texts(service.Value["ports"])), port => Assert.StartsWith("127.0.0.1:", port));
        Assert.All(services.SelectMany(service => Mounts(service.Value)), mount => Assert.True(Path.Exists(mount.Source), mount.Source));
        Assert.Matches(@"(?m)^USER [1-9]\d*:", File.ReadAllText(Programs.PathOf((string)services["node1"]["build"]["dockerfile"])));
    }

    [ProgramFact(Programs.Compose, postgres: true)]
    public async Task Its_settings_make_a_cluster_of_three_that_scores_the_feed()
    {
        var services = await ServicesAsync();
        var nodes = services.Where(service => service.Key.StartsWith("node", StringComparison.Ordinal)).ToList();
        using var postgres = new PostgresServer();
        using var broker = new TestBroker(alwaysMock: true);
        string[] topics = ["observations", "forecasts", "stations", "climatology", "dead-letters", "scores", "alerts"];
        Array.ForEach(topics, topic => broker.CreateTopic(topic, Partitions));

        // The addresses to swap are read from the services that own them, so one that the nodes get wrong stops the test.
        var user = (string)services["postgres"]["environment"]["POSTGRES_USER"];
        var listener = ((string)services["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]).Split(',')[0].Split("://")[1];
        await using var cluster = new LoopbackCluster();
        cluster.Swaps.Add(($"Host=postgres;Port=5432;Database={user};Username={user}", postgres.CreateDatabase()));
        cluster.Swaps.Add((listener, broker.Brokers));
        cluster.Swaps.AddRange(nodes.Select(node => ($"{node.Key}:4053", $"127.0.0.1:{LoopbackCluster.FreePort()}")));
        cluster.Swaps.AddRange(Mounts(services["node1"]).Select(mount => (mount.Target, mount.Source)));
        ProcessStartInfo Command(JsonNode service) => cluster.Command(
            Texts(service["command"]), service["environment"]?.AsObject().ToDictionary(entry => entry.Key, entry => (string)entry.Value) ?? []);
        await FeedBrieflyAsync(Command(services["feed"]), broker);
        await cluster.StartAsync(nodes.Select(node => Command(node.Value)), token: null);

        // Only the mounted settings file names this threshold.
        foreach (var node in cluster.Nodes)
        {
            var scores = await Tool.PollAsync(
                async () => await (await node.Http.GetAsync("/v1/scores?variable=tp6h&by=none&score=pod&format=csv")).Content.ReadAsStringAsync(),
                text => text.Contains(">=1,pod,0."));
            Assert.True(scores.Contains(">=1,pod,0."), scores + cluster.Logs);
        }

        var targets = Json(File.ReadAllText(Programs.PathOf("deploy/prometheus/prometheus.yml")))["scrape_configs"][0]["static_configs"][0]["targets"];
        Assert.Equal(nodes.Select(node => $"{node.Key}:8080"), Texts(targets));
        foreach (var (node, target) in cluster.Nodes.Zip(Texts(targets)))
        {
            Assert.Contains("streamverify_kafka_lag", await node.SendAsync("/metrics", null, null, $"Host: {target}").TextAsync());
            await node.SendAsync("/v1/observations", null, TestNode.Observation).ProblemAsync(403);
        }
    }

    [Fact]
    public async Task The_health_check_fails_until_the_node_is_ready()
    {
        using var folder = new TemporaryFolder();
        using var broker = new TestBroker(alwaysMock: true);
        await using var node = await ServerProcess.ListenAsync(
            TestNode.Command(["serve", "--data", folder.Path, "--kafka", broker.Brokers], "kafka.create_topics=false"));
        async Task<int> CheckAsync() => (await Programs.RunAsync("bash", ["deploy/ready", $"{node.Http.BaseAddress.Port}"])).ExitCode;

        await Tool.PollAsync(() => Task.FromResult(node.Log), log => log.Contains("'observations' does not exist"));
        Assert.Equal(1, await CheckAsync());
        Array.ForEach(["observations", "forecasts", "dead-letters"], topic => broker.CreateTopic(topic, 1));
        Assert.Equal(0, await Tool.PollAsync(CheckAsync, code => code == 0));
    }

    /// <summary>Stops the feed once it is sending, which leaves the first few days in the topics.</summary>
    private static async Task FeedBrieflyAsync(ProcessStartInfo command, TestBroker broker)
    {
        command.RedirectStandardError = true;
        using var feed = Process.Start(command);
        try
        {
            using var reader = new ConsumerBuilder<Ignore, Ignore>(new ConsumerConfig { BootstrapServers = broker.Brokers, GroupId = "test" }).Build();
            reader.Assign(Enumerable.Range(0, Partitions).Select(partition => new TopicPartitionOffset("forecasts", partition, Offset.Beginning)));
            Assert.NotNull(await Task.Run(() => reader.Consume(TimeSpan.FromSeconds(60))));
            await Programs.RunAsync("bash", ["-c", $"kill -TERM {feed.Id}"]);
            await feed.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(60));
            Assert.True(feed.ExitCode == 0, await feed.StandardError.ReadToEndAsync());
        }
        finally
        {
            feed.Kill();
        }
    }

    private static async Task<JsonObject> ServicesAsync() =>
        Json((await Programs.RunAsync(Programs.Compose, ["config"])).Success)["services"].AsObject();

    private static JsonNode Json(string yaml) =>
        JsonNode.Parse(new SerializerBuilder().JsonCompatible().Build().Serialize(new DeserializerBuilder().Build().Deserialize(yaml)));

    private static IEnumerable<string> Texts(JsonNode list) => list?.AsArray().Select(item => (string)item) ?? [];

    private static IEnumerable<(string Source, string Target)> Mounts(JsonNode service) =>
        Texts(service["volumes"]).Where(Path.IsPathRooted).Select(volume => volume.Split(':')).Select(parts => (parts[0], parts[1]));
}
