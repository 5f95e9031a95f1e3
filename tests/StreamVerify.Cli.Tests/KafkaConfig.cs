namespace StreamVerify.Cli.Tests;

/// <summary>Creates topics of a test's own, and a configuration that names them.</summary>
internal static class KafkaConfig
{
    private static readonly string[] Topics = ["observations", "forecasts", "stations", "climatology", "scores", "alerts", "dead_letters"];

    public static string Write(TestBroker broker, TemporaryFolder folder)
    {
        Array.ForEach(Topics, topic => broker.CreateTopic(broker.Unique(topic), 4));
        var topics = string.Join(", ", Topics.Select(topic => $"{topic}: {broker.Unique(topic)}"));
        return folder.Write("kafka.yaml", $"kafka:\n  group: {broker.Unique("group")}\n  topics: {{{topics}}}\n");
    }
}
