using StreamVerify.Engine.Downstream;
using StreamVerify.Pipeline.Monitoring;

namespace StreamVerify.Server.Configuration;

public sealed partial class ServerSettings
{
    public MonitoringSettings Monitoring { get; set; } = new();

    public DownstreamSettings Downstream { get; set; } = new();
}
