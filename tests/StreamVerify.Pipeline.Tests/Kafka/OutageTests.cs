using Confluent.Kafka;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class OutageTests
{
    [Fact]
    public async Task Stalled_tiles_pause_reading_without_leaving_the_group()
    {
        await using var rig = new KafkaRig(partitions: 2, alwaysMock: true);
        rig.Settings.Properties["max.poll.interval.ms"] = "3000";
        var stall = new TaskCompletionSource();
        rig.Ingest.Gate = _ => stall.Task;
        rig.Ingest.BytesPerValue = 1 << 20;
        await rig.ObserveAsync(0, 100, partitions: 2);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Paused);
        await rig.ObserveAsync(100, 20, partitions: 2);
        await rig.UntilAsync(() => source.Status.Fault is not null);
        Assert.InRange(source.Status.Messages, 16, 18);

        stall.SetResult();
        await rig.UntilAsync(() => source.Status is { Fault: null, Paused: false, Lag: 0, Messages: 120 });
        Assert.Equal(Numbers(0, 120), rig.Ingest.Values);
        Assert.Contains("not acknowledging", Assert.Single(rig.Errors));
        Assert.Single(rig.Lines, line => line.Text == "Reading 8 Kafka partitions.");
    }

    [Fact]
    public async Task A_store_outage_is_one_fault_that_ends_by_itself()
    {
        await using var rig = new KafkaRig();
        rig.Ingest.Adding = _ => rig.Store.ThrowIfDown();
        rig.Store.IsDown = true;
        await rig.ObserveAsync(0, 5);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Fault?.Contains("The database is down.") == true);
        rig.Store.IsDown = false;
        await rig.UntilAsync(() => source.Status is { Fault: null, Lag: 0 } && rig.StoredOffset(rig.Topics.Observations) == 5);

        rig.Store.IsDown = true;
        await rig.ObserveAsync(5, 5);
        await rig.UntilAsync(() => source.Status is { Paused: true, Fault: not null });
        await rig.ObserveAsync(10, 5);
        await rig.UntilAsync(() => source.Status.Lag == 10);
        await Task.Delay(1500);
        rig.Store.IsDown = false;
        await rig.UntilAsync(() => source.Status.Fault is null && rig.StoredOffset(rig.Topics.Observations) == 15);

        Assert.Equal(Numbers(0, 15), rig.Ingest.Values);
        Assert.Equal(2, rig.Errors.Length);
    }

    [Fact]
    public async Task A_failed_flush_is_read_again()
    {
        await using var rig = new KafkaRig();
        rig.Ingest.Gate = flush => flush == 1 ? Task.FromException(new InvalidOperationException("Out of order.")) : Task.CompletedTask;
        await rig.ObserveAsync(0, 1);

        var source = rig.Start();
        await rig.UntilAsync(() => rig.StoredOffset(rig.Topics.Observations) == 1 && source.Status.Fault is null);

        Assert.Equal([0], rig.Ingest.Values);
        Assert.Contains("Out of order.", Assert.Single(rig.Errors));
    }
}

public class BrokerOutageTests
{
    [Fact]
    public async Task A_broker_outage_is_one_fault_that_ends_by_itself()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        await rig.ObserveAsync(0, 5);
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 5, Lag: 0 });

        rig.Broker.SetDown();
        await rig.UntilAsync(() => source.Status.Fault is not null);
        Assert.Contains($"Kafka at {rig.Broker.Brokers} cannot be reached", source.Status.Fault);
        rig.Broker.SetUp();
        await rig.ObserveAsync(5, 5);
        await rig.UntilAsync(() => source.Status.Fault is null && rig.StoredOffset(rig.Topics.Observations) == 10);

        Assert.Equal(Numbers(0, 10), rig.Ingest.Values);
        Assert.Single(rig.Errors);

        await rig.ObserveAsync(10, 1);
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 11);
        rig.Broker.SetDown();
        await rig.StopAsync(source);
        Assert.Equal(11, rig.StoredOffset(rig.Topics.Observations));
    }

    [Fact]
    public async Task A_group_that_is_denied_is_named()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        rig.Broker.FailRequests(apiKey: 11, ErrorCode.GroupAuthorizationFailed);
        await rig.ObserveAsync(0, 1);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 1, Fault: null });

        Assert.Contains($"the group '{rig.Settings.Group}'", Assert.Single(rig.Errors));
    }
}
