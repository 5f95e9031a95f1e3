using System.Diagnostics;
using Confluent.Kafka;
using StreamVerify.Contracts;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks;

/// <summary>A broker with the service's topics. Each message is one station's run or one observation, keyed by its station.</summary>
internal sealed class Topics : IDisposable
{
    private static readonly string[] Others = ["stations", "climatology", "scores", "alerts", "dead_letters"];
    private readonly IProducer<string, byte[]> producer;

    /// <summary>Enough partitions for so many times the reference workload: the mock keeps 5 MiB in each.</summary>
    public Topics(int size = 1)
    {
        Broker.CreateTopic(Forecasts, 24 * size);
        Broker.CreateTopic(Observations, 8 * size);
        Array.ForEach(Others, name => Broker.CreateTopic(Broker.Unique(name), 1));
        producer = Producer(Broker);
    }

    public TestBroker Broker { get; } = new();

    public string Forecasts => Broker.Unique("forecasts");

    public string Observations => Broker.Unique("observations");

    public static IProducer<string, byte[]> Producer(TestBroker broker) => new ProducerBuilder<string, byte[]>(
        new ProducerConfig { BootstrapServers = broker.Brokers, LingerMs = 5, EnableDeliveryReports = false, QueueBufferingMaxMessages = 2_000_000 }).Build();

    /// <summary>The settings of a service that reads these topics from their start.</summary>
    public string Yaml() =>
        $"kafka: {{brokers: '{Broker.Brokers}', group: g{Guid.NewGuid():N}, topics: {{{string.Join(", ", Others.Concat(["forecasts", "observations"]).Select(name => $"{name}: {Broker.Unique(name)}"))}}}}}\n";

    public void Send(RecordKind kind, string station, byte[] message) =>
        producer.Produce(kind == RecordKind.Forecast ? Forecasts : Observations, new Message<string, byte[]> { Key = station, Value = message });

    public void Flush() => producer.Flush();

    /// <summary>Returns the number of messages.</summary>
    public int Fill(Workload workload, WireFormat format)
    {
        var (encoder, messages) = (new RecordEncoder(format), 0);
        foreach (var (kind, station, write) in workload.Records())
        {
            write(encoder);
            Send(kind, workload.Names[station], encoder.Take());
            messages++;
        }

        Flush();
        return messages;
    }

    /// <summary>Seconds to consume and decode every message and do nothing else, with the service's own prefetch settings.</summary>
    public double BareLoop(int messages)
    {
        var config = new ConsumerConfig
        {
            BootstrapServers = Broker.Brokers,
            GroupId = $"g{Guid.NewGuid():N}",
            AutoOffsetReset = AutoOffsetReset.Earliest,
            EnableAutoCommit = false,
            FetchWaitMaxMs = 50,
            FetchQueueBackoffMs = 10,
            FetchMaxBytes = 64 << 20,
            QueuedMaxMessagesKbytes = 16 << 10,
            QueuedMinMessages = 50_000,
        };
        using var consumer = new ConsumerBuilder<Ignore, byte[]>(config).Build();
        consumer.Subscribe([Forecasts, Observations]);
        var (decoder, sink, clock, forecasts) = (new RecordDecoder(), new Discard(), new Stopwatch(), Forecasts);
        for (var left = messages; left > 0; left--)
        {
            var message = consumer.Consume(TimeSpan.FromSeconds(60)) ?? throw new TimeoutException("The broker dropped messages.");
            clock.Start();
            decoder.Decode(message.Message.Value, message.Topic == forecasts ? RecordKind.Forecast : RecordKind.Observation, sink);
        }

        return clock.Elapsed.TotalSeconds;
    }

    public void Dispose()
    {
        producer.Dispose();
        Broker.Dispose();
    }

    private sealed class Discard : IRecordSink
    {
        public Refusal? Add(in ValueBlock block) => null;

        public Refusal? Add(StationRecord station) => null;
    }
}
