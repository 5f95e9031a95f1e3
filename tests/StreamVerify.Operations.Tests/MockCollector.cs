using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace StreamVerify.Operations.Tests;

/// <summary>Keeps what is posted to it on loopback. Protocol buffers hold text and ids as plain bytes, so they can be searched undecoded.</summary>
internal sealed class MockCollector : IAsyncDisposable
{
    private readonly ConcurrentQueue<(string Path, byte[] Body)> received = new();
    private readonly WebApplication app;

    public MockCollector(string key, bool grpc = false)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0")
            .ConfigureKestrel(kestrel => kestrel.ConfigureEndpointDefaults(endpoint => endpoint.Protocols = grpc ? HttpProtocols.Http2 : HttpProtocols.Http1));
        app = builder.Build();
        app.Run(async http =>
        {
            if (http.Request.Headers["key"] != key)
            {
                http.Response.StatusCode = StatusCodes.Status401Unauthorized;
                return;
            }

            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body);
            received.Enqueue((http.Request.Path, body.ToArray()));
            if (grpc)
            {
                (http.Response.ContentType, http.Response.Headers.GrpcStatus) = ("application/grpc", "0");
            }
        });
    }

    public async Task<string> StartAsync()
    {
        await app.StartAsync();
        return app.Urls.Single();
    }

    public bool Has(string path, byte[] part) => received.Any(post => post.Path == path && post.Body.AsSpan().IndexOf(part) >= 0);

    public Task<bool> GetsAsync(string path, byte[] part) => Tool.PollAsync(() => Task.FromResult(Has(path, part)), has => has, seconds: 40);

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
