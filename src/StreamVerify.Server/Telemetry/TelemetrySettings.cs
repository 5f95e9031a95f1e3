namespace StreamVerify.Server.Telemetry;

/// <summary>Where telemetry is pushed. Each setting comes before the standard variable of the same meaning.</summary>
public sealed class TelemetrySettings
{
    /// <summary>The collector's base address. Without one, nothing is sent anywhere.</summary>
    public string? OtlpEndpoint { get; set; }

    /// <summary><c>http/protobuf</c> or <c>grpc</c>.</summary>
    public string? OtlpProtocol { get; set; }
}
