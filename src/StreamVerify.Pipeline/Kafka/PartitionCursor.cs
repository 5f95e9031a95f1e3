using Confluent.Kafka;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>
/// How far one assignment of a partition has come. Each offset is that of the next message, or <see cref="Unknown"/> until
/// the broker has shown where the partition begins; always <c>Saved ≤ Durable ≤ Flushed ≤ Read</c>, but for a rewind.
/// </summary>
internal sealed class PartitionCursor(TopicPartition partition, RecordKind kind, string? topicId, long start, long offsetsLost)
{
    public const long Unknown = -1;

    public TopicPartition Partition { get; } = partition;

    public RecordKind Kind { get; } = kind;

    public string? TopicId { get; } = topicId;

    /// <summary>Everything before it has been given to the writer.</summary>
    public long Read { get; set; } = start;

    /// <summary>Everything before it is part of a flush.</summary>
    public long Flushed { get; set; } = start;

    /// <summary>Everything before it is in the tiles or among the dead letters.</summary>
    public long Durable { get; set; } = start;

    /// <summary>What the store holds.</summary>
    public long Saved { get; set; } = start;

    /// <summary>What the group has been told, during this assignment.</summary>
    public long Committed { get; set; } = Unknown;

    /// <summary>The end of the partition, as last heard.</summary>
    public long End { get; set; } = Unknown;

    public long OffsetsLost { get; set; } = offsetsLost;

    public TopicPartitionOffset Next => new(Partition, Read == Unknown ? Offset.Beginning : Read);

    public string Name => $"partition {Partition.Partition.Value} of the Kafka topic '{Partition.Topic}'";

    public KafkaPartitionStatus Status => new(
        Partition.Topic,
        Partition.Partition.Value,
        Durable == Unknown ? null : Durable,
        Durable == Unknown || End == Unknown ? null : Math.Max(End, Read) - Durable,
        OffsetsLost);
}
