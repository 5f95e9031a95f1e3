using System.Text;
using Confluent.Kafka;
using MessagePack;

namespace StreamVerify.Cli.Tests;

public class KafkaFormsTests
{
    private const string Run = """ "variable":"x","issued":"2026-01-01T00:00:00Z" """;

    [Fact]
    public async Task Every_record_form_is_scored_and_bad_records_become_dead_letters()
    {
        using var broker = new TestBroker();
        using var folder = new TemporaryFolder();
        await using var server = await ServerProcess.StartAsync(
            "serve", "--data", folder.Path, "--kafka", broker.Brokers, "--config", KafkaConfig.Write(broker, folder));
        using var producer = new ProducerBuilder<Null, byte[]>(new ProducerConfig { BootstrapServers = broker.Brokers }).Build();
        var bad = $$"""{"model":"bad",{{Run}},"station":"7","lead":6,"threshold":">=1","probability":1.3}""";
        string[] forecasts =
        [
            $$"""[{"model":"values",{{Run}},"station":7,"leads":["360m"],"values":[3]},{{bad}}]""",
            $$"""{"model":"times",{{Run}},"stations":["7","8"],"times":["2026-01-01T06:00:00Z"],"values":[[4],[9]]}""",
            $$"""{"model":"members",{{Run}},"station":"7","leads":[6],"members":[[1,null,9]]}""",
            $$"""{"model":"member",{{Run}},"station":"7","leads":[6],"member":4,"values":[6]}""",
            $$"""{"model":"event",{{Run}},"station":"7","leads":[6],"threshold":">=1","probabilities":[0.5]}""",
            $$"""{"model":"classes",{{Run}},"station":"7","leads":[6],"categories":["1","2"],"probabilities":[[0.25,0.75]]}""",
            $$"""{"model":"levels",{{Run}},"station":"7","leads":[6],"levels":[0.25,0.75],"quantiles":[[1,3]]}""",
        ];
        foreach (var (i, json) in forecasts.Index())
        {
            await producer.ProduceAsync(
                broker.Unique("forecasts"),
                new() { Value = i % 2 == 0 ? Encoding.UTF8.GetBytes(json) : MessagePackSerializer.ConvertFromJson(json) });
        }

        await producer.ProduceAsync(broker.Unique("observations"), new() { Value = """{"station":"7","variable":"x","time":"2026-01-01T06:00:00Z","value":2}"""u8.ToArray() });
        string[] expected = ["classes,brier_multi,0.125", "event,brier,0.25", "levels,coverage,1", "member,me,4", "members,me,3", "times,me,2", "values,me,1"];
        Assert.Empty(await Tool.PollAsync(
            async () =>
                expected.Except(
                    (await server.GetJsonAsync("/v1/scores"))["rows"]!.AsArray()
                        .Select(row => $"{row!["model"]},{row["score"]},{row["value"]}")).ToList(),
            missing => missing.Count == 0));

        using var consumer = new ConsumerBuilder<Ignore, string>(
            new ConsumerConfig { BootstrapServers = broker.Brokers, GroupId = broker.Unique("reader") }).Build();
        consumer.Assign(Enumerable.Range(0, 4).Select(partition => new TopicPartitionOffset(broker.Unique("dead_letters"), partition, Offset.Beginning)));
        Assert.Equal(bad, consumer.Consume(TimeSpan.FromSeconds(60)).Message.Value);
        Assert.Equal(1, (long)(await server.GetJsonAsync("/v1/status"))["ledger"]!["refused"]!["why"]!["bad_probability"]!);
    }
}
