namespace StreamVerify.Pipeline.Kafka;

/// <summary>Kafka cannot be used as configured; the message names the place, the cause and the cure, and holds no secret.</summary>
public sealed class KafkaSetupException(string message, Exception? inner = null) : Exception(message, inner);
