using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;

namespace StreamVerify.Operations.Tests;

/// <summary>Starts real nodes with settings in the environment, as a container would get them.</summary>
internal static class TestNode
{
    public const string Observation = """{"station":"A","variable":"t2m","time":"2026-01-05T06:00:00Z","value":1}""";
    public const string Forecast = """{"model":"m","station":"A","variable":"t2m","issued":"2026-01-05T00:00:00Z","leads":[6,12],"values":[3.5,4]}""";

    /// <param name="arguments">The command line.</param>
    /// <param name="environment">NAME=VALUE; a name in lower case is a setting's, such as <c>security.anonymous</c>.</param>
    public static ProcessStartInfo Command(string[] arguments, params string[] environment)
    {
        var start = Tool.StartInfo(arguments);
        foreach (var inherited in start.Environment.Keys.Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal)).ToList())
        {
            start.Environment.Remove(inherited);
        }

        foreach (var parts in environment.Select(entry => entry.Split('=', 2)))
        {
            var name = char.IsLower(parts[0][0]) ? "STREAMVERIFY__" + parts[0].ToUpperInvariant().Replace(".", "__", StringComparison.Ordinal) : parts[0];
            start.Environment[name] = parts[1];
        }

        return start;
    }

    public static async Task<ServerProcess> StartAsync(TemporaryFolder folder, params string[] environment) =>
        await ReadyAsync(await ServerProcess.ListenAsync(Command(["serve", "--data", Path.Combine(folder.Path, "data")], environment)));

    public static async Task<ServerProcess> ReadyAsync(ServerProcess server)
    {
        if (!await Tool.PollAsync(server.IsReadyAsync, ready => ready))
        {
            await server.DisposeAsync();
            Assert.Fail($"The node did not become ready:\n{server.Log}");
        }

        return server;
    }

    /// <summary>A GET, or with a body a POST.</summary>
    public static Task<HttpResponseMessage> SendAsync(this ServerProcess server, string path, string token, string body = null, params string[] headers)
    {
        var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, path)
        {
            Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token) },
        };
        foreach (var header in headers.Select(header => header.Split(": ")))
        {
            request.Headers.Add(header[0], header[1]);
        }

        return server.Http.SendAsync(request);
    }

    /// <summary>Scrapes until these lines are among the metrics, and returns the last lines, without empty braces.</summary>
    public static Task<string[]> AwaitMetricsAsync(this ServerProcess server, string token, params string[] expected) => Tool.PollAsync(
        async () => (await server.SendAsync("/metrics", token).TextAsync()).Replace("{} ", " ").Split('\n'), lines => !expected.Except(lines).Any(), seconds: 60);

    /// <summary>Checks that the reply is a problem of this status, and returns its detail.</summary>
    public static async Task<string> ProblemAsync(this Task<HttpResponseMessage> sending, int status)
    {
        using var reply = await sending;
        var body = await reply.Content.ReadAsStringAsync();
        Assert.True(status == (int)reply.StatusCode, $"Expected {status}, got {(int)reply.StatusCode}: {body[..Math.Min(body.Length, 500)]}");
        Assert.Equal("application/problem+json", reply.Content.Headers.ContentType?.MediaType);
        return (string)JsonNode.Parse(body)["detail"];
    }

    public static async Task<string> TextAsync(this Task<HttpResponseMessage> sending)
    {
        using var reply = await sending;
        var body = await reply.Content.ReadAsStringAsync();
        Assert.True(reply.IsSuccessStatusCode, $"{(int)reply.StatusCode}: {body}");
        return body;
    }
}
