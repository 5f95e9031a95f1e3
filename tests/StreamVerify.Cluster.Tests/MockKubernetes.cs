using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace StreamVerify.Cluster.Tests;

/// <summary>An API server on loopback that lists pods, and the environment that points this process at it.</summary>
internal sealed class MockKubernetes : IAsyncDisposable
{
    private readonly TemporaryFolder account = new();
    private readonly Authority authority = new();
    private readonly Dictionary<string, string> replaced = [];
    private readonly WebApplication app;

    public MockKubernetes(string[] pods, int managementPort)
    {
        var (files, port) = (authority.Issue(), Switchboard.FreePort("127.0.0.1"));
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel =>
            kestrel.Listen(IPAddress.Loopback, port, listen => listen.UseHttps(X509Certificate2.CreateFromPemFile(files.Certificate, files.Key))));
        app = builder.Build();
        app.Run(http =>
        {
            Requests.Enqueue($"{http.Request.Method} {http.Request.Path} {http.Request.Query["labelSelector"]} {http.Request.Headers.Authorization}");
            return http.Response.WriteAsJsonAsync(new
            {
                items = pods.Select(ip => new
                {
                    metadata = new { name = ip },
                    spec = new { containers = new[] { new { name = "node", ports = new[] { new { name = "management", containerPort = managementPort } } } } },
                    status = new { phase = "Running", podIP = ip, containerStatuses = Array.Empty<object>() },
                }),
            });
        });
        account.Write("token", "test-token");
        account.Write("namespace", "weather");
        Set("KUBERNETES_SERVICE_HOST", "127.0.0.1");
        Set("KUBERNETES_SERVICE_PORT", $"{port}");
        Set("KUBECONFIG", account.Write("config", $$"""
            apiVersion: v1
            current-context: test
            contexts: [{ name: test, context: { cluster: test, user: test } }]
            users: [{ name: test, user: { token: test-token } }]
            clusters: [{ name: test, cluster: { server: "https://127.0.0.1:{{port}}", certificate-authority: "{{account.Write("ca.crt", authority.Pem)}}" } }]
            """));
    }

    public ConcurrentQueue<string> Requests { get; } = new();

    public string AccountFolder => account.Path;

    public Task StartAsync() => app.StartAsync();

    public async ValueTask DisposeAsync()
    {
        replaced.ToList().ForEach(variable => Environment.SetEnvironmentVariable(variable.Key, variable.Value));
        await app.DisposeAsync();
        authority.Dispose();
        account.Dispose();
    }

    private void Set(string name, string value)
    {
        replaced[name] = Environment.GetEnvironmentVariable(name);
        Environment.SetEnvironmentVariable(name, value);
    }
}
