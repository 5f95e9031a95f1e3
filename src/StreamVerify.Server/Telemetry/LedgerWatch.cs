using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Scanning;
using StreamVerify.Pipeline;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Telemetry;

/// <summary>The whole cluster's ledger at one moment.</summary>
internal sealed record LedgerSnapshot(
    DateTimeOffset Taken, IReadOnlyList<SeriesDescription> Series, IReadOnlyDictionary<string, long> Refused);

/// <summary>Reads the ledger every few seconds, so that a scrape waits for neither the tiles nor the store.</summary>
internal sealed partial class LedgerWatch(Node node, NodeHealth health, ILogger<LedgerWatch> log) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);
    private volatile LedgerSnapshot? latest;

    /// <summary>Null until the tiles have first answered.</summary>
    public LedgerSnapshot? Latest => latest;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        try
        {
            await health.Started.WaitAsync(stoppingToken);
            do
            {
                await ReadAsync(stoppingToken);
            }
            while (await timer.WaitForNextTickAsync(stoppingToken));
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            latest = null;
        }
    }

    private async Task ReadAsync(CancellationToken stopping)
    {
        try
        {
            var inventory = await node.QueryAsync(runner => runner.InventoryAsync(stopping), stopping);
            latest = new LedgerSnapshot(DateTimeOffset.UtcNow, [.. inventory.Series.Values], node.Edge.Total().Refused);
        }
        catch (Exception problem) when (!stopping.IsCancellationRequested)
        {
            // Metrics must never stop the node. An outage has been logged already, and shows in the snapshot's age.
            if (Replies.StatusOf(problem) is null)
            {
                LogFailure(problem);
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "The ledger could not be read for the metrics.")]
    private partial void LogFailure(Exception problem);
}
