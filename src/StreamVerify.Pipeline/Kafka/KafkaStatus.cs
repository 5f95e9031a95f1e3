namespace StreamVerify.Pipeline.Kafka;

/// <summary>What one node's consumer is doing. Totals count from the start of the process, redeliveries included.</summary>
public sealed record KafkaStatus
{
    /// <summary>What stops or holds up ingest, and the cure; null when all is well.</summary>
    public string? Fault { get; init; }

    /// <summary>What an operator should know although ingest goes on.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Whether the group has given this node its share of the partitions, which may be none.</summary>
    public bool Joined { get; init; }

    /// <summary>Whether reading waits for the tiles, the store or the dead-letter topic.</summary>
    public bool Paused { get; init; }

    public IReadOnlyList<KafkaTopicStatus> Topics { get; init; } = [];

    /// <summary>The partitions that this node reads.</summary>
    public IReadOnlyList<KafkaPartitionStatus> Partitions { get; init; } = [];

    public long Messages => Topics.Sum(topic => topic.Messages);

    public long Records => Topics.Sum(topic => topic.Records);

    public long DeadLetters => Topics.Sum(topic => topic.DeadLetters);

    public long OffsetsLost => Partitions.Sum(partition => partition.OffsetsLost);

    /// <summary>The sum of the partitions' lags; null until the node has joined and knows them all.</summary>
    public long? Lag =>
        Joined && Partitions.All(partition => partition.Lag is not null) ? Partitions.Sum(partition => partition.Lag) : null;
}

/// <summary>What has been read from a topic.</summary>
/// <param name="Topic">Its name.</param>
/// <param name="Messages">Messages read.</param>
/// <param name="Records">Records accepted.</param>
/// <param name="DeadLetters">Dead letters made of its messages.</param>
/// <param name="LastMessage">When this node last read a message of it.</param>
public sealed record KafkaTopicStatus(string Topic, long Messages, long Records, long DeadLetters, DateTimeOffset? LastMessage);

/// <summary>How far a partition has been read.</summary>
/// <param name="Topic">Its topic.</param>
/// <param name="Partition">Its number.</param>
/// <param name="Position">The offset before which everything is durable; null until known.</param>
/// <param name="Lag">The offsets from there to the partition's end; null until known.</param>
/// <param name="OffsetsLost">Offsets that the broker deleted before they were read, in the whole life of the store.</param>
public sealed record KafkaPartitionStatus(string Topic, int Partition, long? Position, long? Lag, long OffsetsLost);
