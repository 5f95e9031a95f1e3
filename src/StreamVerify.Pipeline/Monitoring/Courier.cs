using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>
/// Takes one destination's notices from the outbox, in order and in the background, so that a slow receiver delays no other.
/// </summary>
/// <param name="destination">Whose notices.</param>
/// <param name="send">Completes when the receiver has the notice.</param>
/// <param name="repeats">Alertmanager forgets a firing alert unless it is repeated.</param>
/// <param name="log">For failures.</param>
internal sealed class Courier(Destination destination, Func<AlertRecord, CancellationToken, Task> send, bool repeats, ILogger log)
{
    private const int LongestPauseSeconds = 60;
    private static readonly TimeSpan RepeatEvery = TimeSpan.FromMinutes(1);

    private readonly ConcurrentQueue<AlertRecord> done = new();
    private readonly FaultLog faults = new(log, $"Delivery to {destination.Name}");
    private int failures;
    private DateTime notBefore;
    private DateTime repeated;

    public Destination Destination => destination;

    /// <summary>The delivery under way.</summary>
    public Task Trip { get; private set; } = Task.CompletedTask;

    /// <summary>Strikes what has been delivered from the outbox.</summary>
    public void Collect(AlertMonitor monitor)
    {
        while (done.TryDequeue(out var notice))
        {
            monitor.Acknowledge(destination, notice);
        }
    }

    /// <summary>Call it only when the outbox has been saved.</summary>
    public void Dispatch(AlertMonitor monitor, DateTime now, CancellationToken cancellation)
    {
        if (!Trip.IsCompleted || !done.IsEmpty || now < notBefore)
        {
            return;
        }

        Trip.GetAwaiter().GetResult();
        if (monitor.Waiting(destination) is { Count: > 0 } waiting)
        {
            repeated = repeated == default ? now : repeated;
            Trip = DeliverAsync([.. waiting], done.Enqueue, cancellation);
        }
        else if (repeats && now - repeated >= RepeatEvery)
        {
            repeated = now;
            Trip = DeliverAsync([.. monitor.Announced.Where(destination.Takes)], _ => { }, cancellation);
        }
    }

    private async Task DeliverAsync(AlertRecord[] notices, Action<AlertRecord> finish, CancellationToken cancellation)
    {
        foreach (var notice in notices)
        {
            try
            {
                await send(notice, cancellation).ConfigureAwait(false);
                faults.Report();
            }
            catch (DeliveryException refusal) when (refusal.IsFinal)
            {
                faults.Report($"{refusal.Message} The notice of alert {notice.Id} is dropped.");
            }
            catch (Exception problem) when (problem is DeliveryException or KafkaSetupException)
            {
                faults.Report($"{problem.Message} Its notices wait, and are tried again.");
                notBefore = DateTime.UtcNow.AddSeconds(Math.Min(Math.Pow(2, failures++), LongestPauseSeconds));
                return;
            }

            failures = 0;
            finish(notice);
        }
    }
}
