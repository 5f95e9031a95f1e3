using System.Net;
using System.Text.Json.Nodes;

namespace StreamVerify.Operations.Tests;

/// <summary>A real node on loopback, with a token of each level.</summary>
public sealed class TokenTests(TokenTests.Guarded node) : IClassFixture<TokenTests.Guarded>
{
    private static readonly string[] Levels = ["read", "write", "admin"];
    private readonly ServerProcess server = node.Server;

    [Fact]
    public async Task Every_route_demands_the_level_that_the_openapi_document_states()
    {
        var document = JsonNode.Parse(await server.SendAsync("/openapi/v1.json", null).TextAsync());
        Assert.Equal("bearer", (string)document["components"]["securitySchemes"]["token"]["scheme"]);
        foreach (var (path, methods) in document["paths"].AsObject())
        {
            foreach (var (method, operation) in methods.AsObject())
            {
                var needed = operation["security"].AsArray() is [var scheme] ? Array.IndexOf(Levels, (string)scheme["token"][0]) : -1;
                Assert.True(needed >= 0 || !(path.StartsWith("/v1/", StringComparison.Ordinal) || path == "/metrics"), $"{path} is public");
                Assert.True(needed >= 1 || method == "get", $"A reader may {method} {path}");
                for (var held = -1; held < Levels.Length; held++)
                {
                    using var request = new HttpRequestMessage(HttpMethod.Parse(method), path);
                    request.Headers.Authorization = held < 0 ? null : new("Bearer", TokenOf(Levels[held]));
                    using var reply = await server.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
                    var refusal = reply.StatusCode is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden ? (int)reply.StatusCode : 0;
                    Assert.Equal((method, path, held, held >= needed ? 0 : held < 0 ? 401 : 403), (method, path, held, refusal));
                }
            }
        }
    }

    [Fact]
    public async Task A_refusal_is_a_problem_with_a_challenge_and_the_browser_headers()
    {
        using var reply = await server.SendAsync("/v1/scores", "not-a-token-of-this-server");
        Assert.Equal("Bearer", Assert.Single(reply.Headers.WwwAuthenticate).Scheme);
        Assert.Contains("frame-ancestors 'none'", reply.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal("nosniff", reply.Headers.GetValues("X-Content-Type-Options").Single());
        Assert.DoesNotContain("not-a-token", await Task.FromResult(reply).ProblemAsync(401));
        Assert.Contains("write access", await server.SendAsync("/v1/observations", TokenOf("read"), TestNode.Observation).ProblemAsync(403));
        Assert.Contains("another origin", await server.SendAsync("/v1/status", TokenOf("admin"), null, "Origin: https://other.example").ProblemAsync(403));
    }

    [Fact]
    public async Task The_command_line_takes_its_token_from_the_environment()
    {
        await server.SendAsync("/v1/observations", TokenOf("write"), TestNode.Observation).TextAsync();
        await server.SendAsync("/v1/forecasts", TokenOf("write"), TestNode.Forecast).TextAsync();
        string[] query = ["query", "--url", server.Url, "--score", "mae"];

        var refused = await Tool.RunAsync(TestNode.Command(query, "STREAMVERIFY_TOKEN="));
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("STREAMVERIFY_TOKEN", refused.Errors);
        Assert.Contains("m,t2m,6,,mae,2.5,", (await Tool.RunAsync(TestNode.Command(query, $"STREAMVERIFY_TOKEN={TokenOf("read")}\n"))).Success);
    }

    private static string TokenOf(string level) => $"hush-{level}-0123456789";

    public sealed class Guarded : IAsyncLifetime, IDisposable
    {
        private readonly TemporaryFolder folder = new();

        public ServerProcess Server { get; private set; }

        public async Task InitializeAsync() => Server = await TestNode.StartAsync(
            folder,
            $"security.read_tokens=a-token-being-retired,{TokenOf("read")}",
            $"security.write_token_file={folder.Write("write", $"\uFEFF{TokenOf("write")}\r\n")}",
            $"security.admin_tokens={TokenOf("admin")}");

        public async Task DisposeAsync() => await Server.DisposeAsync();

        public void Dispose() => folder.Dispose();
    }
}
