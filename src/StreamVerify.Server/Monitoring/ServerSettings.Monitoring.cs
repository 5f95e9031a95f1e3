using StreamVerify.Pipeline.Monitoring;

namespace StreamVerify.Server.Configuration;

public sealed partial class ServerSettings
{
    public MonitoringSettings Monitoring { get; set; } = new();
}
