namespace StreamVerify.Contracts;

/// <summary>An alert, as the <c>alerts</c> topic, the API and the generic webhook give it. Times are UTC.</summary>
public sealed record AlertRecord
{
    public const string Firing = "firing";
    public const string Resolved = "resolved";

    /// <summary>The version of this format.</summary>
    public int Schema { get; init; } = 1;

    /// <summary>The same from firing to resolving. A later episode of the same fault has another.</summary>
    public required string Id { get; init; }

    public required string Rule { get; init; }

    public required string Kind { get; init; }

    /// <summary><c>critical</c> or <c>warning</c>.</summary>
    public required string Severity { get; init; }

    public required string State { get; init; }

    /// <summary>One sentence: what changed, by how much and since when.</summary>
    public required string Summary { get; init; }

    /// <summary>When the fault began, by the data's clock.</summary>
    public required DateTime Since { get; init; }

    /// <summary>By the wall clock.</summary>
    public required DateTime FiredAt { get; init; }

    public DateTime? ResolvedAt { get; init; }

    public string? Model { get; init; }

    public string? Variable { get; init; }

    public string? Station { get; init; }

    /// <summary>The alert's chart in the dashboard.</summary>
    public required string Link { get; init; }

    public bool Silenced { get; init; }
}
