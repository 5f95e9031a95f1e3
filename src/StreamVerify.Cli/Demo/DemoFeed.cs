using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Demo;

/// <summary>Sends records, and completes when they are stored.</summary>
internal delegate Task SendRecords(Action<IRecordSink> write, CancellationToken cancellation);

/// <summary>Sends the synthetic weather: its history at once, then six more hours every few seconds.</summary>
internal sealed class DemoFeed
{
    public const int HistoryDays = 90;

    public static readonly TimeSpan Pace = TimeSpan.FromSeconds(5);

    private const int Seed = 2026;
    private const int Step = 6 * 3600;
    private const int StepsPerDay = 4;
    private readonly SendRecords send;
    private readonly SyntheticWeather weather;

    public DemoFeed(SendRecords send)
    {
        this.send = send;
        Now = DateTimeOffset.UtcNow.ToUnixTimeSeconds() / (2 * Step) * (2 * Step);
        weather = new SyntheticWeather(Seed, Now);
    }

    /// <summary>The synthetic clock, in epoch seconds.</summary>
    public long Now { get; private set; }

    public static ServerSettings Settings() => new()
    {
        // Six hours pass every few seconds, so the monitor must be brisker than usual.
        Monitoring = new() { Hold = TimeSpan.FromSeconds(1), TimeShare = 0.3 },
        Variables = new Dictionary<string, VariableSettings>
        {
            ["t2m"] = new() { Unit = "degC", Thresholds = [new(ThresholdComparison.AtMost, 0)] },
            ["tp6h"] = new() { Unit = "mm", Thresholds = [new(ThresholdComparison.AtLeast, 1), new(ThresholdComparison.AtLeast, 5)] },
            ["ws10m"] = new() { Unit = "m/s", Thresholds = [new(ThresholdComparison.AtLeast, 10)] },
        },
    };

    public static SendRecords Into(Node node) => (write, cancellation) =>
    {
        var intake = node.Ingest.NewIntake();
        intake.Begin(node.Edge.NextOrigin());
        write(intake);
        return node.Ingest.FlushAsync(intake, cancellation);
    };

    public async Task LoadHistoryAsync(CancellationToken cancellation)
    {
        await send(weather.WriteStations, cancellation);
        var steps = Enumerable.Range(-HistoryDays * StepsPerDay, HistoryDays * StepsPerDay + 1).Select(step => Now + (long)step * Step);
        var sending = Task.CompletedTask;
        foreach (var days in steps.Chunk(3 * StepsPerDay))
        {
            // The next days are made while the last are being stored.
            var next = send(sink => Array.ForEach(days, time => Write(time, sink)), cancellation);
            await sending;
            sending = next;
        }

        await sending;
    }

    public async Task StreamAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Pace);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            await send(sink => Write(Now + Step, sink), cancellation);
            Now += Step;
        }
    }

    private void Write(long time, IRecordSink sink)
    {
        weather.WriteObservations(time, sink);
        if (time % (2 * Step) == 0)
        {
            weather.WriteRuns(time, sink);
        }
    }
}
