using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Telemetry;

namespace StreamVerify.Operations.Tests;

/// <summary>One real node with Kafka and a collector, which has been sent a few records by each way in.</summary>
public sealed partial class TelemetryTests(TelemetryTests.Watched node) : IClassFixture<TelemetryTests.Watched>
{
    private const string KafkaTrace = "0af7651916cd43dd8448eb211c80319c";
    private const string HttpTrace = "4bf92f3577b34da6a3ce929d0e0e4736";
    private const string Token = "hush-token-0123456789";
    private const string Key = "hush-collector-key";

    /// <summary>Worked out by hand from the records that the fixture sends.</summary>
    private static readonly string[] Expected =
    [
        "streamverify_ready 1",
        "streamverify_store_up 1",
        "streamverify_kafka_up 1",
        """streamverify_cluster_members{state="reachable"} 1""",
        """streamverify_http_records_total{outcome="accepted"} 3""",
        """streamverify_http_records_total{outcome="refused"} 1""",
        """streamverify_kafka_messages_total{topic="observations"} 2""",
        """streamverify_kafka_records_total{topic="observations"} 1""",
        """streamverify_kafka_dead_letters_total{topic="observations"} 1""",
        """streamverify_kafka_lag{topic="observations"} 0""",
        """streamverify_ledger_values{kind="forecast",state="paired"} 1""",
        """streamverify_ledger_values{kind="forecast",state="waiting"} 3""",
        """streamverify_ledger_values{kind="observation",state="usable"} 1""",
        """streamverify_ledger_repeats_total{kind="forecast",outcome="duplicate"} 2""",
        """streamverify_ledger_refused_total{code="bad_time"} 2""",
        """streamverify_newest_observation_timestamp_seconds{variable="t2m"} 1767592800""",
        """streamverify_newest_run_timestamp_seconds{model="m",variable="t2m"} 1767571200""",
        """streamverify_newest_pair_timestamp_seconds{model="m",variable="t2m"} 1767592800""",
        """streamverify_newest_run_timestamp_seconds{model="a\"} 1\\",variable="ws"} 1767571200""",
    ];

    [Fact]
    public void The_metrics_say_what_was_sent_and_name_no_station()
    {
        Assert.Empty(Expected.Except(node.Lines));
        Assert.DoesNotMatch("station=|\"A\"", node.Metrics);
    }

    [ProgramFact(Programs.Promtool)]
    public async Task Promtool_accepts_the_metrics() =>
        Assert.Equal("", (await Programs.RunAsync(Programs.Promtool, ["check", "metrics"], node.Metrics)).Success);

    [ProgramFact(Programs.Promtool)]
    public async Task The_rules_pass_their_unit_tests_and_the_panels_are_valid_queries()
    {
        Assert.Contains("SUCCESS", (await Programs.RunAsync(Programs.Promtool, ["test", "rules", "deploy/prometheus/rules.test.yml"])).Success);
        Assert.Contains("rules found", (await Programs.RunAsync(Programs.Promtool, ["check", "config", "deploy/prometheus/prometheus.yml"])).Success);

        using var folder = new TemporaryFolder();
        var rules = PanelQueries()
            .Select((query, index) => new JsonObject { ["record"] = $"panel{index}", ["expr"] = query.Replace("$__rate_interval", "1m") });
        var file = folder.Write("panels.yml", $$"""{"groups":[{"name":"panels","rules":{{new JsonArray([.. rules]).ToJsonString()}}}]}""");
        Assert.Contains("SUCCESS", (await Programs.RunAsync(Programs.Promtool, ["check", "rules", file])).Success);
    }

    [Fact]
    public void Every_metric_in_the_rules_the_panels_and_the_manual_is_exported()
    {
        string[] texts =
            [File.ReadAllText(Programs.PathOf("deploy/prometheus/rules.yml")), string.Join('\n', PanelQueries()), File.ReadAllText(Programs.PathOf("docs/operations.md"))];
        var exported = MetricName().Matches(node.Metrics).Select(name => name.Value).ToHashSet();

        // This counter shows only after its first failure, and the node has had none.
        var sources = Directory.EnumerateFiles(Programs.PathOf("src/StreamVerify.Pipeline"), "*.cs", SearchOption.AllDirectories);
        Assert.Contains(sources, file => File.ReadAllText(file).Contains("\"streamverify.tile.failures\""));
        exported.Add("streamverify_tile_failures_total");
        foreach (var named in texts.Select(text => MetricName().Matches(text).Select(name => name.Value).ToList()))
        {
            Assert.NotEmpty(named);
            Assert.Empty(named.Except(exported));
        }
    }

    [Fact]
    public async Task Metrics_logs_and_continued_traces_reach_the_collector_without_secrets()
    {
        Assert.True(await node.Collector.GetsAsync("/v1/metrics", "streamverify.kafka.lag"u8.ToArray()));
        Assert.True(await node.Collector.GetsAsync("/v1/traces", Convert.FromHexString(KafkaTrace)));
        Assert.True(await node.Collector.GetsAsync("/v1/traces", Convert.FromHexString(HttpTrace)));
        Assert.True(await node.Collector.GetsAsync("/own/logs", "climatology"u8.ToArray()), node.Server.Log);
        Assert.True(node.Collector.Has("/v1/traces", "verify-test"u8.ToArray()));
        Assert.All(["/v1/metrics", "/v1/traces", "/own/logs"], path => Assert.False(node.Collector.Has(path, "hush"u8.ToArray())));
        Assert.DoesNotContain("not reaching", node.Server.Log);
    }

    [Fact]
    public async Task A_stopping_node_sends_its_last_metrics_and_can_use_grpc()
    {
        using var folder = new TemporaryFolder();
        await using var collector = new MockCollector(Key, grpc: true);
        await using var server = await TestNode.StartAsync(
            folder, $"telemetry.otlp_endpoint={await collector.StartAsync()}", "telemetry.otlp_protocol=grpc", $"OTEL_EXPORTER_OTLP_HEADERS=key={Key}");
        Assert.Equal(0, await server.EndAsync(Signal.Terminate));
        Assert.True(collector.Has("/opentelemetry.proto.collector.metrics.v1.MetricsService/Export", "streamverify.ready"u8.ToArray()), server.Log);
    }

    [Fact]
    public async Task A_collector_that_refuses_is_logged_once_and_the_node_stays_ready()
    {
        using var folder = new TemporaryFolder();
        await using var server = await TestNode.StartAsync(
            folder, $"telemetry.otlp_endpoint={node.CollectorUrl}", "OTEL_EXPORTER_OTLP_HEADERS=key=hush-wrong", "OTEL_METRIC_EXPORT_INTERVAL=100");
        await Tool.PollAsync(() => Task.FromResult(server.Log), log => log.Contains("not reaching"), seconds: 30);
        Assert.True(await server.IsReadyAsync());
        Assert.Equal(0, await server.EndAsync(Signal.Terminate));
        Assert.Single(server.Log.Split('\n'), line => line.Contains("Telemetry is not reaching the collector"));
        Assert.DoesNotContain("hush", server.Log);
    }

    [Theory]
    [InlineData(null, null)]
    [InlineData(null, null, "OTEL_EXPORTER_OTLP_PROTOCOL=grpc", "OTEL_EXPORTER_OTLP_LOGS_ENDPOINT=http://c/logs")]
    [InlineData(null, "http://c:4318", "OTEL_TRACES_EXPORTER=none")]
    [InlineData("http://c:4318/a/v1/traces", null, "OTEL_EXPORTER_OTLP_ENDPOINT=http://c:4318/a/")]
    [InlineData("http://c:4317/", "http://c:4317", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=grpc")]
    [InlineData("http://d/spans", null, "OTEL_EXPORTER_OTLP_ENDPOINT=http://c", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://d/spans")]
    [InlineData("http://c/v1/traces", "http://c", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://d/spans")]
    public void Traces_go_only_where_they_are_told_to(string? expected, string? setting, params string[] variables)
    {
        var environment = variables.Select(variable => variable.Split('=')).ToDictionary(parts => parts[0], parts => parts[1]);
        Assert.Equal(expected, OtlpTarget.For("traces", new() { OtlpEndpoint = setting }, environment.GetValueOrDefault)?.Endpoint.AbsoluteUri);
    }

    [Theory]
    [InlineData("collector:4318")]
    [InlineData("https://user:hush@collector")]
    public void A_wrong_endpoint_stops_the_start(string endpoint) =>
        Assert.DoesNotContain("hush", Assert.Throws<SettingsException>(() => OtlpTarget.For("logs", new() { OtlpEndpoint = endpoint }, _ => null)).Message);

    private static IEnumerable<string> PanelQueries() =>
        JsonNode.Parse(File.ReadAllText(Programs.PathOf("deploy/grafana/dashboards/streamverify.json")))["panels"]
        .AsArray().SelectMany(panel => panel["targets"].AsArray()).Select(target => (string)target["expr"]);

    [GeneratedRegex(@"\b(streamverify|http_server|kestrel|dotnet)_\w+")]
    private static partial Regex MetricName();

    public sealed class Watched : IAsyncLifetime, IDisposable
    {
        private readonly TemporaryFolder folder = new();
        private readonly TestBroker broker = new(alwaysMock: true);

        public ServerProcess Server { get; private set; }

        public string[] Lines { get; private set; }

        public string Metrics { get; private set; }

        public string CollectorUrl { get; private set; }

        internal MockCollector Collector { get; } = new(Key);

        public async Task InitializeAsync()
        {
            // The climatology topic is left out, for a warning in the log.
            Array.ForEach(["observations", "forecasts", "stations", "dead-letters", "scores", "alerts"], topic => broker.CreateTopic(topic, 1));
            CollectorUrl = await Collector.StartAsync();
            Server = await TestNode.StartAsync(
                folder, $"kafka.brokers={broker.Brokers}", "kafka.create_topics=false", $"security.write_tokens={Token}",
                $"OTEL_EXPORTER_OTLP_ENDPOINT={CollectorUrl}", $"OTEL_EXPORTER_OTLP_LOGS_ENDPOINT={CollectorUrl}/own/logs", $"OTEL_EXPORTER_OTLP_HEADERS=key={Key}",
                "OTEL_SERVICE_NAME=verify-test", "OTEL_METRIC_EXPORT_INTERVAL=1000");

            var undated = TestNode.Observation.Replace("2026-01-05T06:00:00Z", "soon");
            using var producer = new ProducerBuilder<Null, string>(new ProducerConfig { BootstrapServers = broker.Brokers }).Build();
            var traced = new Headers { { "traceparent", Encoding.ASCII.GetBytes($"00-{KafkaTrace}-b7ad6b7169203331-01") } };
            await producer.ProduceAsync("observations", new() { Value = TestNode.Observation, Headers = traced });
            await producer.ProduceAsync("observations", new() { Value = undated });
            await Server.SendAsync("/v1/forecasts", Token, TestNode.Forecast, $"traceparent: 00-{HttpTrace}-00f067aa0ba902b7-01").TextAsync();
            await Server.SendAsync("/v1/forecasts", Token, TestNode.Forecast).TextAsync();
            await Server.SendAsync("/v1/forecasts", Token, TestNode.Forecast.Replace("\"m\"", "\"a\\\"} 1\\\\\"").Replace("t2m", "ws")).TextAsync();
            await Server.SendAsync("/v1/observations", Token, undated).ProblemAsync(400);
            Lines = await Server.AwaitMetricsAsync(Token, Expected);
            Metrics = await Server.SendAsync("/metrics", Token).TextAsync();
        }

        public async Task DisposeAsync()
        {
            await Server.DisposeAsync();
            await Collector.DisposeAsync();
        }

        public void Dispose()
        {
            broker.Dispose();
            folder.Dispose();
        }
    }
}
