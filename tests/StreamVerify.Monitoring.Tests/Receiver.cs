using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace StreamVerify.Monitoring.Tests;

/// <summary>A webhook's receiver on a free loopback port.</summary>
internal sealed class Receiver : IAsyncDisposable
{
    private readonly ConcurrentQueue<(string Path, string Authorization, JsonNode Body)> taken = new();
    private readonly WebApplication app;
    private int refused;

    private Receiver()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        app = builder.Build();
        app.Run(async http =>
        {
            if (IsDown)
            {
                http.Response.StatusCode = 503;
                Interlocked.Increment(ref refused);
                return;
            }

            taken.Enqueue((http.Request.Path, http.Request.Headers.Authorization, await JsonNode.ParseAsync(http.Request.Body)));
        });
    }

    public bool IsDown { get; set; }

    public int Refused => refused;

    public string Url => app.Urls.Single();

    public static async Task<Receiver> StartAsync()
    {
        var receiver = new Receiver();
        await receiver.app.StartAsync();
        return receiver;
    }

    public Task<List<(string Authorization, JsonNode Body)>> WaitAsync(string path, Func<JsonNode, bool> isLast) => Tool.PollAsync(
        () => Task.FromResult(taken.Where(post => post.Path == path).Select(post => (post.Authorization, post.Body)).ToList()),
        posts => posts.Exists(post => isLast(post.Body)));

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
