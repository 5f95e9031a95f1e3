using Confluent.Kafka;

namespace StreamVerify.Cluster.Tests;

/// <summary>Two producers, one on Kafka and one on HTTP. Each sends a record until it is acknowledged and never again, so a loss shows.</summary>
internal sealed class Load
{
    private static readonly TimeSpan Pace = TimeSpan.FromMilliseconds(500);
    private readonly Task running;
    private volatile bool finishing;

    public Load(Rig rig) => running = Task.WhenAll(RepeatAsync(() => rig.PostAsync(rig.Weather.Next())), RepeatAsync(() => ProduceAsync(rig)));

    /// <summary>Completes when all that was begun is acknowledged.</summary>
    public Task FinishAsync()
    {
        finishing = true;
        return running.WaitAsync(Rig.Patience);
    }

    private static Task<DeliveryResult<Null, string>[]> ProduceAsync(Rig rig)
    {
        var (forecasts, observations) = rig.Weather.Next();
        return Task.WhenAll(
            rig.Producer.ProduceAsync("forecasts", new() { Value = forecasts }), rig.Producer.ProduceAsync("observations", new() { Value = observations }));
    }

    private async Task RepeatAsync(Func<Task> send)
    {
        while (!finishing)
        {
            await Task.WhenAll(send(), Task.Delay(Pace));
        }
    }
}
