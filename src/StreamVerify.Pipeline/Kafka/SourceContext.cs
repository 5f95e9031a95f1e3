using StreamVerify.Engine.Persistence;
using StreamVerify.Pipeline.Ingest;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>What outlives a membership of the consumer group. The totals are indexed by the kind of record.</summary>
internal sealed record SourceContext(
    KafkaSettings Settings,
    IIngest Ingest,
    IStore Store,
    SourceHealth Health,
    DeadLetterSender Letters,
    TopicTotals[] Totals,
    Action<KafkaStatus> Publish);
