using StreamVerify.Engine;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Settings;
using StreamVerify.Pipeline.Clustering;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Pipeline.Monitoring;
using StreamVerify.Server.Security;
using StreamVerify.Server.Telemetry;

namespace StreamVerify.Server.Configuration;

/// <summary>The whole configuration. In YAML each property goes by its name in snake case.</summary>
public sealed class ServerSettings : VerificationSettings
{
    public const string DefaultUrls = "http://127.0.0.1:8080";
    public const string DefaultData = "streamverify-data";

    /// <summary>Where to listen; several are separated by semicolons.</summary>
    public string Urls { get; set; } = DefaultUrls;

    /// <summary>The folder of the embedded store.</summary>
    public string? Data { get; set; }

    /// <summary>A PostgreSQL connection string, in place of <see cref="Data"/>.</summary>
    public string? Database { get; set; }

    public int? CacheMegabytes { get; set; }

    public int MaxBodyMegabytes { get; set; } = 128;

    /// <summary>How long a query may wait and run.</summary>
    public double MaxQuerySeconds { get; set; } = 60;

    /// <summary>Open HTTP connections, event streams included; further ones are closed at once.</summary>
    public int MaxConnections { get; set; } = 1000;

    /// <summary>How long values are kept; null for ever.</summary>
    public TimeSpan? Retention { get; set; }

    public TileSettings? Tiles { get; set; }

    public KafkaSettings Kafka { get; set; } = new();

    public ClusterSettings Cluster { get; set; } = new();

    public SecuritySettings Security { get; set; } = new();

    public TelemetrySettings Telemetry { get; set; } = new();

    public MonitoringSettings Monitoring { get; set; } = new();

    public DownstreamSettings Downstream { get; set; } = new();
}

public sealed class TileSettings
{
    public int StationGroups { get; set; } = TileLayout.Default.Groups;

    /// <summary>The longest lead of each band but the last.</summary>
    public List<TimeSpan> LeadEdges { get; set; } = [.. TileLayout.Default.LeadEdges.Select(seconds => TimeSpan.FromSeconds(seconds))];

    public TileLayout ToLayout() => new(StationGroups, LeadEdges.Select(edge => (int)edge.TotalSeconds));
}
