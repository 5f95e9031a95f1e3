using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>
/// One consumer, from joining the group to leaving it, for a fixed set of topics. All of it runs on one thread: librdkafka
/// calls the rebalance handlers from within <c>Consume</c>. Rebalances are eager, so each revokes every partition.
/// </summary>
internal sealed class GroupMember : IDisposable
{
    private const string Tiles = "the store and tiles";
    private const int TickMilliseconds = 100;
    private const int SaveMilliseconds = 1_000;
    private const int SettleMilliseconds = 3_000;
    private const long LetterBytes = 16 << 20;

    // Pausing throws away what was prefetched, so a short wait for the tiles is sat out instead.
    private static readonly TimeSpan WaitBeforePausing = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan WaitBeforeFault = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan SaveTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan QueryTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(2);

    private readonly SourceContext _context;
    private readonly InputTopic[] _topics;
    private readonly CancellationTokenSource _abandon = new();
    private readonly MessageIntake _intake;
    private readonly FlushWindow _window;
    private readonly StoredPositions _positions;
    private readonly ReadErrors _errors;
    private readonly BrokerOffsets _offsets;
    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly Dictionary<(string Topic, int Partition), PartitionCursor> _cursors = [];
    private readonly Dictionary<PartitionCursor, bool> _outOfRange = [];

    // Messages that the store's outage kept from the writer, and partitions whose positions it kept from us.
    private readonly Queue<ConsumeResult<byte[]?, byte[]?>> _held = [];
    private List<TopicPartition>? _unplaced;
    private string? _storeFailure;

    private Exception? _fatal;
    private bool _joined;
    private bool _paused;
    private volatile bool _leaving;
    private long _joinedAt;
    private long _nextSave;

    public GroupMember(SourceContext context, InputTopic[] topics)
    {
        _context = context;
        _topics = topics;
        _intake = new MessageIntake(context, _abandon.Token);
        _window = _intake.Window;
        _positions = new StoredPositions(context.Store, context.Health);
        _errors = new ReadErrors(context.Settings, context.Health);
        _consumer = new ConsumerBuilder<byte[]?, byte[]?>(ClientProperties.ForConsumer(context.Settings))
            .SetLogHandler((_, log) => context.Health.LogDetail(log.Message))
            .SetErrorHandler((_, error) => _fatal ??= error.IsFatal ? new KafkaException(error) : null)
            .SetPartitionsAssignedHandler((_, partitions) =>
            {
                InRebalance(() => Place(partitions));
                return Starts();
            })
            .SetPartitionsRevokedHandler((_, _) => InRebalance(() => Release(DrainTimeout)))
            .SetPartitionsLostHandler((_, _) => InRebalance(() => Release(TimeSpan.Zero)))
            .Build();
        _offsets = new BrokerOffsets(_consumer, context.Health);
    }

    /// <summary>Whether it has been reading long enough to show that what ended an earlier member is over.</summary>
    public bool IsSettled => _joined && Environment.TickCount64 - _joinedAt > SettleMilliseconds;

    /// <summary>Reads for as long as <paramref name="goOn"/>, asked ten times a second, says so; then drains and saves.</summary>
    public void Run(Func<bool> goOn)
    {
        _consumer.Subscribe(_topics.Select(topic => topic.Name));
        while (goOn())
        {
            var tick = Environment.TickCount64 + TickMilliseconds;
            while (Environment.TickCount64 < tick)
            {
                Step();
            }

            Tick();
        }

        Release(DrainTimeout);
    }

    public void Dispose()
    {
        _leaving = true;
        _abandon.Cancel();
        _abandon.Dispose();
        _joined = _paused = false;
        _cursors.Clear();
        PublishStatus();

        // Without a broker, closing waits for the session to time out; nobody need wait with it.
        var leaving = new Thread(Leave) { IsBackground = true, Name = "Kafka leave" };
        leaving.Start();
        leaving.Join(LeaveTimeout);
    }

    private void Leave()
    {
        try
        {
            _consumer.Close();
        }
        catch (KafkaException error)
        {
            _context.Health.LogDetail(error.Error.Reason);
        }

        _consumer.Dispose();
    }

    // If a handler throws, librdkafka never gets its answer, and the consumer can neither go on nor leave the group.
    private void InRebalance(Action handler)
    {
        try
        {
            if (!_leaving)
            {
                handler();
            }
        }
        catch (Exception failure)
        {
            _fatal ??= failure;
        }
    }

    private List<TopicPartitionOffset> Starts() => [.. _cursors.Values.Select(cursor => cursor.Next)];

    private void Step()
    {
        if (_fatal is not null)
        {
            ExceptionDispatchInfo.Throw(_fatal);
        }

        _window.Retire();
        if (_paused || IsBackedUp())
        {
            HoldBack();
        }

        var message = Poll(_window.HasPending ? 1 : _window.IsEmpty ? 50 : 5);
        if (message is not null && (_held.Count > 0 || !TryTake(message)))
        {
            _held.Enqueue(message);
        }

        _window.FlushIfDue(idle: message is null);
    }

    private bool IsBackedUp() => _held.Count > 0 || _window.IsFull || _context.Letters.WaitingBytes > LetterBytes;

    private void HoldBack()
    {
        var started = Stopwatch.GetTimestamp();
        while (!_paused && _held.Count == 0 && IsBackedUp() && Stopwatch.GetElapsedTime(started) < WaitBeforePausing)
        {
            _window.Wait(TimeSpan.FromMilliseconds(10));
        }

        SetPaused(IsBackedUp());
    }

    private void SetPaused(bool paused)
    {
        if (paused == _paused)
        {
            return;
        }

        _paused = paused;
        var partitions = _cursors.Values.Select(cursor => cursor.Partition);
        if (paused)
        {
            _consumer.Pause(partitions);
        }
        else
        {
            _consumer.Resume(partitions);
        }
    }

    private ConsumeResult<byte[]?, byte[]?>? Poll(int milliseconds)
    {
        try
        {
            return _consumer.Consume(milliseconds);
        }
        catch (ConsumeException error) when (error.Error.Code is ErrorCode.Local_AutoOffsetReset or ErrorCode.Local_LogTruncation)
        {
            if (_cursors.TryGetValue((error.ConsumerRecord.Topic, error.ConsumerRecord.Partition.Value), out var cursor))
            {
                // After an unclean leader election the position may exist, but in a log that is no longer the one we read.
                _outOfRange[cursor] = error.Error.Reason.Contains("truncation", StringComparison.OrdinalIgnoreCase);
            }
        }
        catch (ConsumeException error) when (!error.Error.IsFatal)
        {
            _errors.Report(error.Error, error.ConsumerRecord?.Topic);
        }

        return null;
    }

    private bool TryTake(ConsumeResult<byte[]?, byte[]?> message)
    {
        // Were its partition not ours, no position would move, and the owner would read it.
        if (!_cursors.TryGetValue((message.Topic, message.Partition.Value), out var cursor))
        {
            return true;
        }

        _errors.NoteMessage(message.Topic);
        try
        {
            _intake.Take(message, cursor);
            return true;
        }
        catch (StoreException failure)
        {
            _storeFailure = failure.Message;
            return false;
        }
    }

    /// <summary>Finds out why positions are not on the broker, says so, and goes on from the oldest offsets there are.</summary>
    private void Reposition()
    {
        foreach (var (cursor, diverged) in _outOfRange)
        {
            if (cursor.Read != PartitionCursor.Unknown && _offsets.QueryEnds(cursor, QueryTimeout) is { } ends)
            {
                _window.Advance(cursor, _positions.Recover(cursor, ends, diverged));
            }
        }

        // librdkafka has stopped these partitions and refuses to seek in them; only assigning starts them again.
        _outOfRange.Clear();
        _held.Clear();
        SetPaused(false);
        _consumer.Assign(Starts());
    }

    private bool Place(List<TopicPartition> partitions)
    {
        _errors.Clear();
        try
        {
            foreach (var cursor in _positions.Load(partitions, _topics))
            {
                _cursors[(cursor.Partition.Topic, cursor.Partition.Partition.Value)] = cursor;
            }
        }
        catch (StoreException failure)
        {
            _storeFailure = failure.Message;
            _unplaced = partitions;
            return false;
        }

        _unplaced = null;
        _joined = true;
        _joinedAt = Environment.TickCount64;

        // With nothing assigned there was nothing to pause; the next step pauses these if need be.
        _paused = false;
        _context.Health.LogAssignment(partitions.Count);
        return true;
    }

    private void Release(TimeSpan patience)
    {
        _window.Drain(patience);
        _intake.CountUnknownFields();
        _positions.Settle(SaveTimeout);
        _positions.Save(_cursors.Values);
        _positions.Settle(SaveTimeout);
        _offsets.Commit(_cursors.Values);

        // librdkafka remembers a pause across rebalances.
        SetPaused(false);
        _held.Clear();
        _outOfRange.Clear();
        _cursors.Clear();
        _unplaced = null;
        _joined = false;
    }

    private void Tick()
    {
        var now = Environment.TickCount64;
        if (_positions.Settle(TimeSpan.Zero))
        {
            _offsets.Commit(_cursors.Values);
        }

        if (now >= _nextSave)
        {
            _nextSave = now + SaveMilliseconds;
            RetryAfterStoreFailure();
            _positions.Save(_cursors.Values);
            _intake.CountUnknownFields();
        }

        if (_outOfRange.Count > 0)
        {
            Reposition();
        }

        if (_joined)
        {
            _errors.Expire();
        }

        var stalled = _window.OldestWait > WaitBeforeFault
            ? "The tiles are not acknowledging data: check the store and the other nodes."
            : null;
        var failure = _storeFailure ?? _positions.Failure ?? stalled;
        _context.Health.SetFault(Tiles, failure is null ? null : $"Kafka ingest is waiting, and will go on by itself. {failure}");
        _offsets.ReadEnds(_cursors.Values, _paused);
        PublishStatus();
    }

    private void RetryAfterStoreFailure()
    {
        _storeFailure = null;
        if (_unplaced is not null && Place(_unplaced))
        {
            _consumer.Assign(Starts());
        }

        while (_held.TryPeek(out var message) && TryTake(message))
        {
            _held.Dequeue();
        }
    }

    private void PublishStatus() => _context.Publish(new KafkaStatus
    {
        Joined = _joined,
        Paused = _paused,
        Topics = Array.ConvertAll(_context.Totals, totals => totals.Snapshot()),
        Partitions =
        [
            .. _cursors.Values.Select(cursor => cursor.Status)
                .OrderBy(each => each.Topic, StringComparer.Ordinal).ThenBy(each => each.Partition),
        ],
    });
}
