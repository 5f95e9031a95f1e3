using System.Diagnostics.Metrics;
using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Kafka;
using Readings = System.Collections.Generic.IEnumerable<System.Diagnostics.Metrics.Measurement<long>>;

namespace StreamVerify.Server.Telemetry;

/// <summary>The instruments that report a node's state. They read only memory, and none has a label per station.</summary>
internal sealed class NodeMetrics
{
    public const string MeterName = "StreamVerify";

    /// <summary>The most feeds whose freshness is reported: the first by name.</summary>
    public const int MaxFeeds = 1000;

    private static readonly (string Name, RecordKind Kind)[] Kinds =
        [("forecast", RecordKind.Forecast), ("observation", RecordKind.Observation)];

    private readonly Meter meter;
    private readonly Counter<long> posted;

    public NodeMetrics(IMeterFactory meters, Node node, NodeHealth health, KafkaService kafka, LedgerWatch ledger)
    {
        meter = meters.Create(MeterName);
        posted = meter.CreateCounter<long>("streamverify.http.records", description: "Records posted to this node.");
        CountPosted(0, 0);
        Gauge("ready", "1 while /readyz says ready.", () => [Of(health.Problems.Count == 0 ? 1 : 0)]);
        Gauge("store.up", "1 while the store takes writes.", () => [Of(node.Store.Fault is null ? 1 : 0)]);
        Gauge("tiles", "Tiles in the layout.", () => [Of(node.Tiles.Layout.Count)]);
        Gauge("cluster.members", "Members of the cluster, as this node sees them.", () =>
        [
            Of(node.Members.Count(member => member.Reachable), ("state", "reachable")),
            Of(node.Members.Count(member => !member.Reachable), ("state", "unreachable")),
        ]);
        AddKafka(kafka);
        AddLedger(ledger);
    }

    public void CountPosted(long accepted, long refused)
    {
        posted.Add(accepted, new KeyValuePair<string, object?>("outcome", "accepted"));
        posted.Add(refused, new KeyValuePair<string, object?>("outcome", "refused"));
    }

    private static Measurement<long> Of(long value, params (string Name, string Value)[] labels) =>
        new(value, Array.ConvertAll(labels, label => KeyValuePair.Create(label.Name, (object?)label.Value)));

    private static Readings Values(string kind, Ledger total)
    {
        var excluded = total.Excluded + total.Implausible;

        // Telling paired observations from waiting ones takes a search, which is left to /v1/status.
        (string State, long Count)[] usable = kind == "forecast"
            ? [("paired", total.Paired), ("waiting", total.Stored - total.Paired - excluded)]
            : [("usable", total.Stored - excluded)];
        return usable.Concat<(string State, long Count)>([("excluded", excluded), ("withdrawn", total.Withdrawn)])
            .Select(part => Of(part.Count, ("kind", kind), ("state", part.State)));
    }

    private static Readings Repeats(string kind, Ledger total) =>
    [
        Of(total.Duplicates, ("kind", kind), ("outcome", "duplicate")),
        Of(total.Corrections, ("kind", kind), ("outcome", "correction")),
        Of(total.Superseded, ("kind", kind), ("outcome", "superseded")),
        Of(total.TooOld, ("kind", kind), ("outcome", "too_old")),
    ];

    private static Readings ByKind(LedgerSnapshot snapshot, Func<string, Ledger, Readings> read) => Kinds.SelectMany(kind =>
    {
        var total = new Ledger();
        foreach (var series in snapshot.Series.Where(series => series.Key.Kind == kind.Kind))
        {
            total.Add(series.Ledger);
        }

        return read(kind.Name, total);
    });

    private static Readings ByFeed(LedgerSnapshot snapshot, RecordKind kind, Func<SeriesDescription, long?> time) => snapshot.Series
        .Where(series => series.Key.Kind == kind && series.Ledger.Stored > 0 && time(series) is not null)
        .OrderBy(series => series.Key.Model, StringComparer.Ordinal)
        .ThenBy(series => series.Key.Variable, StringComparer.Ordinal)
        .Take(MaxFeeds)
        .Select(series => kind == RecordKind.Forecast
            ? Of(time(series)!.Value, ("model", series.Key.Model), ("variable", series.Key.Variable))
            : Of(time(series)!.Value, ("variable", series.Key.Variable)));

    private void AddKafka(KafkaService kafka)
    {
        Func<Readings> Read(Func<KafkaStatus, Readings> read) => () => kafka.Status is { } status ? read(status) : [];
        Func<Readings> ByTopic(Func<KafkaTopicStatus, long> read) =>
            Read(status => status.Topics.Select(topic => Of(read(topic), ("topic", topic.Topic))));

        // Every topic is reported, so that one whose partitions have moved to another node reads 0 here.
        Func<Readings> ByPartitions(Func<KafkaPartitionStatus, long?> read) => Read(status => status.Topics.Select(topic =>
            Of(status.Partitions.Where(partition => partition.Topic == topic.Topic).Sum(read) ?? 0, ("topic", topic.Topic))));

        Gauge("kafka.up", "1 while nothing stops this node's consumer.", Read(status => [Of(status.Fault is null ? 1 : 0)]));
        Gauge("kafka.paused", "1 while reading waits for the tiles or the store.", Read(status => [Of(status.Paused ? 1 : 0)]));
        Gauge("kafka.lag", "Offsets not yet durable, in this node's partitions.", ByPartitions(partition => partition.Lag));
        Gauge(
            "kafka.offsets_lost",
            "Offsets of this node's partitions that were deleted unread.",
            ByPartitions(partition => partition.OffsetsLost));
        Counter("kafka.messages", "Messages read by this node.", ByTopic(topic => topic.Messages));
        Counter("kafka.records", "Records accepted by this node.", ByTopic(topic => topic.Records));
        Counter("kafka.dead_letters", "Dead letters made by this node.", ByTopic(topic => topic.DeadLetters));
    }

    private void AddLedger(LedgerWatch ledger)
    {
        Func<Readings> Read(Func<LedgerSnapshot, Readings> read) => () => ledger.Latest is { } snapshot ? read(snapshot) : [];

        Gauge("ledger.values", "The cluster's current values, by what has become of them.", Read(snapshot => ByKind(snapshot, Values)));
        Counter("ledger.repeats", "Values that reached the cluster again.", Read(snapshot => ByKind(snapshot, Repeats)));

        // One code is there from the start, so that the first refusal shows as a rise of the sum.
        Counter("ledger.refused", "Records that the cluster has refused.",
            Read(snapshot => snapshot.Refused.Keys.Union([RefusalCodes.Malformed])
            .Select(code => Of(snapshot.Refused.GetValueOrDefault(code), ("code", code)))));
        Timestamp("ledger", "When this node last read the ledger.", Read(snapshot => [Of(snapshot.Taken.ToUnixTimeSeconds())]));
        Timestamp("newest.observation", "The time of the newest usable observation.",
            Read(snapshot => ByFeed(snapshot, RecordKind.Observation, feed => feed.Newest)));
        Timestamp("newest.run", "The issue time of the newest run.",
            Read(snapshot => ByFeed(snapshot, RecordKind.Forecast, feed => feed.NewestIssue)));
        Timestamp("newest.pair", "The valid time of the newest pair.",
            Read(snapshot => ByFeed(snapshot, RecordKind.Forecast, feed => feed.Newest)));
    }

    private void Gauge(string name, string help, Func<Readings> read) =>
        meter.CreateObservableGauge($"streamverify.{name}", read, null, help);

    private void Timestamp(string name, string help, Func<Readings> read) =>
        meter.CreateObservableGauge($"streamverify.{name}.timestamp", read, "s", help);

    private void Counter(string name, string help, Func<Readings> read) =>
        meter.CreateObservableCounter($"streamverify.{name}", read, null, help);
}
