using Microsoft.Extensions.Logging;
using StreamVerify.Engine;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Scanning;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>One term as the writer of the <c>scores</c> topic.</summary>
internal sealed class ScoreWorker
{
    public const int StoreTile = TileLayout.FirstServiceTile + 11;

    private const int InFlight = 1000;

    private readonly Node node;
    private readonly DownstreamSettings settings;
    private readonly KafkaOutput kafka;
    private readonly ITileStore store;
    private readonly ScorePublisher publisher;
    private readonly Pacer pacer;
    private readonly FaultLog faults;

    public ScoreWorker(Node node, ITileSet tiles, DownstreamSettings settings, KafkaOutput kafka, ILogger log)
    {
        (this.node, this.settings, this.kafka, store) = (node, settings, kafka, node.Store.Claim(StoreTile));
        (pacer, faults) = (new Pacer(settings.TimeShare), new FaultLog(log, "The scores topic"));
        publisher = new ScorePublisher(tiles, node.Registry, settings, node.Options.Kafka.Topics.Scores, store);
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        for (; ; await Task.Delay(settings.Interval, stopping).ConfigureAwait(false))
        {
            try
            {
                if (pacer.IsReady
                    && publisher.HasWork(await RevisionRequest.TotalAsync(node.Tiles, stopping).ConfigureAwait(false), DateTime.UtcNow))
                {
                    await PublishAsync(stopping).ConfigureAwait(false);
                    faults.Report(publisher.Problems);
                }
            }
            catch (KafkaSetupException problem)
            {
                faults.Report(problem.Message);
            }
            catch (TileUnavailableException)
            {
                // The node's health reports it, and the topic keeps the last complete scores.
            }
        }
    }

    private async Task PublishAsync(CancellationToken stopping)
    {
        List<ScoreMessage> messages = [];
        await pacer.RunAsync(async () => messages = await publisher.PrepareAsync(DateTime.UtcNow, stopping).ConfigureAwait(false))
            .ConfigureAwait(false);
        await SaveAsync().ConfigureAwait(false);
        foreach (var some in messages.Chunk(InFlight))
        {
            var topic = node.Options.Kafka.Topics.Scores;
            await Task.WhenAll(some.Select(message => kafka.ProduceAsync(topic, message.Key, message.Value, stopping)))
                .ConfigureAwait(false);
        }

        publisher.Confirm();
        await SaveAsync().ConfigureAwait(false);
    }

    private Task SaveAsync() => publisher.TakeChanges() is { Count: > 0 } changes ? store.CheckpointAsync(0, changes) : Task.CompletedTask;
}
