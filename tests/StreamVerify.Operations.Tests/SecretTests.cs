using System.Net;
using System.Net.Sockets;

namespace StreamVerify.Operations.Tests;

/// <summary>Every secret here holds the word "hush", which must then show nowhere.</summary>
public sealed class SecretTests : IDisposable
{
    private const string Token = "hush-token-0123456789";
    private readonly TemporaryFolder folder = new();

    [PostgresFact]
    public async Task Failing_brokers_and_a_lost_database_show_no_secret_and_nothing_to_the_anonymous()
    {
        using var postgres = new PostgresServer();
        using var broker = new TestBroker(alwaysMock: true);

        // The mock broker has no SASL, so signing in fails.
        await using var server = await ServerProcess.ListenAsync(TestNode.Command(
            ["serve", "--kafka", broker.Brokers], $"database={postgres.CreateDatabase()};Password=hush-database", $"security.admin_tokens={Token}",
            "kafka.properties.security_protocol=SASL_PLAINTEXT", "kafka.properties.sasl_mechanism=PLAIN",
            "kafka.properties.sasl_username=verify", "kafka.properties.sasl_password=hush-sasl"));
        Task<string> Status() => server.SendAsync("/v1/status", Token).TextAsync();
        var before = await Tool.PollAsync(Status, status => status.Contains("\"fault\":\""));
        postgres.Stop();
        var why = await Tool.PollAsync(() => server.SendAsync("/readyz", Token).ProblemAsync(503), detail => detail.Contains("PostgreSQL"));

        Assert.Contains("\"fault\":\"", before);
        Assert.Contains("PostgreSQL", why);
        Assert.Equal("The node is not ready. Ask with a token to learn why.", await server.SendAsync("/readyz", null).ProblemAsync(503));
        string[] down = ["streamverify_ready 0", "streamverify_store_up 0", "streamverify_kafka_up 0"];
        var metrics = await server.AwaitMetricsAsync(Token, down);
        Assert.Empty(down.Except(metrics));
        var refusal = await server.SendAsync("/v1/status", "hush-a-wrong-token").ProblemAsync(401);
        Assert.DoesNotContain("hush", string.Join('\n', [before, why, refusal, await Status(), server.Log, .. metrics]));
    }

    [Theory]
    [InlineData("database: Host=127.0.0.1;Port=PORT;Username=me Password=hush", "semicolons")]
    [InlineData("database: postgres://user:hush@127.0.0.1:PORT/db#hush", "malformed")]
    [InlineData("kafka: { brokers: '127.0.0.1:PORT', properties: { sasl.pasword: hush } }", "sasl.password")]
    [InlineData("kafka: { properties: { sasl.password: *hush } }", "in quotes")]
    [InlineData("security: { read_tokens: { hush: me } }", "single value")]
    [InlineData("security: { admin_token: hush }", "admin_tokens")]
    public async Task A_mistake_beside_a_secret_is_reported_without_it(string yaml, string cause)
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        yaml = yaml.Replace("PORT", $"{((IPEndPoint)silent.LocalEndpoint).Port}");
        var start = TestNode.Command(["serve", "--urls", "http://127.0.0.1:0", "--config", folder.Write("settings.yaml", yaml)]);
        start.WorkingDirectory = folder.Path;
        var result = await Tool.RunAsync(start, seconds: 60);
        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains(cause, result.Errors);
        Assert.DoesNotContain("hush", result.Errors + result.Output);
    }

    public void Dispose() => folder.Dispose();
}
