using Confluent.Kafka;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>
/// Packs records into MessagePack messages for the topic of their kind. For one thread at a time. All values of one identity
/// go to one partition with timestamps that never fall, so the later wins whether the producer or the broker sets the time.
/// Once Kafka has failed, <c>Add</c> throws the same <see cref="KafkaSetupException"/> as <see cref="CompleteAsync"/>.
/// </summary>
public sealed class KafkaRecordPublisher : IRecordSink, IDisposable
{
    private const int MostLanes = 64;
    private const int UsualMessageBytes = 128 << 10;
    private const int Framing = 1_000;

    private static readonly TimeSpan BrokerTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan DeliveryCheck = TimeSpan.FromMilliseconds(100);

    private readonly KafkaSettings _settings;
    private readonly int _limit;
    private readonly IProducer<Null, byte[]> _producer;
    private readonly Dictionary<RecordKind, Lane[]> _lanes = [];
    private readonly RecordEncoder _scale = new(WireFormat.MessagePack);
    private long _timestamp;
    private volatile string? _failure;

    /// <exception cref="KafkaSetupException">The settings are wrong.</exception>
    public KafkaRecordPublisher(KafkaSettings settings)
    {
        _settings = settings.Checked();
        _limit = settings.ProduceLimit - Framing;
        _producer = new ProducerBuilder<Null, byte[]>(ClientProperties.ForProducer(settings)).SetLogHandler((_, _) => { }).Build();
    }

    public Refusal? Add(in ValueBlock block)
    {
        // No identity spans two of these keys, so a block need not be taken apart to keep its values in order.
        var key = block.Kind == RecordKind.Climatology
            ? HashCode.Combine(block.Variable, block.Period)
            : HashCode.Combine(block.Model, block.Variable, block.Time);
        var lane = LaneOf(block.Kind, key);
        var size = BlockCutter.MostBytes(block);
        if (size > _limit)
        {
            if (BlockCutter.Encode(block, _scale, _limit) is not { } messages)
            {
                return TooLarge("The values of one station and lead");
            }

            if (messages.Count > 1)
            {
                Send(lane);
                messages.ForEach(message => Send(lane.Partition, message));
                return null;
            }

            size = messages[0].Length;
        }

        MakeRoom(lane, size);
        lane.Encoder.Write(block);
        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        var lane = LaneOf(RecordKind.Station, HashCode.Combine(station.Station));
        _scale.Write(station);
        var size = _scale.Take().Length;
        if (size > _limit)
        {
            return TooLarge("The station's name and tags");
        }

        MakeRoom(lane, size);
        lane.Encoder.Write(station);
        return null;
    }

    /// <summary>Sends what is buffered and completes once all replicas have everything. More may be added afterwards.</summary>
    /// <exception cref="KafkaSetupException">Something was not delivered.</exception>
    public Task CompleteAsync() => Task.Run(() =>
    {
        foreach (var lane in _lanes.Values.SelectMany(lanes => lanes))
        {
            Send(lane);
        }

        while (_producer.Flush(DeliveryCheck) > 0)
        {
            ThrowIfFailed();
        }

        ThrowIfFailed();
    });

    public void Dispose() => _producer.Dispose();

    private Refusal TooLarge(string what) =>
        new(RefusalCodes.TooLarge, $"{what} do not fit in a Kafka message of {_limit} bytes. Send fewer at once.");

    private Lane LaneOf(RecordKind kind, int key)
    {
        ThrowIfFailed();
        if (!_lanes.TryGetValue(kind, out var lanes))
        {
            _lanes[kind] = lanes = OpenLanes(_settings.Topics.Of(kind));
        }

        return lanes[(uint)key % lanes.Length];
    }

    private Lane[] OpenLanes(string topic)
    {
        try
        {
            using var admin = new TopicAdmin(_settings, BrokerTimeout);
            var state = admin.Find(topic, _settings.CreateTopics);
            return state.Problem is null
                ? [.. Enumerable.Range(0, Math.Min(state.Partitions, MostLanes))
                    .Select(partition => new Lane(new TopicPartition(topic, partition), new RecordEncoder(WireFormat.MessagePack)))]
                : throw new KafkaSetupException(state.Problem);
        }
        catch (KafkaSetupException failure)
        {
            _failure = failure.Message;
            throw;
        }
    }

    private void MakeRoom(Lane lane, long bytes)
    {
        if (lane.Encoder.Length >= UsualMessageBytes || lane.Encoder.Length + bytes > _limit)
        {
            Send(lane);
        }
    }

    private void Send(Lane lane)
    {
        if (lane.Encoder.Count > 0)
        {
            Send(lane.Partition, lane.Encoder.Take());
        }
    }

    private void Send(TopicPartition partition, byte[] value)
    {
        _timestamp = Math.Max(_timestamp, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
        var message = new Message<Null, byte[]> { Value = value, Timestamp = new Timestamp(_timestamp, TimestampType.CreateTime) };
        while (true)
        {
            ThrowIfFailed();
            try
            {
                _producer.Produce(partition, message, report => Note(report.Topic, report.Error));
                return;
            }
            catch (KafkaException error) when (error.Error.Code == ErrorCode.Local_QueueFull)
            {
                Thread.Sleep(5);
            }
            catch (KafkaException error)
            {
                Note(partition.Topic, error.Error);
            }
        }
    }

    private void Note(string topic, Error error)
    {
        if (error.IsError)
        {
            _failure ??= DeliveryFailure.Explain(_settings, topic, error) + " Sending everything again is harmless.";
        }
    }

    private void ThrowIfFailed()
    {
        if (_failure is { } failure)
        {
            throw new KafkaSetupException(failure);
        }
    }

    /// <summary>The message being filled for a partition.</summary>
    private sealed record Lane(TopicPartition Partition, RecordEncoder Encoder);
}
