using System.Diagnostics;
using StreamVerify.Pipeline.Ingest;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>The flushes in flight. They complete in any order, and move the durable positions in the order they began.</summary>
internal sealed class FlushWindow(IIngestWriter writer, CancellationToken abandoned)
{
    private const long BatchBytes = 2 << 20;
    private const long WindowBytes = 16 << 20;

    // Beyond these, a small batch waits and grows: under load the tiles get few large batches, not many small ones.
    private const int MostEarlyFlushes = 3;
    private const int MostBehindLetters = 10_000;
    private const int LongestWaitMilliseconds = 40;

    private readonly Queue<Flight> _flushing = [];
    private readonly Queue<Flight> _behindLetters = [];
    private readonly List<PartitionCursor> _moved = [];
    private readonly List<Task> _letters = [];
    private long _flushingBytes;
    private long _pendingSince;

    public bool HasPending => _moved.Count > 0;

    public bool IsEmpty => !HasPending && _flushing.Count == 0 && _behindLetters.Count == 0;

    public bool IsFull => _flushingBytes >= WindowBytes || _behindLetters.Count >= MostBehindLetters;

    /// <summary>How long the tiles have kept the oldest flush waiting.</summary>
    public TimeSpan OldestWait => _flushing.TryPeek(out var flight) ? Stopwatch.GetElapsedTime(flight.Started) : TimeSpan.Zero;

    /// <summary>Notes that the writer has been given everything before <paramref name="next"/>.</summary>
    public void Advance(PartitionCursor cursor, long next)
    {
        if (next == cursor.Read)
        {
            return;
        }

        if (_moved.Count == 0)
        {
            _pendingSince = Environment.TickCount64;
        }

        if (cursor.Read == cursor.Flushed)
        {
            _moved.Add(cursor);
        }

        cursor.Read = next;
    }

    /// <summary>Holds the positions of the next flush back until the dead letter is delivered.</summary>
    public void Await(Task letter) => _letters.Add(letter);

    public void FlushIfDue(bool idle)
    {
        if (HasPending && (writer.PendingBytes >= BatchBytes
            || (_flushing.Count < MostEarlyFlushes && (idle || Environment.TickCount64 - _pendingSince >= LongestWaitMilliseconds))))
        {
            Flush();
        }
    }

    /// <summary>Moves the durable positions past what has completed. Throws what a failed flush threw.</summary>
    public void Retire()
    {
        while (_flushing.TryPeek(out var flight) && flight.Flush.IsCompleted)
        {
            flight.Flush.GetAwaiter().GetResult();
            _flushingBytes -= flight.Bytes;
            _behindLetters.Enqueue(_flushing.Dequeue());
        }

        while (_behindLetters.TryPeek(out var flight) && flight.Letters.IsCompleted)
        {
            flight.Letters.GetAwaiter().GetResult();
            foreach (var (cursor, offset) in _behindLetters.Dequeue().Positions)
            {
                cursor.Durable = offset;
            }
        }
    }

    /// <summary>Waits until the oldest flush, or else the oldest dead letter, completes or the time is up.</summary>
    public void Wait(TimeSpan patience)
    {
        if (_flushing.TryPeek(out var flight))
        {
            Task.WaitAny([flight.Flush], patience);
        }
        else if (_behindLetters.TryPeek(out flight))
        {
            Task.WaitAny([flight.Letters], patience);
        }
        else
        {
            Thread.Sleep(1);
        }

        Retire();
    }

    public void Drain(TimeSpan patience)
    {
        var started = Stopwatch.GetTimestamp();
        if (HasPending)
        {
            Flush();
        }

        Retire();
        while (!IsEmpty && Stopwatch.GetElapsedTime(started) < patience)
        {
            Wait(TimeSpan.FromMilliseconds(20));
        }
    }

    private void Flush()
    {
        var positions = _moved.ConvertAll(cursor => (cursor, cursor.Flushed = cursor.Read));
        var bytes = writer.PendingBytes;
        _flushing.Enqueue(new Flight(writer.FlushAsync(abandoned), Task.WhenAll(_letters), bytes, Stopwatch.GetTimestamp(), positions));
        _flushingBytes += bytes;
        _moved.Clear();
        _letters.Clear();
    }

    private sealed record Flight(Task Flush, Task Letters, long Bytes, long Started, List<(PartitionCursor Cursor, long Offset)> Positions);
}
