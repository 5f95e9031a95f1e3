using Microsoft.Extensions.Logging;
using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>
/// One term as the owner of the alerts: it claims their state, and then evaluates, saves and delivers until stopped or fenced.
/// </summary>
internal sealed class AlertWorker : IDisposable
{
    public const int StoreTile = TileLayout.FirstServiceTile + 10;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LastDelivery = TimeSpan.FromSeconds(2);

    // A former owner may post once more after it has been fenced.
    private static readonly TimeSpan RepostEvery = TimeSpan.FromSeconds(30);

    private readonly Node node;
    private readonly ITileStore store;
    private readonly Noticeboard board;
    private readonly AlertMonitor monitor;
    private readonly QueryRunner runner;
    private readonly Pacer evaluation;
    private readonly Pacer freshness;
    private readonly FaultLog faults;
    private readonly List<Webhook> webhooks = [];
    private readonly List<Courier> couriers = [];
    private Inventory? inventory;
    private bool hasOverdrawn;
    private Posted posted = new([], null, [], default);

    public AlertWorker(Node node, ITileSet tiles, MonitoringSettings settings, KafkaOutput? kafka, ILogger log)
    {
        (this.node, store, board) = (node, node.Store.Claim(StoreTile), new Noticeboard(node.Store));
        (runner, faults) = (new QueryRunner(tiles, node.Registry), new FaultLog(log, "Monitoring"));
        (evaluation, freshness) = (new Pacer(settings.TimeShare), new Pacer(settings.TimeShare / 2));
        if (kafka is not null)
        {
            couriers.Add(new Courier(
                new Destination("the alerts topic", Severity.Warning, HeedsSilences: false),
                (alert, cancellation) =>
                    kafka.ProduceAsync(node.Options.Kafka.Topics.Alerts, alert.Id, OutgoingJson.Write(alert), cancellation),
                repeats: false,
                log));
        }

        foreach (var (name, hook) in settings.Webhooks)
        {
            webhooks.Add(new Webhook(hook));
            var destination = new Destination($"the webhook '{name}'", hook.Severity, HeedsSilences: true);
            couriers.Add(new Courier(destination, webhooks[^1].SendAsync, hook.Format == WebhookFormat.Alertmanager, log));
        }

        var (rules, destinations) = (AlertRule.InForce(settings.Rules, settings.DefaultRules), couriers.ConvertAll(c => c.Destination));
        var plan = new MonitorPlan(rules, settings.Quality, settings.Hold, destinations, settings.PublicUrl);
        monitor = new AlertMonitor(
            tiles, node.Registry, plan, store, (changes, cancellation) => ExclusionSender.SendAsync(node, changes, cancellation));
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Tick);
        using var deliveries = new CancellationTokenSource();
        try
        {
            do
            {
                await LookAsync(stopping).ConfigureAwait(false);
                await SaveAsync().ConfigureAwait(false);
                await PostAsync().ConfigureAwait(false);
                couriers.ForEach(courier => courier.Dispatch(monitor, DateTime.UtcNow, deliveries.Token));
            }
            while (await timer.WaitForNextTickAsync(stopping).ConfigureAwait(false));
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // Noting what has just been delivered spares the receivers a repeat from the next owner.
            await Task.WhenAny(Task.WhenAll(couriers.Select(courier => courier.Trip)), Task.Delay(LastDelivery, CancellationToken.None))
                .ConfigureAwait(false);
            await SaveAsync().ConfigureAwait(false);
        }
        finally
        {
            await deliveries.CancelAsync().ConfigureAwait(false);
        }
    }

    public void Dispose() => webhooks.ForEach(webhook => webhook.Dispose());

    private async Task LookAsync(CancellationToken stopping)
    {
        try
        {
            if (inventory?.Revision != await RevisionRequest.TotalAsync(node.Tiles, stopping).ConfigureAwait(false))
            {
                inventory = await runner.InventoryAsync(stopping).ConfigureAwait(false);
            }

            var (current, now) = (inventory!, DateTime.UtcNow);
            monitor.Observe(current, now);
            if (freshness.IsReady)
            {
                await freshness.RunAsync(() => monitor.Feeds.RefreshAsync(current, stopping)).ConfigureAwait(false);
            }

            // Before an alert fires or resolves, one more look is allowed on credit.
            var isReady = evaluation.IsReady;
            if (monitor.HasWork(current, now) && (isReady || (!hasOverdrawn && monitor.IsDue(now))))
            {
                hasOverdrawn = !isReady;
                await evaluation.RunAsync(() => monitor.EvaluateAsync(current, stopping)).ConfigureAwait(false);
            }

            monitor.Decide(board.Silences(now), now);
            faults.Report(monitor.Problems);
        }
        catch (TileUnavailableException)
        {
            // The node's health reports it. Alerts stay as they are until every tile answers, and delivery goes on.
        }
    }

    private Task SaveAsync()
    {
        couriers.ForEach(courier => courier.Collect(monitor));
        return monitor.TakeChanges() is { Count: > 0 } changes ? store.CheckpointAsync(0, changes) : Task.CompletedTask;
    }

    private async Task PostAsync()
    {
        var (firing, feeds, now) = (monitor.Firing, monitor.Feeds.Rows, DateTime.UtcNow);
        var resolved = monitor.Resolved is [var latest, ..] ? latest : null;
        var isOld = now - posted.At >= RepostEvery;
        if (isOld)
        {
            // Throws if this owner has been fenced.
            _ = store.Read(0);
        }

        if (isOld || !firing.SequenceEqual(posted.Firing) || resolved != posted.Resolved)
        {
            await board.PostAsync(firing, monitor.Resolved).ConfigureAwait(false);
        }

        if (inventory is not null && (isOld || !feeds.SequenceEqual(posted.Feeds)))
        {
            await board.PostAsync(feeds).ConfigureAwait(false);
        }

        posted = new(firing, resolved, feeds, isOld ? now : posted.At);
    }

    private sealed record Posted(IReadOnlyList<AlertRecord> Firing, AlertRecord? Resolved, IReadOnlyList<FeedRow> Feeds, DateTime At);
}
