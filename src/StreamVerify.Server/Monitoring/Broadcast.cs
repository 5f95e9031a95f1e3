namespace StreamVerify.Server.Monitoring;

/// <summary>What a source last found: an answer, or the failure that stands in its place.</summary>
internal sealed record Bulletin(long Revision, string Json, Exception? Failure = null);

/// <summary>
/// A source that runs while it has listeners. They see only its latest bulletin, so a slow listener skips some and
/// nothing queues up.
/// </summary>
internal sealed class Broadcast(Func<Broadcast, CancellationToken, Task> source)
{
    private readonly Lock gate = new();
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Bulletin? latest;
    private int listeners;
    private Action? stop;

    public bool HasListeners => Volatile.Read(ref listeners) > 0;

    /// <summary>Null before the first bulletin. The task completes when there is a newer one.</summary>
    public (Bulletin? Latest, Task Changed) Read()
    {
        lock (gate)
        {
            return (latest, changed.Task);
        }
    }

    /// <summary>Does nothing if the bulletin says the same as the last, or its source has been stopped.</summary>
    public void Publish(Bulletin bulletin, CancellationToken stopped)
    {
        lock (gate)
        {
            if (!stopped.IsCancellationRequested
                && (latest?.Json != bulletin.Json || latest.Failure?.GetType() != bulletin.Failure?.GetType()))
            {
                changed.SetResult();
                (latest, changed) = (bulletin, new(TaskCreationOptions.RunContinuationsAsynchronously));
            }
        }
    }

    public void Join()
    {
        lock (gate)
        {
            if (listeners++ == 0)
            {
                var running = new CancellationTokenSource();
                stop = () => _ = running.CancelAsync();
                _ = Task.Run(() => source(this, running.Token));
            }
        }
    }

    public void Leave()
    {
        lock (gate)
        {
            if (--listeners == 0)
            {
                stop!();
                latest = null;
            }
        }
    }
}
