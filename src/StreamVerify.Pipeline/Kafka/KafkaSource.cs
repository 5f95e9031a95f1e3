using Microsoft.Extensions.Logging;
using StreamVerify.Contracts;
using StreamVerify.Engine.Persistence;
using StreamVerify.Pipeline.Ingest;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Reads this node's share of the input topics into the tiles, at least once. It recovers from every outage unaided.</summary>
public sealed class KafkaSource
{
    private const string Consumer = "the consumer";

    private static readonly TimeSpan RestartDelay = TimeSpan.FromSeconds(1);

    private readonly KafkaSettings _settings;
    private readonly IIngest _ingest;
    private readonly IStore _store;
    private readonly SourceHealth _health;
    private readonly TopicWatch _watch;
    private readonly TopicTotals[] _totals;
    private volatile KafkaStatus _progress;

    /// <exception cref="KafkaSetupException">The settings are wrong.</exception>
    public KafkaSource(KafkaSettings settings, IIngest ingest, IStore store, ILogger logger)
    {
        _settings = settings.Checked();
        _ingest = ingest;
        _store = store;
        _health = new SourceHealth(settings, logger);
        _watch = new TopicWatch(settings, _health);
        _totals = Array.ConvertAll(Enum.GetValues<RecordKind>(), kind => new TopicTotals(settings.Topics.Of(kind)));
        _progress = new KafkaStatus { Topics = Array.ConvertAll(_totals, totals => totals.Snapshot()) };
    }

    /// <summary>A snapshot, renewed ten times a second.</summary>
    public KafkaStatus Status
    {
        get
        {
            var (fault, warnings) = _health.Read();
            var connecting = _watch.Inputs is null ? $"Connecting to Kafka at {_settings.Brokers}." : null;
            return _progress with { Fault = fault ?? connecting, Warnings = warnings };
        }
    }

    /// <summary>
    /// Reads on a thread of its own until cancelled. Then it drains what is in flight for a few seconds, saves its positions,
    /// leaves the group and completes normally; the tiles and the store should outlive it.
    /// </summary>
    public Task RunAsync(CancellationToken cancellation) => OnOwnThread(() => Run(cancellation));

    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Run(CancellationToken cancellation)
    {
        using var letters = new DeadLetterSender(_settings, _health);
        var context = new SourceContext(_settings, _ingest, _store, _health, letters, _totals, progress => _progress = progress);
        var watching = OnOwnThread(() => _watch.Run(cancellation));
        while (!cancellation.IsCancellationRequested)
        {
            if (watching.IsFaulted)
            {
                Report(watching.Exception.GetBaseException(), cancellation);
                watching = OnOwnThread(() => _watch.Run(cancellation));
            }
            else if (_watch.Inputs is { Length: > 0 } topics)
            {
                Read(context, topics, () => !cancellation.IsCancellationRequested && !watching.IsFaulted, cancellation);
            }
            else
            {
                cancellation.WaitHandle.WaitOne(20);
            }
        }

        // The watch may be waiting on a broker that is down, and holds nothing that needs saving.
        Task.WaitAny([watching], TimeSpan.FromMilliseconds(500));
    }

    // Changed topics and unforeseen failures have one cure: a new consumer that starts from the stored positions.
    private void Read(SourceContext context, InputTopic[] topics, Func<bool> goOn, CancellationToken cancellation)
    {
        try
        {
            using var member = new GroupMember(context, topics);
            member.Run(() =>
            {
                if (member.IsSettled)
                {
                    _health.SetFault(Consumer, null);
                }

                return goOn() && _watch.Inputs == topics;
            });
        }
        catch (Exception failure)
        {
            Report(failure, cancellation);
        }
    }

    private void Report(Exception failure, CancellationToken cancellation)
    {
        if (!cancellation.IsCancellationRequested)
        {
            var cause = ClientProperties.Redact($"{failure.GetType().Name}: {failure.Message}", _settings.Properties);
            _health.SetFault(Consumer, $"The Kafka consumer failed ({cause}), and starts again from the stored positions.");
            cancellation.WaitHandle.WaitOne(RestartDelay);
        }
    }
}
