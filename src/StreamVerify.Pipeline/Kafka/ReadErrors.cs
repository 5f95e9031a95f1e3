using Confluent.Kafka;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Keeps a fault for the errors that a consumer survives. librdkafka says when one happens, never when it is over.</summary>
internal sealed class ReadErrors(KafkaSettings settings, SourceHealth health)
{
    private const string Subject = "reading";
    private const int QuietMilliseconds = 15_000;

    private string? _topic;
    private long _until;

    public void Report(Error error, string? topic)
    {
        // The topic watch names missing topics.
        if (error.Code is ErrorCode.UnknownTopicOrPart or ErrorCode.UnknownTopicId
            or ErrorCode.Local_UnknownTopic or ErrorCode.Local_UnknownPartition)
        {
            return;
        }

        // A denial is reported once only, so it stands until reading succeeds. Other errors repeat while they last.
        var denied = error.Code is ErrorCode.TopicAuthorizationFailed or ErrorCode.GroupAuthorizationFailed;
        _topic = topic;
        _until = denied ? long.MaxValue : Environment.TickCount64 + QuietMilliseconds;

        var place = topic is null ? $"as the group '{settings.Group}'" : $"the topic '{topic}'";
        var cure = error.Code == ErrorCode.InvalidSessionTimeout ? "Set the Kafka property session.timeout.ms to what the brokers allow."
            : denied ? "Grant this client the right to read it."
            : "It is being retried.";
        health.SetFault(
            Subject, $"Reading from Kafka {place} failed ({ClientProperties.Redact(error.Reason, settings.Properties)}). {cure}");
    }

    public void NoteMessage(string topic)
    {
        if (topic == _topic)
        {
            Clear();
        }
    }

    public void Expire()
    {
        if (Environment.TickCount64 > _until)
        {
            Clear();
        }
    }

    public void Clear()
    {
        _topic = null;
        health.SetFault(Subject, null);
    }
}
