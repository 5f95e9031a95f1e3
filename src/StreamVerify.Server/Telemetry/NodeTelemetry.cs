using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Telemetry;

/// <summary>Joins OpenTelemetry to the server: <c>/metrics</c> always, and OTLP for each signal that has a collector.</summary>
internal sealed class NodeTelemetry(TelemetrySettings settings)
{
    private const string MetricsPath = "/metrics";

    private static readonly string[] Meters =
        [NodeMetrics.MeterName, "Microsoft.AspNetCore.Hosting", "Microsoft.AspNetCore.Server.Kestrel", "System.Runtime"];

    private static readonly HashSet<string> PlatformInstruments =
    [
        "http.server.request.duration", "kestrel.active_connections", "kestrel.rejected_connections",
        "dotnet.process.cpu.time", "dotnet.process.memory.working_set", "dotnet.gc.pause.time", "dotnet.gc.last_collection.heap.size",
    ];

    // The default buckets suit milliseconds.
    private static readonly double[] SecondBuckets = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

    private readonly OtlpTarget? metrics = OtlpTarget.For("metrics", settings, Environment.GetEnvironmentVariable);
    private readonly OtlpTarget? traces = OtlpTarget.For("traces", settings, Environment.GetEnvironmentVariable);
    private readonly OtlpTarget? logs = OtlpTarget.For("logs", settings, Environment.GetEnvironmentVariable);
    private readonly string instance = $"{Environment.MachineName}:{Environment.ProcessId}";

    /// <summary>Starts collecting, which must come before the node starts, and returns the route that serves the metrics.</summary>
    public static Route Start(IApplicationBuilder app)
    {
        var services = app.ApplicationServices;
        _ = (services.GetService<ExportFailures>(), services.GetService<TracerProvider>());
        var provider = services.GetRequiredService<MeterProvider>();
        services.GetRequiredService<NodeMetrics>();
        var scrape = new Lazy<RequestDelegate>(() =>
            string.Equals(Environment.GetEnvironmentVariable("OTEL_SDK_DISABLED"), "true", StringComparison.OrdinalIgnoreCase)
                ? http => Replies.ProblemAsync(http, StatusCodes.Status404NotFound, "OTEL_SDK_DISABLED has turned the metrics off.")
                : app.New().UseOpenTelemetryPrometheusScrapingEndpoint(provider, _ => true, null, null, null).Build());
        return new Route(HttpMethods.Get, MetricsPath, "get_metrics", "Metrics, for Prometheus.", http => scrape.Value(http))
        {
            Produces = ["text/plain"],
        };
    }

    public void AddTo(WebApplicationBuilder builder)
    {
        var services = builder.Services;
        services.AddSingleton<NodeMetrics>().AddSingleton<LedgerWatch>().AddHostedService(
            provider => provider.GetRequiredService<LedgerWatch>());
        services.AddSingleton(_ => BuildMetrics());
        if (traces is not null)
        {
            services.AddSingleton(_ => OpenTelemetry.Sdk.CreateTracerProviderBuilder().SetResourceBuilder(Resource())
                .AddSource(NodeMetrics.MeterName)
                .AddAspNetCoreInstrumentation(options => options.Filter = http => http.Request.Path.StartsWithSegments("/v1"))
                .AddOtlpExporter(traces.Apply).Build());
        }

        if (logs is not null)
        {
            builder.Logging.AddOpenTelemetry(options => options.SetResourceBuilder(Resource()).AddOtlpExporter(logs.Apply)
                .IncludeFormattedMessage = true);
        }

        if ((metrics ?? traces ?? logs) is not null)
        {
            services.AddSingleton<ExportFailures>();
        }
    }

    private static MetricStreamConfiguration? ViewOf(Instrument instrument) => instrument switch
    {
        { Meter.Name: not NodeMetrics.MeterName } when !PlatformInstruments.Contains(instrument.Name) => MetricStreamConfiguration.Drop,
        Histogram<double> { Unit: "s" } => new ExplicitBucketHistogramConfiguration { Boundaries = SecondBuckets },
        _ => null,
    };

    private MeterProvider BuildMetrics()
    {
        var builder = OpenTelemetry.Sdk.CreateMeterProviderBuilder().SetResourceBuilder(Resource()).AddMeter(Meters).AddView(ViewOf)
            .AddPrometheusExporter(options => options.ScopeInfoEnabled = false);
        return (metrics is null ? builder : builder.AddOtlpExporter(metrics.Apply)).Build();
    }

    // The standard variables come last, so that they win.
    private ResourceBuilder Resource() => ResourceBuilder.CreateEmpty().AddTelemetrySdk()
        .AddService("streamverify", serviceVersion: StatusRoutes.Version, serviceInstanceId: instance).AddEnvironmentVariableDetector();
}
