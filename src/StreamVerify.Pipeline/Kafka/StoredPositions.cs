using System.Text.Json;
using Confluent.Kafka;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>
/// The positions in the store's entries. Each says only that everything before it is durable, which stays true, so a
/// former owner's late write needs no fence: at worst it causes a replay.
/// </summary>
internal sealed class StoredPositions(IStore store, SourceHealth health)
{
    private const string Prefix = "kafka/";
    private const int Version = 1;

    private Task _saving = Task.CompletedTask;
    private (PartitionCursor Cursor, long Offset)[] _beingSaved = [];

    /// <summary>Why the last save failed; null once one succeeds.</summary>
    public string? Failure { get; private set; }

    /// <exception cref="StoreException">The store is down.</exception>
    public List<PartitionCursor> Load(IEnumerable<TopicPartition> partitions, InputTopic[] topics)
    {
        var entries = store.ListEntries(Prefix);
        return [.. partitions.Select(partition =>
            Open(partition, topics.Single(topic => topic.Name == partition.Topic), entries.GetValueOrDefault(KeyOf(partition))))];
    }

    /// <summary>Starts saving the positions that have moved, unless a save is still under way.</summary>
    public void Save(IEnumerable<PartitionCursor> cursors)
    {
        if (!Settle(TimeSpan.Zero))
        {
            return;
        }

        _beingSaved = [.. cursors.Where(cursor => cursor.Durable != cursor.Saved).Select(cursor => (cursor, cursor.Durable))];
        if (_beingSaved.Length == 0)
        {
            Failure = null;
            return;
        }

        var entries = Array.ConvertAll(_beingSaved, position => KeyValuePair.Create(
            KeyOf(position.Cursor.Partition),
            (string?)JsonSerializer.Serialize(
                new Entry(Version, position.Cursor.TopicId, position.Offset, position.Cursor.OffsetsLost), JsonSerializerOptions.Web)));
        _saving = Task.Run(() => store.PutEntriesAsync(entries));
    }

    /// <summary>Takes note of the save under way, if it ends within the time.</summary>
    public bool Settle(TimeSpan patience)
    {
        if (Task.WaitAny([_saving], patience) < 0)
        {
            return false;
        }

        if (_saving.IsCompletedSuccessfully)
        {
            Failure = null;
            Array.ForEach(_beingSaved, position => position.Cursor.Saved = position.Offset);
        }
        else
        {
            Failure = _saving.Exception?.InnerException?.Message ?? "Saving was cancelled.";
        }

        _beingSaved = [];
        return true;
    }

    /// <summary>Reports why the broker refused a position, and returns where to go on.</summary>
    public long Recover(PartitionCursor cursor, WatermarkOffsets ends, bool diverged)
    {
        if (cursor.Read < ends.Low.Value)
        {
            cursor.OffsetsLost += ends.Low.Value - cursor.Read;
            ReportLoss(cursor);
            return ends.Low.Value;
        }

        if (cursor.Read > ends.High.Value || diverged)
        {
            health.SetWarning(
                $"truncated {cursor.Partition}",
                $"The log of {cursor.Name} was truncated or recreated below the position {cursor.Read}, "
                + "so it is read again from its beginning.");
            return ends.Low.Value;
        }

        return cursor.Read;
    }

    private void ReportLoss(PartitionCursor cursor) => health.SetWarning(
        $"lost {cursor.Partition}",
        $"Data was lost: {cursor.OffsetsLost} offsets of {cursor.Name} were deleted before they were read. "
        + "Send that data again, and lengthen the topic's retention.");

    private static string KeyOf(TopicPartition partition) => $"{Prefix}{partition.Topic}/{partition.Partition.Value}";

    private static Entry? Parse(string text)
    {
        try
        {
            var entry = JsonSerializer.Deserialize<Entry>(text, JsonSerializerOptions.Web);
            return entry is { Version: Version, Offset: >= 0 } ? entry : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private PartitionCursor Open(TopicPartition partition, InputTopic topic, string? text)
    {
        var fresh = new PartitionCursor(partition, topic.Kind, topic.Id, PartitionCursor.Unknown, 0);
        if (text is null)
        {
            return fresh;
        }

        if (Parse(text) is not { } entry)
        {
            health.SetWarning(
                $"unreadable {partition}", $"The stored position of {fresh.Name} is unreadable, so it is read from its beginning.");
            return fresh;
        }

        if (entry.TopicId is not null && topic.Id is not null && entry.TopicId != topic.Id)
        {
            health.SetWarning(
                $"recreated {topic.Name}",
                $"The Kafka topic '{topic.Name}' was recreated (its id was {entry.TopicId} and is {topic.Id}), so it is read from its "
                + "beginning. If the old topic held unread messages, send them again.");
            return fresh;
        }

        var cursor = new PartitionCursor(partition, topic.Kind, topic.Id ?? entry.TopicId, entry.Offset, entry.OffsetsLost);
        if (cursor.OffsetsLost > 0)
        {
            ReportLoss(cursor);
        }

        return cursor;
    }

    private sealed record Entry(int Version, string? TopicId, long Offset, long OffsetsLost);
}
