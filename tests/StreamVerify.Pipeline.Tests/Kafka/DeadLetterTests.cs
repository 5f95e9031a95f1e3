using System.Text;
using Confluent.Kafka;
using static StreamVerify.Pipeline.Tests.Kafka.KafkaRig;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class DeadLetterTests
{
    private const string Bad = """{"station":"a","variable":"t2m","time":"yesterday","value":1}""";

    [Fact]
    public async Task A_bad_record_goes_alone_with_its_place_and_its_neighbours_are_kept()
    {
        await using var rig = new KafkaRig(partitions: 2);
        await rig.SendAsync(rig.Topics.Observations, "not a record", partition: 1);
        await rig.SendAsync(rig.Topics.Observations, $"[{Observation(1)},{Bad},{Observation(2)}]", partition: 1);
        await rig.SendAsync(rig.Topics.Observations, new Message<string, byte[]> { Key = "tombstone" }, partition: 1);
        await rig.SendAsync(rig.Topics.Observations, "", partition: 1);
        await rig.SendAsync(rig.Topics.Observations, Observation(3), partition: 1);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 5, Lag: 0 });

        var letters = rig.ReadAll(rig.Topics.DeadLetters).OrderBy(letter => Header(letter, "source-offset")).ToArray();
        Assert.Equal([1, 2, 3], rig.Ingest.Values);
        Assert.Equal(["not a record", Bad, "", ""], letters.Select(letter => Encoding.UTF8.GetString(letter.Message.Value)));
        Assert.Equal(["0", "1", "2", "3"], letters.Select(letter => Header(letter, "source-offset")));
        Assert.All(letters, letter => Assert.Equal(rig.Topics.Observations, Header(letter, "source-topic")));
        Assert.Equal(("1", "1"), (Header(letters[1], "source-partition"), Header(letters[1], "source-record")));
        Assert.Contains("time", Header(letters[1], "reason"));
        Assert.Equal(("tombstone", "empty"), (letters[2].Message.Key, Header(letters[2], "code")));
        Assert.All(letters, letter => Assert.Null(Header(letter, "truncated-from")));
        var codes = letters.CountBy(letter => Header(letter, "code"));
        Assert.Equal(codes.ToDictionary(pair => pair.Key, pair => (long)pair.Value), rig.Ingest.Refused);
        Assert.Equal(4, source.Status.DeadLetters);
    }

    [Fact]
    public async Task An_oversized_message_is_cut_to_fit_and_says_so()
    {
        await using var rig = new KafkaRig();
        rig.Settings.MaxMessageBytes = 20_000;
        var large = Observation(1).PadRight(20_001);
        await rig.SendAsync(rig.Topics.Observations, large);
        await rig.SendAsync(rig.Topics.Observations, Observation(2).PadRight(20_000));

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 2, Lag: 0 });

        var letter = Assert.Single(rig.ReadAll(rig.Topics.DeadLetters));
        Assert.Equal(("too_large", "20001"), (Header(letter, "code"), Header(letter, "truncated-from")));
        Assert.StartsWith(Observation(1), Encoding.UTF8.GetString(letter.Message.Value));
        Assert.Equal([2], rig.Ingest.Values);
    }

    [Fact]
    public async Task A_letter_that_the_broker_finds_too_large_is_cut_further()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        await rig.SendAsync(rig.Topics.Observations, new string('x', 1_500_000));
        rig.Broker.FailRequests(apiKey: 0, ErrorCode.MsgSizeTooLarge);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 1, Lag: 0 });

        var letter = Assert.Single(rig.ReadAll(rig.Topics.DeadLetters));
        Assert.InRange(letter.Message.Value.Length, 400_000, 500_000);
        Assert.Equal("1500000", Header(letter, "truncated-from"));
    }

    [Fact]
    public async Task Letters_per_message_are_bounded_and_all_refusals_counted()
    {
        await using var rig = new KafkaRig();
        var message = $"[{string.Join(',', Enumerable.Repeat(Bad, 250))}]";
        await rig.SendAsync(rig.Topics.Observations, message);

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 1, Lag: 0 });

        var letters = rig.ReadAll(rig.Topics.DeadLetters);
        Assert.Equal(101, letters.Count);
        Assert.Equal(message, Encoding.UTF8.GetString(letters.Single(letter => Header(letter, "code") == "too_many_refusals").Message.Value));
        Assert.Equal(250, rig.Ingest.Refused.Values.Sum());
    }

    [Fact]
    public async Task Content_that_trips_a_defect_does_not_block_its_partition()
    {
        await using var rig = new KafkaRig();
        rig.Ingest.Adding = station => ArgumentOutOfRangeException.ThrowIfEqual(station, "poison");
        await rig.SendAsync(rig.Topics.Observations, Observation(1, "poison"));
        await rig.SendAsync(rig.Topics.Observations, Observation(2));

        var source = rig.Start();
        await rig.UntilAsync(() => source.Status is { Messages: 2, Lag: 0 });

        Assert.Equal("internal", Header(Assert.Single(rig.ReadAll(rig.Topics.DeadLetters)), "code"));
        Assert.Equal([2], rig.Ingest.Values);
    }

    [Fact]
    public async Task Positions_wait_for_an_undelivered_letter_while_good_records_flow()
    {
        await using var rig = new KafkaRig(without: "dead-letters");
        rig.Settings.CreateTopics = false;
        await rig.SendAsync(rig.Topics.Observations, Bad);
        var source = rig.Start();
        for (var value = 1; value <= 6; value++)
        {
            await rig.ObserveAsync(value, 1);
            await rig.UntilAsync(() => rig.Ingest.Durable.Count == value);
        }

        await rig.UntilAsync(() => source.Status is { Messages: 7, Fault: { } fault } && fault.Contains("Dead letters cannot be delivered"));
        Assert.Null(source.Status.Partitions.Single(each => each.Topic == rig.Topics.Observations).Position);

        rig.Broker.CreateTopic(rig.Topics.DeadLetters, 1);
        await rig.UntilAsync(() => source.Status.Fault is null && rig.StoredOffset(rig.Topics.Observations) == 7);
        Assert.Single(rig.ReadAll(rig.Topics.DeadLetters));
    }
}
