using Confluent.Kafka;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Puts a producer's error into words.</summary>
internal static class DeliveryFailure
{
    public static string Explain(KafkaSettings settings, string topic, Error error)
    {
        var cure = error.Code switch
        {
            ErrorCode.MsgSizeTooLarge => "Raise the topic's max.message.bytes, or set the largest message here to match it.",
            ErrorCode.TopicAuthorizationFailed or ErrorCode.ClusterAuthorizationFailed => "Grant this client the right to write to it.",
            ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic => "Create the topic.",
            _ => "Check that the brokers are running and that the addresses they advertise can be reached from here.",
        };
        var cause = ClientProperties.Redact(error.Reason, settings.Properties);
        return $"Kafka at {settings.Brokers} did not take a message for the topic '{topic}' ({cause}). {cure}";
    }
}
