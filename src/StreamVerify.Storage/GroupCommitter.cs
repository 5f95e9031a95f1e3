using System.Collections.Concurrent;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>
/// The one thread that writes. Whatever queued up during a commit goes into the next, so many tiles share one flush to
/// disk. The queue is bounded by its senders, which limit the bytes they have in flight.
/// </summary>
internal sealed class GroupCommitter : IAsyncDisposable
{
    private const long MaxGroupBytes = 16 << 20;
    private const int MaxGroupStatements = 4096;
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(2);

    private readonly Database database;
    private readonly BlockingCollection<Write> queue = [];
    private readonly Task writing;

    public GroupCommitter(Database database)
    {
        this.database = database;
        writing = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>Queues statements that return no rows, for a tile's owner or, with none, for the entries.</summary>
    public Task Enqueue(TileStore? owner, IReadOnlyList<Statement> statements)
    {
        var write = new Write(owner, statements);
        try
        {
            queue.Add(write);
        }
        catch (InvalidOperationException)
        {
            write.Done.SetException(database.Closed());
        }

        return write.Done.Task;
    }

    /// <summary>Completes once everything queued is written.</summary>
    public async ValueTask DisposeAsync()
    {
        queue.CompleteAdding();
        await writing.ConfigureAwait(false);
        queue.Dispose();
    }

    private void Run()
    {
        while (!queue.IsCompleted)
        {
            if (queue.TryTake(out var first, QuietTime))
            {
                CommitGroup(first);
            }
            else
            {
                database.Tidy();
            }
        }
    }

    private void CommitGroup(Write first)
    {
        List<Write> group = [first];
        var (bytes, statements) = (first.Bytes, first.Statements.Count);
        while (bytes < MaxGroupBytes && statements < MaxGroupStatements && queue.TryTake(out var next))
        {
            group.Add(next);
            bytes += next.Bytes;
            statements += next.Statements.Count;
        }

        // All nodes share the entries, which therefore must not stay locked while megabytes of journal are sent.
        Commit(group.Where(write => write.Owner is not null));
        Commit(group.Where(write => write.Owner is null));
    }

    private void Commit(IEnumerable<Write> candidates)
    {
        var writes = new List<Write>();
        foreach (var write in candidates)
        {
            if (write.Owner?.Failure is { } earlier)
            {
                write.Fail(earlier);
            }
            else
            {
                writes.Add(write);
            }
        }

        try
        {
            if (writes.Count > 0)
            {
                Acknowledge(writes, CommitAndFindFenced(writes));
            }
        }
        catch (RefusedWriteException) when (writes.Count > 1)
        {
            // The transaction was rolled back for one write's fault: find that write, and let the others through.
            writes.ForEach(write => Commit([write]));
        }
        catch (Exception error)
        {
            var failure = error as StoreException ?? new StoreException($"{database.Description} failed to write: {error.Message}", error);
            writes.ForEach(write => write.Fail(failure));
        }
    }

    private HashSet<Ownership> CommitAndFindFenced(List<Write> writes)
    {
        var owners = writes.Select(write => write.Owner).OfType<TileStore>().Select(owner => owner.Ownership).Distinct().ToList();
        var locks = owners.Count == 0 ? Locks.Entries : Locks.Writing(owners.Select(owner => owner.Tile));
        var counts = database.Commit(locks, [.. writes.SelectMany(write => write.Statements), .. owners.Select(Statements.CountOwners)]);
        return [.. owners.Where((_, i) => (long)counts[i] == 0)];
    }

    private static void Acknowledge(List<Write> writes, HashSet<Ownership> fenced)
    {
        foreach (var write in writes)
        {
            if (write.Owner is { Ownership: var owner } && fenced.Contains(owner))
            {
                write.Fail(new FencedException(owner.Tile));
            }
            else
            {
                write.Done.SetResult();
            }
        }
    }

    private sealed record Write(TileStore? Owner, IReadOnlyList<Statement> Statements)
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public long Bytes => Statements.Sum(statement => statement.Arguments.OfType<byte[]>().Sum(blob => blob.LongLength));

        public void Fail(StoreException failure)
        {
            Owner?.Failure = failure;
            Done.SetException(failure);
        }
    }
}
