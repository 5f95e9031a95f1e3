using Confluent.Kafka;
using Confluent.Kafka.Admin;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

/// <summary>What the mock cannot show. The project file leaves these out unless STREAMVERIFY_TEST_KAFKA is set.</summary>
[Trait("Broker", "Real")]
public class RealBrokerTests
{
    [Fact]
    public async Task Missing_topics_are_created_and_scores_is_compacted()
    {
        await using var rig = new KafkaRig(without: ["observations", "scores"]);
        using var admin = Admin(rig);
        rig.Settings.Partitions = 3;

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Joined: true, Fault: null });
        var partitions = source.Status.Partitions.Count(each => each.Topic == rig.Topics.Observations);
        var described = await admin.DescribeConfigsAsync([new ConfigResource { Type = ResourceType.Topic, Name = rig.Topics.Scores }]);
        await rig.StopAsync(source);
        await admin.DeleteTopicsAsync([rig.Topics.Observations, rig.Topics.Scores]);

        Assert.Equal(3, partitions);
        Assert.Equal("compact", described[0].Entries["cleanup.policy"].Value);
    }

    [Fact]
    public async Task An_added_partition_is_reported_and_read_from_its_beginning()
    {
        await using var rig = new KafkaRig();
        using var admin = Admin(rig);
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Joined);

        await admin.CreatePartitionsAsync([new PartitionsSpecification { Topic = rig.Topics.Observations, IncreaseTo = 2 }]);
        await rig.UntilAsync(() => source.Status.Warnings.Any(warning => warning.Contains("grew from 1 to 2")));
        rig.RenewProducer();
        await rig.ObserveAsync(0, 4, partitions: 2);
        await rig.UntilAsync(() => rig.StoredOffset(rig.Topics.Observations, 1) == 2 && rig.StoredOffset(rig.Topics.Observations) == 2);

        Assert.Equal(Numbers(0, 4), rig.Ingest.Values);
    }

    [Fact]
    public async Task An_aborted_transaction_is_not_scored_and_leaves_no_lag()
    {
        await using var rig = new KafkaRig();
        var config = new ProducerConfig { BootstrapServers = rig.Broker.Brokers, TransactionalId = rig.Broker.Unique("producer") };
        using var producer = new ProducerBuilder<Null, string>(config).Build();
        producer.InitTransactions(TimeSpan.FromSeconds(30));
        foreach (var (value, end) in new (int, Action)[] { (1, producer.CommitTransaction), (2, producer.AbortTransaction) })
        {
            producer.BeginTransaction();
            await producer.ProduceAsync(rig.Topics.Observations, new Message<Null, string> { Value = Observation(value) });
            end();
        }

        var source = rig.Start();

        // Two records and two markers.
        await rig.UntilAsync(() => source.Status.Lag == 0 && rig.StoredOffset(rig.Topics.Observations) == 4);
        Assert.Equal([1], rig.Ingest.Values);
    }

    private static IAdminClient Admin(KafkaRig rig)
    {
        Assert.False(rig.Broker.IsMock, "Set STREAMVERIFY_TEST_KAFKA to a broker's HOST:PORT.");
        return new AdminClientBuilder(new AdminClientConfig { BootstrapServers = rig.Broker.Brokers }).Build();
    }
}
