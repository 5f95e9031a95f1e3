using System.Diagnostics.Tracing;
using Microsoft.Extensions.Logging;

namespace StreamVerify.Server.Telemetry;

/// <summary>Logs, now and then, that the collector is not taking telemetry. The exporter tells only an event source.</summary>
internal sealed partial class ExportFailures(ILogger<ExportFailures> log) : EventListener
{
    private const long QuietMilliseconds = 10 * 60_000;
    private long quietUntil;

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "OpenTelemetry-Exporter-OpenTelemetryProtocol")
        {
            EnableEvents(eventSource, EventLevel.Warning);
        }
    }

    // The event's payload is left out, since it may quote headers.
    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        var (now, until) = (Environment.TickCount64, Interlocked.Read(ref quietUntil));
        if (now >= until && Interlocked.CompareExchange(ref quietUntil, now + QuietMilliseconds, until) == until)
        {
            LogFailure(log, eventData.EventName);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Telemetry is not reaching the collector ({Cause}). Check the OTLP endpoint, protocol and headers.")]
    private static partial void LogFailure(ILogger log, string? cause);
}
