using System.Text.RegularExpressions;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>How to reach Kafka, and what to use there.</summary>
public sealed partial class KafkaSettings
{
    private const int SmallestMessageLimit = 10_000;
    private const int LargestMessageLimit = 100_000_000;

    /// <summary>Bootstrap servers as <c>HOST:PORT</c>, separated by commas; null if Kafka is not used.</summary>
    public string? Brokers { get; set; }

    /// <summary>The consumer group. The nodes of one cluster share it, and nothing else may.</summary>
    public string Group { get; set; } = "streamverify";

    public KafkaTopics Topics { get; set; } = new();

    public bool CreateTopics { get; set; } = true;

    /// <summary>The partitions of a topic that is created.</summary>
    public int Partitions { get; set; } = 12;

    /// <summary>The replicas of a topic that is created; -1 leaves it to the broker.</summary>
    public int ReplicationFactor { get; set; } = -1;

    /// <summary>The largest message that is read; a larger one becomes a dead letter.</summary>
    public int MaxMessageBytes { get; set; } = 16 << 20;

    /// <summary>librdkafka properties for every client, such as those of TLS and SASL. They may hold secrets: never log them.</summary>
    public Dictionary<string, string> Properties { get; set; } = [];

    /// <summary>The largest message that is written, framing included: what a broker takes by default.</summary>
    internal int ProduceLimit => Math.Min(MaxMessageBytes, 1_000_000);

    /// <summary>Checks the settings without contacting a broker.</summary>
    /// <exception cref="KafkaSetupException">One of them is wrong.</exception>
    public void Validate()
    {
        Require(
            Brokers is null || Brokers.Split(',').All(broker => BrokerAddress().IsMatch(broker.Trim())),
            "The Kafka brokers must be HOST:PORT, or several separated by commas. Credentials belong in the Kafka properties.");
        Require(!string.IsNullOrWhiteSpace(Group), "The Kafka group is empty: name it, or leave the setting out.");
        Require(Partitions is >= 1 and <= 10_000, $"Kafka partitions must be from 1 to 10000, not {Partitions}.");
        Require(
            ReplicationFactor is -1 or (>= 1 and <= short.MaxValue),
            $"The Kafka replication factor must be from 1 to {short.MaxValue}, or -1 for the broker's default, not {ReplicationFactor}.");
        Require(
            MaxMessageBytes is >= SmallestMessageLimit and <= LargestMessageLimit,
            $"The Kafka message limit must be from {SmallestMessageLimit} to {LargestMessageLimit} bytes, not {MaxMessageBytes}.");
        Require(Topics is not null, "The Kafka topics setting is empty: name a topic under it, or leave it out.");
        Require(Properties is not null, "The Kafka properties setting is empty: give a property under it, or leave it out.");

        var named = new HashSet<string>();
        foreach (var topic in Topics!.All())
        {
            Require(
                topic is not (null or "." or "..") && TopicName().IsMatch(topic),
                $"'{topic}' cannot name a Kafka topic: use 1 to 249 letters, digits, '.', '_' or '-'.");
            Require(named.Add(topic!), $"The Kafka topic '{topic}' is named for two purposes: give each its own.");
        }

        ClientProperties.Check(Properties!);
    }

    /// <summary>Validates settings that are about to be used, and so need brokers.</summary>
    internal KafkaSettings Checked()
    {
        Require(Brokers is not null, "No Kafka broker is set: give one as HOST:PORT.");
        Validate();
        return this;
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new KafkaSetupException(otherwise);
        }
    }

    [GeneratedRegex(@"\A([A-Za-z_]+://)?([\w.-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?\z")]
    private static partial Regex BrokerAddress();

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    private static partial Regex TopicName();
}
