using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Pipeline.Tests.Kafka;

public class SettingsTests
{
    [Theory]
    [InlineData("sasl.pasword", "hunter2", "Did you mean 'sasl.password'?")]
    [InlineData("security_protocol", "ssl", "Did you mean 'security.protocol'?")]
    [InlineData("security.protocol", "tls", "security.protocol")]
    [InlineData("linger.ms", "soon", "queue.buffering.max.ms")]
    [InlineData("max.poll.interval.ms", "10", "session.timeout.ms")]
    [InlineData("sasl.username", "", "has no value")]
    [InlineData("enable.auto.offset.store", "true", "cannot be set")]
    [InlineData("auto.offset.reset", "latest", "cannot be set")]
    [InlineData("topic.auto.offset.reset", "latest", "cannot be set")]
    [InlineData("isolation.level", "read_uncommitted", "cannot be set")]
    [InlineData("acks", "1", "cannot be set")]
    [InlineData("bootstrap.servers", "127.0.0.1:1", "use the brokers setting")]
    public void A_bad_property_is_explained_without_its_secret(string name, string value, string expected)
    {
        var error = Assert.Throws<KafkaSetupException>(new KafkaSettings { Properties = { [name] = value } }.Validate);

        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }

    [Fact]
    public void Tls_and_sasl_properties_pass()
    {
        var settings = new KafkaSettings
        {
            Brokers = "kafka-0.kafka:9093, [::1]:9093,SSL://localhost:9093",
            Properties =
            {
                ["security.protocol"] = "SASL_SSL",
                ["sasl.mechanism"] = "SCRAM-SHA-512",
                ["sasl.username"] = "verify",
                ["sasl.password"] = "hunter2",
                ["fetch.min.bytes"] = "100",
                ["compression.type"] = "zstd",
            },
        };

        Assert.Null(Record.Exception(settings.Validate));
    }

    [Fact]
    public void Bad_settings_are_named()
    {
        (KafkaSettings Settings, string Expected)[] cases =
        [
            (new() { Brokers = "user:hunter2@localhost:9092" }, "HOST:PORT"),
            (new() { Brokers = "" }, "HOST:PORT"),
            (new() { Group = " " }, "group"),
            (new() { Partitions = 0 }, "partitions"),
            (new() { ReplicationFactor = 0 }, "replication factor"),
            (new() { MaxMessageBytes = 5 }, "message limit"),
            (new() { Topics = { Alerts = "my alerts" } }, "'my alerts'"),
            (new() { Topics = { DeadLetters = "observations" } }, "two purposes"),
        ];

        Assert.All(cases, each => Assert.Contains(each.Expected, Assert.Throws<KafkaSetupException>(each.Settings.Validate).Message));
        Assert.Contains("No Kafka broker", Assert.Throws<KafkaSetupException>(() => new KafkaOutput(new KafkaSettings())).Message);
    }
}
