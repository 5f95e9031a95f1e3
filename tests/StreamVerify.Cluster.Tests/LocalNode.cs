using System.Text;
using System.Text.Json.Nodes;
using StreamVerify.Server;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cluster.Tests;

/// <summary>A whole server inside the test's process, which starts far sooner than one of its own.</summary>
internal sealed class LocalNode(ServerHost host) : IAsyncDisposable
{
    public ServerHost Host => host;

    public HttpClient Http { get; } = new() { BaseAddress = new Uri(host.Urls[0]) };

    public static async Task<LocalNode> ListenAsync(ServerSettings settings)
    {
        settings.Urls = "http://127.0.0.1:0";
        return new LocalNode(await ServerHost.StartAsync(settings));
    }

    public static async Task<LocalNode> StartAsync(ServerSettings settings)
    {
        var node = await ListenAsync(settings);
        await node.Host.Started.WaitAsync(Rig.Patience);
        return node;
    }

    public async Task<(int Status, string Body)> GetAsync(string path)
    {
        using var reply = await Http.GetAsync(path);
        return ((int)reply.StatusCode, await reply.Content.ReadAsStringAsync());
    }

    public Task<string> ScoresAsync(string query) => Http.GetStringAsync($"/v1/scores?format=csv&{query}");

    public async Task<JsonNode> PostAsync(string route, string body)
    {
        using var reply = await Http.PostAsync($"/v1/{route}", new StringContent(body, Encoding.UTF8, "application/json"));
        return JsonNode.Parse(await reply.Content.ReadAsStringAsync());
    }

    public async Task FeedAsync(Weather weather, int steps)
    {
        var records = Enumerable.Range(0, steps).Select(_ => weather.Next()).ToList();
        Assert.Equal(0, (int)(await PostAsync("forecasts", string.Join('\n', records.Select(step => step.Forecasts))))["rejected"]);
        Assert.Equal(0, (int)(await PostAsync("observations", string.Join('\n', records.Select(step => step.Observations))))["rejected"]);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await host.DisposeAsync();
    }
}
