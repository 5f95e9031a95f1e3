using Akka.Actor;
using Akka.Cluster.Tools.Singleton;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Persistence;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>
/// Runs the alerts and the scores topic on one node of the cluster. A cluster singleton says which; should two nodes ever
/// both think it is theirs, the store fences the earlier.
/// </summary>
public sealed partial class MonitorService(
    Node node, NodeHealth health, ActorSystem system, MonitoringSettings monitoring, DownstreamSettings downstream,
    ILogger<MonitorService> log)
    : BackgroundService
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(3);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var publishes = downstream.Enabled && node.Options.Kafka.Brokers is not null;
        if (!monitoring.Enabled && !publishes)
        {
            return;
        }

        // A node that has been the singleton gives that up only by leaving the cluster, so one term is all it can have.
        var elected = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var dismissed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        system.Settings.InjectTopLevelFallback(ClusterSingleton.DefaultConfig());
        system.ActorOf(
            ClusterSingletonManager.Props(Props.Create(() => new MonitorActor(elected, dismissed)), PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system)),
            "monitor");
        await Task.WhenAll(elected.Task, health.Started).WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        using var term = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        using var kafka = node.Options.Kafka.Brokers is null ? null : new KafkaOutput(node.Options.Kafka);
        using var tiles = new BackgroundTiles(node.Tiles);
        var work = Task.WhenAll(
            monitoring.Enabled ? KeepRunningAsync("Monitoring", RunAlertsAsync, term.Token) : Task.CompletedTask,
            publishes ? KeepRunningAsync("The scores topic", RunScoresAsync, term.Token) : Task.CompletedTask);
        await Task.WhenAny(work, dismissed.Task).ConfigureAwait(false);
        await term.CancelAsync().ConfigureAwait(false);
        await work.ConfigureAwait(false);

        Task RunScoresAsync(CancellationToken token) => new ScoreWorker(node, tiles, downstream, kafka!, log).RunAsync(token);

        async Task RunAlertsAsync(CancellationToken token)
        {
            using var worker = new AlertWorker(node, tiles, monitoring, kafka, log);
            await worker.RunAsync(token).ConfigureAwait(false);
        }
    }

    /// <summary>After any failure a worker starts afresh from its stored state.</summary>
    private async Task KeepRunningAsync(string what, Func<CancellationToken, Task> run, CancellationToken stopping)
    {
        for (string? last = null; !stopping.IsCancellationRequested;)
        {
            try
            {
                await Task.Run(() => run(stopping), stopping).ConfigureAwait(false);
            }
            catch (Exception problem)
            {
                // The node's health reports a store that is down.
                if (!stopping.IsCancellationRequested && problem.Message != last && node.Store.Fault is null)
                {
                    LogRestart(what, last = problem.Message, problem is StoreException ? null : problem);
                }
            }

            await Task.Delay(RetryPause, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{What} starts again from its saved state. {Reason}")]
    private partial void LogRestart(string what, string reason, Exception? problem);

    /// <summary>The singleton. Its life is its node's term.</summary>
    private sealed class MonitorActor(TaskCompletionSource elected, TaskCompletionSource dismissed) : ReceiveActor
    {
        protected override void PreStart() => elected.TrySetResult();

        protected override void PostStop() => dismissed.TrySetResult();
    }
}
