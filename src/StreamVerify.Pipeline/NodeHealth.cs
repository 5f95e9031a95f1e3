using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Pipeline;

/// <summary>
/// Checks once a second that the store takes writes and every tile answers, which also starts the tiles after a restart or
/// a fail-over. Each fault is logged once, and so is its end.
/// </summary>
public sealed partial class NodeHealth(Node node, KafkaService kafka, ILogger<NodeHealth> log) : BackgroundService
{
    private const string Starting = "The tiles are starting.";
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private readonly TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? tileFault = Starting;

    /// <summary>Completes when every tile has first answered.</summary>
    public Task Started => started.Task;

    /// <summary>Why the node is not ready; empty when it is.</summary>
    public IReadOnlyList<string> Problems =>
        [.. new[] { node.Store.Fault ?? node.Roster.Problem ?? tileFault, kafka.Status?.Fault }.OfType<string>()];

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.WhenAll(
        WatchAsync(CheckStoreAsync, "The store", stoppingToken),
        WatchAsync(() => CheckTilesAsync(stoppingToken), "Every tile", stoppingToken));

    private async Task WatchAsync(Func<Task<string?>> check, string what, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Interval);
        var failing = false;
        try
        {
            do
            {
                var fault = await check().ConfigureAwait(false);
                if (fault is not null && !failing)
                {
                    LogFault(fault);
                }
                else if (fault is null && failing)
                {
                    LogRecovery(what);
                }

                failing = fault is not null;
            }
            while (await timer.WaitForNextTickAsync(stopping).ConfigureAwait(false));
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            tileFault = "The node is stopping.";
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken).ConfigureAwait(false);
        await CheckStoreAsync().ConfigureAwait(false);
    }

    private async Task<string?> CheckStoreAsync()
    {
        foreach (var warning in node.Registry.Warnings.Where(node.Edge.Warn))
        {
            LogWarning(warning);
        }

        try
        {
            if (node.Roster.Admitted.IsCompleted)
            {
                await node.Edge.SaveAsync().ConfigureAwait(false);
                await node.Horizon.AdvanceAsync().ConfigureAwait(false);
            }

            return await node.Store.ProbeAsync().ConfigureAwait(false) ? null : node.Store.Fault;
        }
        catch (StoreException problem)
        {
            return problem.Message;
        }
    }

    private async Task<string?> CheckTilesAsync(CancellationToken stopping)
    {
        try
        {
            // Differing settings leave a node ready, or a rolling change of them could never finish.
            await node.Roster.Admitted.WaitAsync(stopping).ConfigureAwait(false);
            await Task.WhenAll(
                Enumerable.Range(0, node.Tiles.Layout.Count).Select(tile => node.AnyTiles.AskAsync(tile, new DescribeRequest(), stopping)))
                .ConfigureAwait(false);
            tileFault = null;
            started.TrySetResult();
        }
        catch (TileUnavailableException problem)
        {
            tileFault = problem.Message;
        }

        // The store's own fault explains its tiles'.
        return node.Store.Fault is null ? tileFault : null;
    }

    [LoggerMessage(LogLevel.Error, "Not ready: {Fault}")]
    private partial void LogFault(string fault);

    [LoggerMessage(LogLevel.Information, "{What} is working again.")]
    private partial void LogRecovery(string what);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);
}
