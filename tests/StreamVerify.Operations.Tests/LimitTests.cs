using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace StreamVerify.Operations.Tests;

/// <summary>The stated limits, met through HTTP on a real node whose heap is capped.</summary>
public sealed class LimitTests(LimitTests.Capped node) : IClassFixture<LimitTests.Capped>
{
    private readonly ServerProcess server = node.Server;

    [Fact]
    public async Task A_large_body_is_refused_before_it_is_sent()
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, server.Http.BaseAddress.Port);
        await client.GetStream().WriteAsync("POST /v1/forecasts HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000000\r\n\r\n"u8.ToArray());
        using var reader = new StreamReader(client.GetStream());
        Assert.StartsWith("HTTP/1.1 413", await reader.ReadLineAsync().WaitAsync(TimeSpan.FromSeconds(30)));
    }

    [Fact]
    public async Task A_body_that_unpacks_to_more_than_the_heap_is_refused()
    {
        using var packed = new MemoryStream();
        await using (var gzip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            var zeros = new byte[1 << 20];
            for (var megabytes = 0; megabytes < 300; megabytes++)
            {
                gzip.Write(zeros);
            }
        }

        using var content = new ByteArrayContent(packed.ToArray()) { Headers = { ContentEncoding = { "gzip" } } };
        Assert.Contains("larger than 2 MB", await server.Http.PostAsync("/v1/forecasts", content).ProblemAsync(413));
    }

    [Fact]
    public async Task Nesting_and_names_have_limits()
    {
        Task<HttpResponseMessage> Post(string from, string to) => server.PostAsync("/v1/observations", TestNode.Observation.Replace(from, to));
        await Post("\"A\"", $"\"{new string('A', 200)}\"").TextAsync();
        Assert.Contains("200", await Post("\"A\"", $"\"{new string('A', 201)}\"").ProblemAsync(400));
        Task<HttpResponseMessage> Nest(string field, int depth) =>
            Post("\"value\":1", $"{field}:{new string('[', depth - 1)}{new string(']', depth - 1)}");
        await Nest("\"value\":1,\"ignored\"", 64).TextAsync();
        Assert.Contains("more than 16 deep", await Nest("\"value\"", 17).ProblemAsync(400));
        Assert.Contains("depth", await Nest("\"value\":1,\"ignored\"", 500_000).ProblemAsync(400));
    }

    [Fact]
    public async Task A_query_that_asks_for_too_much_is_refused_unrun()
    {
        static string Numbers(int count) => string.Join(',', Enumerable.Range(1, count));
        Assert.Contains("at most 10000", await server.Http.GetAsync($"/v1/scores?station={Numbers(10_001)}").ProblemAsync(400));
        Assert.Contains("at most 32", await server.Http.GetAsync($"/v1/scores?threshold={Numbers(33)}").ProblemAsync(400));
        Assert.Contains("at most 6", await server.Http.GetAsync("/v1/scores?by=lead,station,day,month,season,hour,cycle").ProblemAsync(400));
        Assert.Contains("does not answer to", await server.SendAsync("/v1/scores", null, null, "Host: other.example").ProblemAsync(403));
    }

    [Fact]
    public async Task Mutated_bodies_neither_crash_nor_hang_the_node()
    {
        var random = new Random(4);
        var replies = new Dictionary<HttpStatusCode, int>();
        for (var round = 0; round < 2000; round++)
        {
            var (path, type, body) = Mutations.Next(random);
            using var content = new ByteArrayContent(body) { Headers = { ContentType = new(type) } };
            using var reply = await server.Http.PostAsync(path, content);
            Assert.True(
                reply.StatusCode is HttpStatusCode.OK or HttpStatusCode.BadRequest,
                $"Round {round}: {reply.StatusCode} for {Convert.ToHexString(body, 0, Math.Min(body.Length, 400))}\n{server.Log}");
            replies[reply.StatusCode] = replies.GetValueOrDefault(reply.StatusCode) + 1;
        }

        // Both outcomes are common, or the mutations would be testing too little.
        Assert.InRange(replies[HttpStatusCode.OK], 100, 1900);
        Assert.True(await Tool.PollAsync(server.IsReadyAsync, ready => ready, seconds: 10), server.Log);
        Assert.NotNull((await server.GetJsonAsync("/v1/status"))["ledger"]);
        Assert.DoesNotContain("Exception", server.Log);
    }

    [Fact]
    public async Task Series_query_time_and_connections_have_limits()
    {
        using var folder = new TemporaryFolder();
        await using var small = await TestNode.StartAsync(folder, "max_query_seconds=0.001", "max_connections=8");
        var models = string.Join('\n', Enumerable.Range(0, 10_001).Select(model => TestNode.Forecast.Replace("\"m\"", $"\"m{model}\"")));
        var reply = JsonNode.Parse(await small.PostAsync("/v1/forecasts", models).TextAsync());
        Assert.Equal((10_000, 1), ((int)reply["accepted"], (int)reply["rejected"]));
        Assert.Contains("more than 10000 combinations", (string)reply["reasons"][0]["reason"]);

        Assert.Contains("max_query_seconds", await small.Http.GetAsync("/v1/scores").ProblemAsync(503));

        var clients = Enumerable.Range(0, 9).Select(_ => new TcpClient("127.0.0.1", small.Http.BaseAddress.Port)).ToList();
        Assert.Contains("maximum number", await Tool.PollAsync(() => Task.FromResult(small.Log), log => log.Contains("maximum number"), seconds: 30));
        clients.ForEach(client => client.Dispose());
        Assert.True(await Tool.PollAsync(small.IsReadyAsync, ready => ready));
    }

    public sealed class Capped : IAsyncLifetime, IDisposable
    {
        private readonly TemporaryFolder folder = new();

        public ServerProcess Server { get; private set; }

        public async Task InitializeAsync() =>
            Server = await TestNode.StartAsync(folder, $"DOTNET_GCHeapHardLimit={256 << 20:X}", "max_body_megabytes=2", "cache_megabytes=16");

        public async Task DisposeAsync() => await Server.DisposeAsync();

        public void Dispose() => folder.Dispose();
    }
}
