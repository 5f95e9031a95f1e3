using System.Globalization;
using Confluent.Kafka;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>The librdkafka properties of each kind of client: our defaults, then the user's, less those the guarantees rest on.</summary>
internal static class ClientProperties
{
    private static readonly (string Why, string[] Names)[] Reserved =
    [
        ("use the brokers setting", ["bootstrap.servers", "metadata.broker.list"]),
        ("use the group setting", ["group.id"]),
        ("use the setting for creating topics", ["allow.auto.create.topics"]),
        ("use the setting for the largest message", ["message.max.bytes"]),
        ("positions live in the store and advance only behind durable data",
            ["enable.auto.commit", "auto.commit.enable", "enable.auto.offset.store", "offset.store.method", "enable.partition.eof"]),
        ("an offset that is gone must be reported, never skipped in silence", ["auto.offset.reset"]),
        ("aborted transactions must never be scored", ["isolation.level"]),
        ("every position is read anew from the store at each rebalance",
            ["group.protocol", "group.protocol.type", "group.remote.assignor", "partition.assignment.strategy"]),
        ("messages must be written once, in order, and acknowledged by all replicas",
            ["enable.idempotence", "acks", "request.required.acks", "transactional.id", "delivery.report.only.error"]),
        ("a key must keep its partition", ["partitioner"]),
    ];

    public static Dictionary<string, string> ForConsumer(KafkaSettings settings) => Combine(settings, new()
    {
        ["group.id"] = settings.Group,
        ["partition.assignment.strategy"] = "roundrobin",
        ["group.protocol"] = "classic",
        ["isolation.level"] = "read_committed",
        ["auto.offset.reset"] = "error",
        ["enable.auto.offset.store"] = "false",
        ["auto.commit.interval.ms"] = "1000",

        // The end of a partition carries the position past transaction markers, which no message does.
        ["enable.partition.eof"] = "true",

        // The shortest session a broker allows by default. A killed node holds its partitions for this long.
        ["session.timeout.ms"] = "6000",
        ["heartbeat.interval.ms"] = "1000",

        // Also how long a request to join waits on a connection that died in silence. Back-pressure keeps polling.
        ["max.poll.interval.ms"] = "30000",

        // Added partitions are found by this refresh.
        ["topic.metadata.refresh.interval.ms"] = "5000",
        ["fetch.wait.max.ms"] = "50",
        ["fetch.queue.backoff.ms"] = "10",

        // Room for 1 MiB of each of many partitions. In a backlog they then advance together, and so fill the same pages.
        ["fetch.max.bytes"] = Text(64 << 20),
        ["queued.max.messages.kbytes"] = Text(16 << 10),
        ["queued.min.messages"] = "50000",

        // Above the largest request a broker takes by default, so that no message can block its partition.
        ["receive.message.max.bytes"] = Text(128 << 20),
        ["check.crcs"] = "true",
    });

    public static Dictionary<string, string> ForProducer(KafkaSettings settings) => Combine(settings, new()
    {
        ["enable.idempotence"] = "true",
        ["partitioner"] = "murmur2_random",
        ["message.max.bytes"] = Text(settings.ProduceLimit),
        ["message.timeout.ms"] = "15000",
        ["queue.buffering.max.kbytes"] = Text(8 << 10),
    });

    public static Dictionary<string, string> ForAdmin(KafkaSettings settings, bool letBrokerCreateTopics) =>
        Combine(settings, new() { ["allow.auto.create.topics"] = letBrokerCreateTopics ? "true" : "false" });

    /// <summary>Has librdkafka itself judge the properties, in clients that know no broker.</summary>
    public static void Check(Dictionary<string, string> properties)
    {
        foreach (var (name, value) in properties)
        {
            if (Array.Find(Reserved, reserved => reserved.Names.Contains(name)).Why is { } why)
            {
                throw new KafkaSetupException($"The Kafka property '{name}' cannot be set: {why}.");
            }

            if (name.StartsWith("dotnet.", StringComparison.Ordinal) || name.StartsWith("topic.", StringComparison.Ordinal)
                && Reserved.Any(reserved => reserved.Names.Contains(name["topic.".Length..])))
            {
                throw new KafkaSetupException($"The Kafka property '{name}' cannot be set: the delivery guarantees rest on it.");
            }

            if (string.IsNullOrEmpty(value))
            {
                throw new KafkaSetupException($"The Kafka property '{name}' has no value: give it one, or leave it out.");
            }
        }

        if (properties.Count == 0)
        {
            return;
        }

        var offline = new KafkaSettings { Properties = properties };
        try
        {
            new ProducerBuilder<Null, Null>(ForProducer(offline)).SetLogHandler((_, _) => { }).Build().Dispose();
            new ConsumerBuilder<Null, Null>(ForConsumer(offline)).SetLogHandler((_, _) => { }).Build().Dispose();
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException or KafkaException)
        {
            // The cause is not chained, because its text may quote a secret.
            var unknown = properties.Keys.FirstOrDefault(name => error.Message.Contains($"No such configuration property: \"{name}\""));
            throw new KafkaSetupException(unknown is null
                ? $"The Kafka properties cannot be used: {Redact(error.Message, properties)}"
                : $"'{unknown}' is not a librdkafka property.{Spelling.Suggest(unknown, KnownNames())}");
        }
    }

    /// <summary>Takes secrets out of text that came from librdkafka.</summary>
    public static string Redact(string text, Dictionary<string, string> properties)
    {
        string[] marks = ["password", "secret", "passphrase", ".pem", ".config"];
        return properties
            .Where(property => marks.Any(property.Key.Contains))
            .Aggregate(text, (redacted, secret) => redacted.Replace(secret.Value, "[redacted]", StringComparison.Ordinal));
    }

    private static Dictionary<string, string> Combine(KafkaSettings settings, Dictionary<string, string> properties)
    {
        properties["client.id"] = "streamverify";
        properties["reconnect.backoff.max.ms"] = "2000";
        properties["socket.keepalive.enable"] = "true";
        properties["socket.timeout.ms"] = "12000";
        properties.TryAdd("allow.auto.create.topics", "false");
        if (settings.Brokers is not null)
        {
            properties["bootstrap.servers"] = settings.Brokers;
        }

        foreach (var (name, value) in settings.Properties)
        {
            // Of two spellings librdkafka keeps whichever is set last, so the default must go.
            properties.Remove(name == "delivery.timeout.ms" ? "message.timeout.ms" : name);
            properties[name] = value;
        }

        return properties;
    }

    // Confluent.Kafka has a typed setter for each property, and setting it reveals librdkafka's name for it.
    private static IEnumerable<string> KnownNames()
    {
        ClientConfig[] configs = [new ConsumerConfig(), new ProducerConfig()];
        foreach (var config in configs)
        {
            foreach (var setter in config.GetType().GetProperties().Where(property => property.CanWrite))
            {
                var type = Nullable.GetUnderlyingType(setter.PropertyType) ?? setter.PropertyType;
                var sample = type == typeof(string) ? "x" : type.IsEnum ? Enum.GetValues(type).GetValue(0) : Activator.CreateInstance(type);
                setter.SetValue(config, sample);
            }
        }

        return configs.SelectMany(config => config.Select(property => property.Key)).Distinct();
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
