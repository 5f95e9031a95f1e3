namespace StreamVerify.Pipeline.Kafka;

/// <summary>What has been read from one topic. Only the consumer's thread touches it.</summary>
internal sealed class TopicTotals(string topic)
{
    private KafkaTopicStatus _status = new(topic, 0, 0, 0, null);

    public long Messages { get; set; }

    public long Records { get; set; }

    public long DeadLetters { get; set; }

    /// <summary>The clock is read here, several times a second, to keep it out of the loop over messages.</summary>
    public KafkaTopicStatus Snapshot() =>
        Messages == _status.Messages ? _status : _status = new(topic, Messages, Records, DeadLetters, DateTimeOffset.UtcNow);
}
