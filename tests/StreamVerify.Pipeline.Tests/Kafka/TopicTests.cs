using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class TopicTests
{
    [Fact]
    public async Task Missing_topics_are_named_and_picked_up_while_the_others_flow()
    {
        await using var rig = new KafkaRig(without: ["forecasts", "stations", "scores"]);
        rig.Settings.CreateTopics = false;
        await rig.ObserveAsync(1, 1);

        var source = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 1);
        Assert.Equal($"The Kafka topic '{rig.Topics.Forecasts}' does not exist. Create it.", source.Status.Fault);
        Assert.Collection(
            source.Status.Warnings,
            warning => Assert.Contains(rig.Topics.Stations, warning),
            warning => Assert.Contains("cleanup.policy=compact", warning));

        rig.Broker.CreateTopic(rig.Topics.Forecasts, 1);
        await rig.SendAsync(rig.Topics.Forecasts, """{"model":"m","variable":"t2m","station":"a","issued":0,"lead":6,"value":2}""");
        await rig.UntilAsync(() => source.Status.Fault is null && rig.Ingest.Durable.Count == 2);
        Assert.Equal([1, 2], rig.Ingest.Values);
        Assert.Single(rig.Errors);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_broker_without_CreateTopics_is_left_to_create_them_itself(bool hasController)
    {
        await using var rig = new KafkaRig(alwaysMock: true, without: ["observations", "dead-letters", "alerts"]);
        if (!hasController)
        {
            rig.Broker.RemoveController();
        }

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Partitions.Any(each => each.Topic == rig.Topics.Observations));

        Assert.Null(source.Status.Fault);
        Assert.Empty(source.Status.Warnings);
    }

    [Fact]
    public async Task Offsets_lost_to_retention_are_counted_and_remembered()
    {
        await using var rig = new KafkaRig(partitions: 2);
        var source = rig.Start();
        await rig.ObserveAsync(0, 4, partitions: 2);
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 4);
        await rig.StopAsync(source);
        for (var value = 4; value < 12; value++)
        {
            await rig.ObserveAsync(value, 1, partitions: 2);
        }

        rig.Broker.DeleteRecords(rig.Topics.Observations, 0, before: 5);
        rig.Broker.DeleteRecords(rig.Topics.Observations, 1, before: 4);

        for (var start = 0; start < 2; start++)
        {
            source = rig.Start();
            await rig.UntilAsync(() => source.Status.Lag == 0 && rig.Ingest.Durable.Count >= 7);
            Assert.Equal([0, 1, 2, 3, 9, 10, 11], rig.Ingest.Values);
            Assert.Equal(5, source.Status.OffsetsLost);
            Assert.Contains(source.Status.Warnings, warning => warning.Contains("Data was lost: 3 offsets of partition 0"));
            await rig.StopAsync(source);
        }
    }
}

public class RecreatedTopicTests
{
    [Fact]
    public async Task A_recreated_topic_is_read_from_its_beginning_although_the_old_position_exists_in_it()
    {
        await using var rig = new KafkaRig();
        await rig.ObserveAsync(0, 3);
        var source = rig.Start();
        await rig.UntilAsync(() => rig.StoredOffset(rig.Topics.Observations) == 3);

        rig.Broker.DeleteTopic(rig.Topics.Observations);
        rig.Broker.CreateTopic(rig.Topics.Observations, 1);
        rig.RenewProducer();
        await rig.ObserveAsync(3, 5);
        await rig.UntilAsync(() => rig.Ingest.Values.Distinct().Count() == 8);
        await rig.UntilAsync(() => source.Status.Warnings.Any(text => text.Contains("its id was")));

        await rig.UntilAsync(() => source.Status is { Fault: null, Lag: 0 } && rig.StoredOffset(rig.Topics.Observations) == 5);
    }

    [Theory]
    [InlineData("""{"version":1,"topicId":null,"offset":1000,"offsetsLost":0}""", "truncated or recreated")]
    [InlineData("garbage", "unreadable")]
    public async Task A_position_that_cannot_be_right_gives_a_warning_and_a_replay(string entry, string warning)
    {
        await using var rig = new KafkaRig();
        rig.Store.GetOrAddEntry($"kafka/{rig.Topics.Observations}/0", entry);
        await rig.ObserveAsync(0, 3);

        var source = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 3);

        Assert.Contains(warning, Assert.Single(source.Status.Warnings));
        await rig.StopAsync(source);
        Assert.Equal(3, rig.StoredOffset(rig.Topics.Observations));
    }
}
