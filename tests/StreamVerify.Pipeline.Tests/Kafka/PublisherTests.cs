using StreamVerify.Contracts;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class PublisherTests
{
    [Fact]
    public async Task The_last_value_added_has_the_greatest_origin_and_every_partition_is_used()
    {
        await using var rig = new KafkaRig(partitions: 4);
        rig.Settings.MaxMessageBytes = 10_000;
        var random = new Random(7);
        var expected = new Dictionary<(string, long), double>();
        using var publisher = new KafkaRecordPublisher(rig.Settings);
        for (var value = 0; value < 10_000; value++)
        {
            var (station, time) = ($"s{random.Next(5)}", 3600L * random.Next(100));
            expected[(station, time)] = value;
            Assert.Null(Observe(publisher, station, time, value));
        }

        Assert.Null(publisher.Add(new StationRecord("s0") { Elevation = 94 }));
        await publisher.CompleteAsync();
        rig.Start();
        await rig.UntilAsync(() => rig.Ingest.Durable.Count == 10_001);

        // The sort is stable, so within one message the later record stays last.
        var observed = rig.Ingest.Durable.Where(each => each.Kind == RecordKind.Observation)
            .OrderBy(each => (each.Origin.Timestamp, each.Origin.Partition, each.Origin.Offset)).ToList();
        Assert.Equal(expected, observed.GroupBy(each => (each.Station, each.Time)).ToDictionary(all => all.Key, all => all.Last().Value));
        Assert.Equal(4, observed.DistinctBy(each => each.Origin.Partition).Count());
        Assert.Equal(94, rig.Ingest.Durable.Single(each => each.Kind == RecordKind.Station).Value);
    }

    [Theory]
    [InlineData(301, 7, 3)]
    [InlineData(1, 999, 5)]
    public async Task A_large_block_is_split_into_messages_below_the_limit(int stations, int leads, int members)
    {
        await using var rig = new KafkaRig();
        rig.Settings.MaxMessageBytes = 10_000;
        using var publisher = new KafkaRecordPublisher(rig.Settings);

        Assert.Null(Forecast(publisher, stations, leads, members));
        await publisher.CompleteAsync();
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Lag == 0);

        Assert.True(source.Status.Messages > 1);
        Assert.Equal(stations * leads * members, rig.Ingest.Durable.Count);
        Assert.Equal(
            from station in Enumerable.Range(0, stations)
            from lead in Enumerable.Range(0, leads)
            from member in Enumerable.Range(0, members)
            select ($"s{station}", lead * 3600, (double)member, (((station * leads) + lead) * members) + member + 0.1),
            rig.Ingest.Durable.Select(each => (each.Station, each.Lead, each.Slot.Number, each.Value)));
    }

    [Fact]
    public async Task A_block_with_gaps_stays_below_the_limit_although_each_value_takes_a_record()
    {
        await using var rig = new KafkaRig();
        rig.Settings.MaxMessageBytes = 10_000;
        using var publisher = new KafkaRecordPublisher(rig.Settings);

        Assert.Null(Forecast(publisher, stations: 1, leads: 250, members: 1, notSent: 3));
        await publisher.CompleteAsync();
        var source = rig.Start();
        await rig.UntilAsync(() => source.Status.Lag == 0);

        Assert.Equal(Enumerable.Range(0, 250).Where(lead => lead != 3).Select(lead => lead + 0.1), rig.Ingest.Values);
    }

    [Fact]
    public async Task What_cannot_be_split_to_fit_is_refused_whole()
    {
        await using var rig = new KafkaRig();
        rig.Settings.MaxMessageBytes = 10_000;
        using var publisher = new KafkaRecordPublisher(rig.Settings);
        var tags = Enumerable.Range(0, 60).ToDictionary(tag => $"tag{tag}", _ => new string('x', 200));

        Assert.Equal("too_large", Forecast(publisher, stations: 2, leads: 2, members: 1000)?.Code);
        Assert.Equal("too_large", publisher.Add(new StationRecord("s") { Tags = tags })?.Code);
        await publisher.CompleteAsync();

        Assert.Empty(rig.ReadAll(rig.Topics.Forecasts));
    }

    [Fact]
    public async Task A_missing_topic_is_named()
    {
        await using var rig = new KafkaRig(without: "observations");
        rig.Settings.CreateTopics = false;
        using var publisher = new KafkaRecordPublisher(rig.Settings);

        Assert.Throws<KafkaSetupException>(() => Observe(publisher, "s", 0, 1));
        var failure = await Assert.ThrowsAsync<KafkaSetupException>(publisher.CompleteAsync);
        Assert.Contains($"'{rig.Topics.Observations}' does not exist", failure.Message);
    }

    [Fact]
    public async Task A_broker_that_is_down_or_goes_down_fails_the_publication()
    {
        await using var rig = new KafkaRig(alwaysMock: true);
        rig.Settings.Properties["delivery.timeout.ms"] = "1000";
        using var midway = new KafkaRecordPublisher(rig.Settings);
        using var fromTheStart = new KafkaRecordPublisher(rig.Settings);
        Observe(midway, "s", 0, 1);

        rig.Broker.SetDown();

        Assert.Contains("did not take a message", (await Assert.ThrowsAsync<KafkaSetupException>(midway.CompleteAsync)).Message);
        var unreachable = await Assert.ThrowsAsync<KafkaSetupException>(() => Task.Run(() => Observe(fromTheStart, "s", 0, 1)));
        Assert.Contains($"Kafka at {rig.Broker.Brokers} cannot be reached", unreachable.Message);
    }

    private static Refusal Observe(KafkaRecordPublisher publisher, string station, long time, double value) => publisher.Add(new ValueBlock
    {
        Kind = RecordKind.Observation,
        Variable = "t2m",
        Stations = [station],
        Time = time,
        Leads = [0],
        Slots = [Slot.Value],
        Values = [value],
    });

    private static Refusal Forecast(KafkaRecordPublisher to, int stations, int leads, int members, int notSent = -1) => to.Add(new ValueBlock
    {
        Kind = RecordKind.Forecast,
        Model = "eps",
        Variable = "t2m",
        Stations = Enumerable.Range(0, stations).Select(station => $"s{station}").ToArray(),
        Leads = Enumerable.Range(0, leads).Select(lead => lead * 3600).ToArray(),
        Slots = Enumerable.Range(0, members).Select(Slot.Member).ToArray(),
        Values = Enumerable.Range(0, stations * leads * members)
            .Select(index => index == notSent ? ValueBlock.NotSent : index + 0.1).ToArray(),
    });
}
