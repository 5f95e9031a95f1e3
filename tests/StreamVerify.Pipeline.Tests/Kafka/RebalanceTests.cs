using Confluent.Kafka;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class RebalanceTests
{
    private const short Heartbeat = 12;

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
    public async Task A_flush_that_fails_during_a_rebalance_does_not_wedge_the_group()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        var doomed = new TaskCompletionSource();
        rig.Ingest.Gate = flush => flush == 1 ? doomed.Task : Task.CompletedTask;
        await rig.ObserveAsync(0, 1);
        var source = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Flushes == 1);

        rig.Broker.FailRequests(Heartbeat, ErrorCode.RebalanceInProgress);
        await Task.Delay(1000);
        doomed.SetException(new InvalidOperationException("Out of order."));

        await rig.UntilAsync(() => source.Status.Partitions.Count == 4 && rig.StoredOffset(rig.Topics.Observations) == 1);
        Assert.Equal([0], rig.Ingest.Values);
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

        rig.Broker.FailRequests(Heartbeat, ErrorCode.IllegalGeneration);
        await rig.UntilAsync(() => rig.Lines.Count(line => line.Text == "Reading 4 Kafka partitions.") == 2);
        Assert.Null(rig.StoredOffset(rig.Topics.Observations));

        stall.SetResult();
        await rig.UntilAsync(() => rig.StoredOffset(rig.Topics.Observations) == 50);
        Assert.Equal(Numbers(0, 50), rig.Ingest.Values.Distinct());
    }
}
