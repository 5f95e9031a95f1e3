using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Tests.Kafka;

/// <summary>A broker with topics of its own, a plain producer, and sources that feed fakes.</summary>
internal sealed class KafkaRig : IAsyncDisposable, ILogger
{
    private readonly List<(CancellationTokenSource Stop, Task Run, KafkaSource Source)> _running = [];
    private IProducer<string, byte[]> _producer;

    public KafkaRig(int partitions = 1, bool alwaysMock = false, params string[] without)
    {
        Broker = new TestBroker(alwaysMock);
        string Topic(string name)
        {
            if (!without.Contains(name))
            {
                Broker.CreateTopic(Broker.Unique(name), name == "dead-letters" ? 1 : partitions);
            }

            return Broker.Unique(name);
        }

        Settings = new KafkaSettings
        {
            Brokers = Broker.Brokers,
            Group = Broker.Unique("group"),
            Topics = new KafkaTopics
            {
                Observations = Topic("observations"),
                Forecasts = Topic("forecasts"),
                Stations = Topic("stations"),
                Climatology = Topic("climatology"),
                Scores = Topic("scores"),
                Alerts = Topic("alerts"),
                DeadLetters = Topic("dead-letters"),
            },
        };
        if (Broker.IsMock)
        {
            // The mock's rebalances last a session timeout less a second.
            Settings.Properties = new() { ["session.timeout.ms"] = "2500", ["heartbeat.interval.ms"] = "200" };
        }

        RenewProducer();
    }

    public TestBroker Broker { get; }

    public KafkaSettings Settings { get; }

    public KafkaTopics Topics => Settings.Topics;

    public FakeIngest Ingest { get; set; } = new();

    public FakeEntries Store { get; set; } = new();

    public ConcurrentQueue<(LogLevel Level, string Text)> Lines { get; } = [];

    public string[] Errors => [.. Lines.Where(line => line.Level == LogLevel.Error).Select(line => line.Text)];

    public static string Observation(double value, string station = "01492") =>
        $$"""{"station":"{{station}}","variable":"t2m","time":"2026-01-05T06:00:00Z","value":{{value}}}""";

    public static double[] Numbers(int first, int count) => [.. Enumerable.Range(first, count).Select(number => (double)number)];

    public static string Header(ConsumeResult<string, byte[]> message, string name) =>
        message.Message.Headers.TryGetLastBytes(name, out var bytes) ? Encoding.UTF8.GetString(bytes) : null;

    /// <summary>A new producer knows nothing of how the topics used to be.</summary>
    public void RenewProducer()
    {
        _producer?.Dispose();
        var config = new ProducerConfig { BootstrapServers = Broker.Brokers, LingerMs = 0, MessageMaxBytes = 2_000_000 };
        _producer = new ProducerBuilder<string, byte[]>(config).SetLogHandler((_, _) => { }).Build();
    }

    public KafkaSource Start()
    {
        var stop = new CancellationTokenSource();
        var source = new KafkaSource(Settings, Ingest, Store, this);
        _running.Add((stop, source.RunAsync(stop.Token), source));
        return source;
    }

    public async Task StopAsync(KafkaSource source)
    {
        var running = _running.Single(each => each.Source == source);
        _running.Remove(running);
        using var stop = running.Stop;
        await stop.CancelAsync();
        await running.Run.WaitAsync(TimeSpan.FromSeconds(20));
    }

    public Task<DeliveryResult<string, byte[]>> SendAsync(string topic, Message<string, byte[]> message, int partition = 0) =>
        _producer.ProduceAsync(new TopicPartition(topic, partition), message);

    public Task<DeliveryResult<string, byte[]>> SendAsync(string topic, string text, int partition = 0) =>
        SendAsync(topic, new Message<string, byte[]> { Value = Encoding.UTF8.GetBytes(text) }, partition);

    /// <summary>Sends observations whose values count up, dealt over the partitions.</summary>
    public Task ObserveAsync(int first, int count, int partitions = 1) =>
        Task.WhenAll(Enumerable.Range(first, count).Select(value => SendAsync(Topics.Observations, Observation(value), value % partitions)));

    public long? StoredOffset(string topic, int partition = 0) =>
        Store.GetEntry($"kafka/{topic}/{partition}") is { } entry ? JsonElement.Parse(entry).GetProperty("offset").GetInt64() : null;

    public IConsumer<string, byte[]> Consumer() =>
        new ConsumerBuilder<string, byte[]>(new ConsumerConfig
        {
            BootstrapServers = Broker.Brokers,
            GroupId = Settings.Group,
            EnableAutoCommit = false,
            EnablePartitionEof = true,
            FetchWaitMaxMs = 10,
        }).Build();

    public List<ConsumeResult<string, byte[]>> ReadAll(string topic, int partitions = 1)
    {
        using var consumer = Consumer();
        consumer.Assign(Enumerable.Range(0, partitions).Select(partition => new TopicPartitionOffset(topic, partition, Offset.Beginning)));
        var messages = new List<ConsumeResult<string, byte[]>>();
        for (var ended = 0; ended < partitions;)
        {
            var message = consumer.Consume(TimeSpan.FromSeconds(20)) ?? throw new TimeoutException($"No end of {topic}.");
            ended += message.IsPartitionEOF ? 1 : 0;
            messages.Add(message);
        }

        return messages.FindAll(message => !message.IsPartitionEOF);
    }

    public async Task UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = null)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); await Task.Delay(20))
        {
            if (clock.Elapsed > TimeSpan.FromSeconds(40))
            {
                var statuses = _running.Select(each => JsonSerializer.Serialize(each.Source.Status));
                Assert.Fail($"Never true: {text}\n{string.Join('\n', statuses)}\n{string.Join('\n', Lines.TakeLast(30))}");
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_running.ToList().Select(each => StopAsync(each.Source)));
        _producer.Dispose();
        Broker.Dispose();
    }

    IDisposable ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Lines.Enqueue((logLevel, formatter(state, exception)));
}
