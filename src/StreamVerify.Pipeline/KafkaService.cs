using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline;

/// <summary>Runs the node's Kafka consumer, if it has brokers.</summary>
public sealed class KafkaService(Node node, ILogger<KafkaSource> log) : BackgroundService
{
    private readonly KafkaSource? source = node.Options.Kafka.Brokers is null
        ? null
        : new KafkaSource(node.Options.Kafka, node.Ingest, node.Store, log);

    public KafkaStatus? Status => source?.Status;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A node that cannot reach the tiles yet would only sit on its share of the partitions.
        await node.Roster.Admitted.WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (source is not null && !stoppingToken.IsCancellationRequested)
        {
            await source.RunAsync(stoppingToken).ConfigureAwait(false);
        }
    }
}
