using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class SourceTests
{
    [Fact]
    public async Task Each_topic_feeds_its_kind_with_the_message_as_origin()
    {
        await using var rig = new KafkaRig(partitions: 2);
        await rig.SendAsync(rig.Topics.Observations, Observation(1), partition: 1);
        await rig.SendAsync(rig.Topics.Observations, new Message<string, byte[]>
        {
            Value = Encoding.UTF8.GetBytes(Observation(2).Replace("{", """{"colour":"red",""")),
            Timestamp = new Timestamp(1_767_592_800_123, TimestampType.CreateTime),
        }, partition: 1);
        await rig.SendAsync(rig.Topics.Forecasts,
            """{"model":"m","variable":"t2m","station":"a","issued":0,"leads":[6,12],"values":[3,4]}""");
        await rig.SendAsync(rig.Topics.Stations, """{"station":"a","lat":60,"lon":10,"elevation":5}""");

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 4, Lag: 0 } && !rig.Ingest.UnknownFields.IsEmpty);

        var received = rig.Ingest.Durable.OrderBy(value => value.Value).ToArray();
        Assert.Equal(Numbers(1, 5), rig.Ingest.Values);
        Assert.Equal(
            [RecordKind.Observation, RecordKind.Observation, RecordKind.Forecast, RecordKind.Forecast, RecordKind.Station],
            received.Select(value => value.Kind));
        Assert.Equal(new Origin(1_767_592_800_123, 1, 1), received[1].Origin);
        Assert.Equal(1, rig.Ingest.UnknownFields["colour"]);

        var status = source.Status;
        Assert.Equal((null, 4, 0, 8), (status.Fault, status.Records, status.DeadLetters, status.Partitions.Count));
        Assert.Equal(2, status.Partitions.Single(each => each.Topic == rig.Topics.Observations && each.Partition == 1).Position);
        Assert.Equal([true, true, true, false], status.Topics.Select(topic => topic.LastMessage is not null));
        Assert.Empty(status.Warnings);
        Assert.Empty(rig.Errors);
    }

    [Fact]
    public async Task The_store_and_not_the_group_says_where_to_resume()
    {
        await using var rig = new KafkaRig();
        await rig.ObserveAsync(0, 10);
        var first = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 10);
        await rig.StopAsync(first);

        using var lagTool = rig.Consumer();
        Assert.Equal(10, rig.StoredOffset(rig.Topics.Observations));
        Assert.Equal(10, lagTool.Committed([new TopicPartition(rig.Topics.Observations, 0)], TimeSpan.FromSeconds(10))[0].Offset.Value);

        await rig.ObserveAsync(10, 5);
        rig.Ingest = new FakeIngest();
        var second = rig.Start();
        await rig.UntilAsync(() => second.Status.Lag == 0);
        await rig.StopAsync(second);
        Assert.Equal(Numbers(10, 5), rig.Ingest.Values);

        (rig.Ingest, rig.Store) = (new FakeIngest(), new FakeEntries());
        var third = rig.Start();
        await rig.UntilAsync(() => third.Status.Lag == 0);
        Assert.Equal(Numbers(0, 15), rig.Ingest.Values);
    }

    [Fact]
    public async Task A_position_does_not_pass_a_flush_that_later_ones_overtook()
    {
        await using var rig = new KafkaRig();
        var slow = new TaskCompletionSource();
        rig.Ingest.Gate = flush => flush == 2 ? slow.Task : Task.CompletedTask;
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Lag == 0);
        for (var value = 0; value < 3; value++)
        {
            await rig.ObserveAsync(value, 1);
            await rig.UntilAsync(() => rig.Ingest.Flushes == value + 1);
        }

        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 2 && source.Status.Lag == 2);
        await rig.StopAsync(source);

        Assert.Equal([0, 2], rig.Ingest.Values);
        Assert.Equal(1, rig.StoredOffset(rig.Topics.Observations));
    }

    [Fact]
    public async Task Stopping_waits_for_the_flush_in_flight()
    {
        await using var rig = new KafkaRig();
        var slow = new TaskCompletionSource();
        rig.Ingest.Gate = _ => slow.Task;
        await rig.ObserveAsync(0, 1);
        var source = rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Flushes == 1);

        var stopping = rig.StopAsync(source);
        await Task.Delay(300);
        slow.SetResult();
        await stopping;

        Assert.Equal(1, rig.StoredOffset(rig.Topics.Observations));
    }

    [Fact]
    public async Task A_traceparent_header_is_continued()
    {
        const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";
        await using var rig = new KafkaRig();
        var spans = new ConcurrentQueue<Activity>();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "StreamVerify",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        foreach (var header in new[] { null, "nonsense", $"00-{Trace}-00f067aa0ba902b7-01" })
        {
            Headers headers = header is null ? [] : [new Header("traceparent", Encoding.UTF8.GetBytes(header))];
            var message = new Message<string, byte[]> { Value = Encoding.UTF8.GetBytes(Observation(1)), Headers = headers };
            await rig.SendAsync(rig.Topics.Observations, message);
        }

        rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 3);

        var span = Assert.Single(spans, span => span.DisplayName == $"process {rig.Topics.Observations}");
        Assert.Equal((Trace, "00f067aa0ba902b7"), (span.TraceId.ToString(), span.ParentSpanId.ToString()));
    }
}
