using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline;
using StreamVerify.Server.Api;
using StreamVerify.Server.Configuration;
using StreamVerify.Server.Dashboard;
using StreamVerify.Server.Monitoring;
using StreamVerify.Server.Security;
using StreamVerify.Server.Telemetry;
using StreamVerify.Storage;

namespace StreamVerify.Server;

/// <summary>A running server: the store, the node's actors, Kafka and HTTP.</summary>
public sealed partial class ServerHost : IAsyncDisposable
{
    private readonly WebApplication app;

    private ServerHost(WebApplication app) => this.app = app;

    public Node Node => app.Services.GetRequiredService<Node>();

    /// <summary>Where the server listens, with the real port in place of a 0.</summary>
    public IReadOnlyList<string> Urls => [.. app.Urls];

    /// <summary>Completes when every tile has first answered.</summary>
    public Task Started => app.Services.GetRequiredService<NodeHealth>().Started;

    /// <summary>Set by SIGTERM or Ctrl+C.</summary>
    public CancellationToken Stopping => app.Lifetime.ApplicationStopping;

    /// <exception cref="SettingsException">The settings are wrong.</exception>
    /// <exception cref="IOException">The address cannot be used.</exception>
    /// <exception cref="Engine.Persistence.StoreException">The store cannot be opened.</exception>
    public static async Task<ServerHost> StartAsync(ServerSettings settings)
    {
        var options = OptionsOf(settings);
        var addresses = new ListenAddresses(settings.Urls);
        var policy = new AccessPolicy(settings.Security, addresses);
        var certificate = HttpsCertificate.Load(settings.Security.Https, addresses);
        var telemetry = new NodeTelemetry(settings.Telemetry);
        var store = settings.Database is { } connection
            ? PostgresStore.Open(connection)
            : SqliteStore.Open(settings.Data ?? ServerSettings.DefaultData);
        ServerHost? host = null;
        try
        {
            host = new ServerHost(Build(settings, new Node(store, options), policy, certificate, telemetry));
            await host.ListenAsync(settings.Urls);
            return host;
        }
        catch
        {
            await (host?.DisposeAsync() ?? store.DisposeAsync());
            throw;
        }
    }

    /// <summary>Drains requests and Kafka, hands off or saves the tiles, and closes the store.</summary>
    public async ValueTask DisposeAsync()
    {
        var store = Node.Store;
        await app.StopAsync();
        await app.DisposeAsync();
        await store.DisposeAsync();
    }

    private static NodeOptions OptionsOf(ServerSettings settings)
    {
        var problem = settings switch
        {
            { Data: not null, Database: not null } => "Give either a data folder or a database, not both.",
            { CacheMegabytes: < 1 } => "cache_megabytes must be at least 1.",
            { MaxBodyMegabytes: < 1 or > 1024 } => "max_body_megabytes must be between 1 and 1024.",
            { MaxQuerySeconds: <= 0 or > 86_400 } => "max_query_seconds must be above 0 and at most 86400.",
            { MaxConnections: < 1 } => "max_connections must be at least 1.",
            _ => null,
        };
        if (settings.Kafka.Brokers is not null)
        {
            settings.Kafka.Validate();
        }

        return problem is not null ? throw new SettingsException(problem) : new NodeOptions(new Rulebook(settings))
        {
            Layout = settings.Tiles?.ToLayout(),
            CacheBytes = (long?)settings.CacheMegabytes << 20,
            Cluster = settings.Cluster,
            Retention = settings.Retention,
            Kafka = settings.Kafka,
        };
    }

    private static WebApplication Build(
        ServerSettings settings, Node node, AccessPolicy policy, HttpsCertificate? certificate, NodeTelemetry telemetry)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ApplicationName = "streamverify" });
        builder.WebHost.UseKestrelCore().UseUrls(settings.Urls).ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = null; // The routes that read a body count it, after decompression.
            kestrel.Limits.MaxRequestLineSize = 256 * 1024;
            kestrel.Limits.MaxConcurrentConnections = settings.MaxConnections;
        });
        if (certificate is not null)
        {
            builder.WebHost.UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel => kestrel.ConfigureHttpsDefaults(certificate.Apply));
        }

        builder.Logging.AddFilter("Microsoft", LogLevel.Warning).AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
            .AddSimpleConsole(
                format => (format.SingleLine, format.TimestampFormat, format.UseUtcTimestamp) = (true, "yyyy-MM-ddTHH:mm:ssZ ", true))
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(45)).AddRoutingCore();
        builder.Services.AddSingleton<QueryRoutes>().AddSingleton<StatusRoutes>()
            .AddSingleton(services => new IngestRoutes(node, settings.MaxBodyMegabytes, services.GetRequiredService<NodeMetrics>()));
        builder.Services.AddSingleton(new TimedQueries(node, settings.MaxQuerySeconds));
        node.AddTo(builder.Services);
        MonitoringSetup.AddTo(builder.Services, settings);
        telemetry.AddTo(builder);

        var app = builder.Build();
        List<Route> routes =
        [
            NodeTelemetry.Start(app),
            .. app.Services.GetRequiredService<IngestRoutes>().Routes,
            .. app.Services.GetRequiredService<QueryRoutes>().Routes,
            .. app.Services.GetRequiredService<StatusRoutes>().Routes,
            .. MonitoringSetup.Routes(app.Services),
            .. DashboardRoutes.Routes,
        ];
        routes.Add(OpenApi.RouteFor(routes));
        app.Use(new ProblemMiddleware(routes, app.Logger).InvokeAsync);
        app.UseRouting();
        app.Use(new AccessMiddleware(policy).InvokeAsync);
        routes.ForEach(route => app.MapMethods(route.Path, [route.Method], route.Handle).WithMetadata(route));
        policy.Warnings.ForEach(warning => LogWarning(app.Logger, warning));
        return app;
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger log, string warning);

    private async Task ListenAsync(string urls)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception problem)
            when (problem is IOException or FormatException or InvalidOperationException
                or System.Net.Sockets.SocketException or ArgumentException)
        {
            // Stopping the tiles while they are still being placed takes ten seconds, and logs warnings that hide the cause.
            await Task.WhenAny(Started, Task.Delay(TimeSpan.FromSeconds(5)));
            throw new IOException(
                $"Cannot listen on {urls}. {problem.Message} Choose another address with --urls, such as http://127.0.0.1:8081.");
        }
    }
}
