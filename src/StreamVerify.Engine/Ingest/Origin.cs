namespace StreamVerify.Engine.Ingest;

/// <summary>Where a message stands among all others. At equal revision, the value from the greater origin wins.</summary>
/// <param name="Timestamp">Epoch milliseconds: the Kafka timestamp, or the time of receipt.</param>
/// <param name="Partition">The Kafka partition, or <see cref="Direct"/>.</param>
/// <param name="Offset">The Kafka offset, or a count of requests or files.</param>
public readonly record struct Origin(long Timestamp, int Partition, long Offset)
{
    /// <summary>The partition of what does not come through Kafka.</summary>
    public const int Direct = -1;
}
