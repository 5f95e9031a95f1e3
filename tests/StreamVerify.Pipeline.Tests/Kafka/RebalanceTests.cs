using Confluent.Kafka;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class RebalanceTests
{
    [Fact]
    public async Task Nodes_share_the_partitions_and_hand_them_over_without_loss_or_replay()
    {
        await using var rig = new KafkaRig(partitions: 4);
        await rig.ObserveAsync(0, 40, partitions: 4);
        var first = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 40);

        var second = rig.Start();
        await rig.UntilAsync(() => first.Status.Partitions.Count == 8 && second.Status.Partitions.Count == 8);
        await rig.ObserveAsync(40, 40, partitions: 4);
        await rig.UntilAsync(() => first.Status.Messages == 60 && second.Status.Messages == 20);

        await rig.StopAsync(first);
        await rig.ObserveAsync(80, 40, partitions: 4);
        await rig.UntilAsync(() => second.Status is { Partitions.Count: 16, Lag: 0 });
        Assert.Equal(Numbers(0, 120), rig.Ingest.Values);
    }

    [Fact]
    public async Task Partitions_lost_while_paused_are_read_again_from_the_store()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        var stall = new TaskCompletionSource();
        rig.Ingest.Gate = _ => stall.Task;
        rig.Ingest.BytesPerValue = 1 << 20;
        await rig.ObserveAsync(0, 50);
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Paused);

        const short Heartbeat = 12;
        rig.Broker.FailRequests(Heartbeat, ErrorCode.IllegalGeneration);
        await rig.UntilAsync(() => rig.Lines.Count(line => line.Text == "Reading 4 Kafka partitions.") == 2);
        Assert.Null(rig.StoredOffset(rig.Topics.Observations));

        stall.SetResult();
        await rig.UntilAsync(() => rig.StoredOffset(rig.Topics.Observations) == 50);
        Assert.Equal(Numbers(0, 50), rig.Ingest.Values.Distinct());
    }
}
