using Confluent.Kafka;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class OutputTests
{
    [Fact]
    public async Task Keys_go_to_the_partitions_that_a_Java_producer_chooses()
    {
        // The hashes are those of testMurmur2 in Apache Kafka's UtilsTest.
        var hashes = new Dictionary<string, int> { ["21"] = -973932308, ["foobar"] = -790332482, ["abc"] = 479470107 };
        await using var rig = new KafkaRig(partitions: 7);
        using var output = new KafkaOutput(rig.Settings);

        await Task.WhenAll(hashes.Keys.Select(key => output.ProduceAsync(rig.Topics.Scores, key, key == "abc" ? null : [1], default)));

        var messages = rig.ReadAll(rig.Topics.Scores, partitions: 7).ToDictionary(message => message.Message.Key);
        Assert.All(hashes, pair => Assert.Equal((pair.Value & int.MaxValue) % 7, messages[pair.Key].Partition.Value));
        Assert.Null(messages["abc"].Message.Value);
    }

    [Fact]
    public async Task A_producer_that_failed_for_good_is_replaced()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        using var output = new KafkaOutput(rig.Settings);
        rig.Broker.FailRequests(apiKey: 0, ErrorCode.ClusterAuthorizationFailed);

        var failure = await Assert.ThrowsAsync<KafkaSetupException>(() => output.ProduceAsync(rig.Topics.Alerts, "first", [1], default));
        await output.ProduceAsync(rig.Topics.Alerts, "second", [2], default);

        Assert.Contains($"'{rig.Topics.Alerts}'", failure.Message);
        Assert.Equal("second", Assert.Single(rig.ReadAll(rig.Topics.Alerts)).Message.Key);
    }
}
