using Confluent.Kafka;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>
/// The offsets that the brokers keep: where partitions end, and what the group has committed. No failure here stops reading.
/// </summary>
internal sealed class BrokerOffsets(IConsumer<byte[]?, byte[]?> consumer, SourceHealth health)
{
    private int _endsQueried;

    /// <summary>Hands saved positions to librdkafka, which commits them to the group in the background.</summary>
    public void Commit(IEnumerable<PartitionCursor> cursors)
    {
        foreach (var cursor in cursors.Where(cursor => cursor.Saved != cursor.Committed))
        {
            try
            {
                consumer.StoreOffset(new TopicPartitionOffset(cursor.Partition, cursor.Saved));
                cursor.Committed = cursor.Saved;
            }
            catch (KafkaException error)
            {
                // The partition is on its way in or out. Only lag tools read the group's offsets.
                health.LogDetail(error.Error.Reason);
            }
        }
    }

    public void ReadEnds(IReadOnlyCollection<PartitionCursor> cursors, bool paused)
    {
        // Fetches bring each partition's end with them. While paused there are none, so one partition a tick is asked.
        if (paused && cursors.Count > 0)
        {
            _endsQueried = (_endsQueried + 1) % cursors.Count;
            QueryEnds(cursors.ElementAt(_endsQueried), TimeSpan.FromMilliseconds(200));
            return;
        }

        foreach (var cursor in cursors)
        {
            if (consumer.GetWatermarkOffsets(cursor.Partition).High is { IsSpecial: false } end)
            {
                cursor.End = end.Value;
            }
        }
    }

    public WatermarkOffsets? QueryEnds(PartitionCursor cursor, TimeSpan timeout)
    {
        try
        {
            var ends = consumer.QueryWatermarkOffsets(cursor.Partition, timeout);
            cursor.End = ends.High.Value;
            return ends;
        }
        catch (KafkaException)
        {
            return null;
        }
    }
}
