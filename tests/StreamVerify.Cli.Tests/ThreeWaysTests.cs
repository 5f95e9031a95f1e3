namespace StreamVerify.Cli.Tests;

/// <summary>Every row of the real cases, from files, over HTTP and through Kafka, byte for byte the same.</summary>
public class ThreeWaysTests
{
    [SharedFact]
    public async Task Files_http_and_kafka_give_the_known_answers_in_identical_bytes()
    {
        using var broker = new TestBroker();
        using var folder = new TemporaryFolder();
        var config = KafkaConfig.Write(broker, folder);
        await using var http = await ServerProcess.StartAsync("serve", "--data", Path.Combine(folder.Path, "http"));
        await using var kafka = await ServerProcess.StartAsync(
            "serve", "--data", Path.Combine(folder.Path, "kafka"), "--kafka", broker.Brokers, "--config", config);
        foreach (var known in SharedCase.Names.Select(name => new SharedCase(name)))
        {
            var offline = (await Tool.RunAsync(["score", .. known.Files, .. known.Query])).Success;
            known.AssertReproducedBy(offline);

            (await http.PostAsync("/v1/forecasts", await File.ReadAllTextAsync(known.Forecasts), "text/csv")).EnsureSuccessStatusCode();
            _ = (await Tool.RunAsync("publish", "--url", http.Url, "--observations", known.Observations)).Success;
            Assert.Equal(offline, (await Tool.RunAsync(["query", "--url", http.Url, .. known.Query])).Success);

            _ = (await Tool.RunAsync(["publish", "--kafka", broker.Brokers, "--config", config, .. known.Files])).Success;
            Assert.Equal(offline, await Tool.PollAsync(() => CsvAsync(kafka, known.Path), csv => csv == offline));
        }

        // Intervals, references and diagrams take other paths through the engine.
        var innsbruck = new SharedCase("innsbruck");
        foreach (var command in new[]
        {
            "score --ci 0.95 --threshold 1 --by season --reference climatology",
            "diagram rank-histogram",
            "pairs --members --to 2001-01-01",
        })
        {
            string[] words = [.. command.Split(' '), "--variable", "tp12h"];
            var offline = (await Tool.RunAsync([.. words, .. innsbruck.Files])).Success;
            Assert.Equal(offline, (await Tool.RunAsync([words[0] == "score" ? "query" : words[0], .. words[1..], "--url", kafka.Url])).Success);
        }
    }

    // Until the first record is in, the scores that the query names may not apply to anything.
    private static async Task<string> CsvAsync(ServerProcess server, string path) => await (await server.Http.GetAsync(path)).Content.ReadAsStringAsync();
}
