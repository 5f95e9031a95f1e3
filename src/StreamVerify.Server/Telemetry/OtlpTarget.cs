using OpenTelemetry.Exporter;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Server.Telemetry;

/// <summary>
/// The collector of one signal. Left alone, the exporter would fall back to a default address and ignore the per-signal
/// variables.
/// </summary>
internal sealed class OtlpTarget(Uri endpoint, OtlpExportProtocol protocol, string? headers)
{
    public Uri Endpoint => endpoint;

    /// <param name="signal">metrics, traces or logs.</param>
    /// <param name="settings">The node's own settings.</param>
    /// <param name="environment">Gives the standard <c>OTEL_</c> variables.</param>
    /// <returns>Null if the signal is not to be sent.</returns>
    /// <exception cref="SettingsException">The message quotes no value, since an address or header may hold a key.</exception>
    public static OtlpTarget? For(string signal, TelemetrySettings settings, Func<string, string?> environment)
    {
        var upper = signal.ToUpperInvariant();
        string? Variable(string name) => environment($"OTEL_{name}") is { Length: > 0 } value ? value : null;
        string? Option(string name) => Variable($"EXPORTER_OTLP_{upper}_{name}") ?? Variable($"EXPORTER_OTLP_{name}");

        if ((settings.OtlpEndpoint ?? Option("ENDPOINT")) is not { } address || Variable($"{upper}_EXPORTER") == "none")
        {
            return null;
        }

        if (!Uri.TryCreate(address, UriKind.Absolute, out var uri) || uri is not { Scheme: "http" or "https", UserInfo: "" })
        {
            throw new SettingsException(
                "The OTLP endpoint must be an address such as http://collector:4318. Credentials belong in OTEL_EXPORTER_OTLP_HEADERS.");
        }

        var protocol = (settings.OtlpProtocol ?? Option("PROTOCOL")) switch
        {
            null or "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            "grpc" => OtlpExportProtocol.Grpc,
            _ => throw new SettingsException("The OTLP protocol must be http/protobuf or grpc."),
        };
        var headers = Option("HEADERS");
        if (headers is not null && !headers.Split(',').All(header => header.IndexOf('=', StringComparison.Ordinal) > 0))
        {
            throw new SettingsException("The OTLP headers must be NAME=VALUE, or several separated by commas.");
        }

        var isBase = settings.OtlpEndpoint is not null || Variable($"EXPORTER_OTLP_{upper}_ENDPOINT") is null;
        var full = isBase && protocol == OtlpExportProtocol.HttpProtobuf
            ? new UriBuilder(uri) { Path = $"{uri.AbsolutePath.TrimEnd('/')}/v1/{signal}" }.Uri
            : uri;
        return new OtlpTarget(full, protocol, headers);
    }

    public void Apply(OtlpExporterOptions options) => (options.Protocol, options.Endpoint, options.Headers) = (protocol, endpoint, headers);
}
