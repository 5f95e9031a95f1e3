using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Confluent.Kafka;

namespace StreamVerify.Monitoring.Tests;

public sealed class DeliveryTests
{
    [Fact]
    public async Task An_alert_outlives_a_kill_while_its_receivers_are_down_and_the_topics_match_their_schemas()
    {
        using var folder = new TemporaryFolder();
        using var broker = new TestBroker();
        await using var receiver = await Receiver.StartAsync();
        var topics = Schemas.Channels.Children.Keys.Select(name => (string)name).ToDictionary(name => name, broker.Unique);
        topics.Values.ToList().ForEach(topic => broker.CreateTopic(topic, 1));
        var config = folder.Write("c.yaml", $$"""
            kafka: {group: {{broker.Unique("g")}}, topics: { {{string.Join(", ", topics.Select(topic => $"{topic.Key.Replace('-', '_')}: {topic.Value}"))}} } }
            monitoring:
              hold: 0s
              public_url: https://verify.example.org
              webhooks:
                chat: {url: "{{receiver.Url}}/hook/hunter2", authorization: Bearer hunter3}
                pager: {url: "{{receiver.Url}}/api/v2/alerts", format: alertmanager}
            """);
        string[] serve = ["serve", "--data", folder.Path, "--kafka", broker.Brokers, "--config", config];
        receiver.IsDown = true;
        string id;
        using (var producer = new ProducerBuilder<Null, string>(new ProducerConfig { BootstrapServers = broker.Brokers }).Build())
        {
            await producer.ProduceAsync(topics["observations"], new() { Value = """[{"station":"a"}]""" });
        }

        await using (var first = await ServerProcess.StartAsync(serve))
        {
            await first.SendAsync("/v1/forecasts", $"[{Calls.Run("a")},{Calls.Run("b")}]");
            await first.SendAsync("/v1/observations", $"[{Calls.Report("a", 6, 4)},{Calls.Report("a", 12, 2)},{Calls.Report("b", 12, 999)}]");
            id = (string)Assert.Single(await first.WaitForRowsAsync("/v1/alerts", 1))["id"];
            var log = await Tool.PollAsync(() => Task.FromResult(first.Log), log => receiver.Refused > 2 && log.Contains("'chat'"));
            Assert.Contains("Delivery to the webhook 'chat': It answered 503", log);
            Assert.DoesNotContain("hunter", log);
            Schemas.Check("dead-letters", JsonSerializer.Serialize(ReadUntil(broker, topics["dead-letters"], _ => true)[0].Headers
                .ToDictionary(header => header.Key, header => Encoding.UTF8.GetString(header.GetValueBytes()))));
            await first.EndAsync(Signal.Kill);
        }

        receiver.IsDown = false;
        await using var second = await ServerProcess.ListenAsync(Tool.StartInfo(serve));
        await second.SendAsync("/v1/observations", Calls.Report("b", 12, -2));

        var generic = await receiver.WaitAsync("/hook/hunter2", body => (string)body["state"] == "resolved");
        Assert.Equal([$"Bearer hunter3 {id} firing", $"Bearer hunter3 {id} resolved"],
            generic.Select(post => $"{post.Authorization} {post.Body["id"]} {post.Body["state"]}"));
        var paged = (await receiver.WaitAsync("/api/v2/alerts", body => body[0]["endsAt"] is not null)).ConvertAll(post => post.Body[0]);
        Assert.Null(paged[0]["endsAt"]);
        Assert.True(JsonNode.DeepEquals(paged[0]["labels"], paged[^1]["labels"]));
        Assert.Equal("flags b https://verify.example.org/?view=station&station=b&variable=t2m",
            $"{paged[0]["labels"]["alertname"]} {paged[0]["labels"]["station"]} {paged[0]["generatorURL"]}");

        // The kill may fall between the broker's acknowledgement and its saving, and then a notice comes twice.
        var alerts = ReadUntil(broker, topics["alerts"], message => message.Value.Contains("\"resolved\""));
        alerts.ForEach(message => Schemas.Check("alerts", message.Value));
        Assert.Equal([$"{id} firing", $"{id} resolved"], alerts.DistinctBy(m => m.Value)
            .Select(m => $"{m.Key} {JsonNode.Parse(m.Value)["state"]}"));
        var scores = ReadUntil(broker, topics["scores"], m => m.Key == "by_lead/m/t2m/lead=12"
            && (int)JsonNode.Parse(m.Value)["scores"][0]["n"] == 2);
        scores.ForEach(message => Schemas.Check("scores", message.Value));

        // The errors are −3, 0 and 4, so the rmse is √(25 / 3).
        var example = new ProcessStartInfo("dotnet", [typeof(DeliveryTests).Assembly.Location, broker.Brokers, topics["scores"]]);
        Assert.Equal("m t2m rmse 2.8868 n 3", (await Tool.RunAsync(example)).Success.Trim());
    }

    [PostgresFact]
    public async Task After_a_fail_over_an_alert_keeps_its_id_and_is_not_sent_again()
    {
        using var folder = new TemporaryFolder();
        using var postgres = new PostgresServer();
        await using var receiver = await Receiver.StartAsync();
        var (database, addresses) = (postgres.CreateDatabase(), new[] { FreeAddress(), FreeAddress() });
        var config = folder.Write("c.yaml", $$"""
            tiles: {station_groups: 2, lead_edges: [24h]}
            monitoring: {hold: 0s, webhooks: {chat: {url: "{{receiver.Url}}/hook"} } }
            """);
        Task<ServerProcess> StartAsync(string address) =>
            ServerProcess.StartAsync("serve", "--database", database, "--config", config, "--cluster", address, "--seed", addresses[0]);
        await using var oldest = await StartAsync(addresses[0]);
        await using var other = await StartAsync(addresses[1]);
        await other.SendAsync("/v1/observations", Calls.Report("a", 6, 999));
        var id = (string)Assert.Single(await other.WaitForRowsAsync("/v1/alerts", 1))["id"];
        await receiver.WaitAsync("/hook", _ => true);

        Assert.Equal(0, await oldest.EndAsync(Signal.Terminate));
        await other.SendAsync("/v1/observations", Calls.Report("b", 6, 999));
        await receiver.WaitAsync("/hook", body => (string)body["station"] == "b");
        await other.SendAsync("/v1/observations", Calls.Report("a", 6, 9));

        var posts = await receiver.WaitAsync("/hook", body => (string)body["state"] == "resolved");
        Assert.Equal([$"{id} firing", $"{id} resolved"], posts.Where(post => (string)post.Body["station"] == "a")
            .Select(post => $"{post.Body["id"]} {post.Body["state"]}"));
        Assert.Equal(id, (string)Assert.Single(await other.RowsAsync("/v1/alerts?state=resolved"))["id"]);

        // A stream says when the store is away, and the monitor takes up its state again afterwards.
        await using var stream = await other.StreamAsync("scores=false");
        await stream.NextAsync("revision");
        postgres.Stop();
        await stream.NextAsync("problem");
        postgres.Start();
        await stream.NextAsync("revision");
        await other.SendAsync("/v1/observations", Calls.Report("b", 6, 9));
        await stream.NextAsync("alerts", data => data["rows"].AsArray().Count == 0);
    }

    private static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString();
    }

    private static List<Message<string, string>> ReadUntil(TestBroker broker, string topic, Func<Message<string, string>, bool> isLast)
    {
        using var consumer = new ConsumerBuilder<string, string>(new ConsumerConfig
        {
            BootstrapServers = broker.Brokers,
            GroupId = "test",
            EnableAutoCommit = false
        }).Build();
        consumer.Assign(new TopicPartitionOffset(topic, 0, Offset.Beginning));
        var messages = new List<Message<string, string>>();
        while (messages.Count == 0 || !isLast(messages[^1]))
        {
            messages.Add(consumer.Consume(TimeSpan.FromSeconds(90))?.Message ?? throw new TimeoutException(
                $"{topic} has only {messages.Count} messages."));
        }

        return messages;
    }
}
