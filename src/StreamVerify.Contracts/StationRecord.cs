namespace StreamVerify.Contracts;

/// <summary>Where a station is, and the tags to filter or group it by. A later record replaces an earlier one whole.</summary>
public sealed record StationRecord(string Station)
{
    /// <summary>Degrees north.</summary>
    public double? Lat { get; init; }

    /// <summary>Degrees east.</summary>
    public double? Lon { get; init; }

    /// <summary>Metres above sea level.</summary>
    public double? Elevation { get; init; }

    public string? Name { get; init; }

    public IReadOnlyDictionary<string, string> Tags { get; init; } = new Dictionary<string, string>();

    public long Revision { get; init; }
}
