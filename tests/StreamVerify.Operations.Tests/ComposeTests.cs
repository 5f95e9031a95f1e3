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
