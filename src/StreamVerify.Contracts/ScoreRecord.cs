namespace StreamVerify.Contracts;

/// <summary>The scores of one group, as the <c>scores</c> topic carries them.</summary>
public sealed record ScoreRecord
{
    /// <summary>The version of this format.</summary>
    public int Schema { get; init; } = 1;

    /// <summary>Of two records with one key, the one with the higher version is the newer.</summary>
    public long Version { get; init; }

    /// <summary>The name of the configured grouping.</summary>
    public required string Grouping { get; init; }

    public required string Model { get; init; }

    public required string Variable { get; init; }

    public string? Unit { get; init; }

    /// <summary>The value of each key that the grouping goes by: a number, a text or null.</summary>
    public required IReadOnlyDictionary<string, object?> Group { get; init; }

    /// <summary>The first valid time of the window; null for all time.</summary>
    public DateTime? From { get; init; }

    /// <summary>The end of the window, not included.</summary>
    public DateTime? To { get; init; }

    public required IReadOnlyList<GroupScore> Scores { get; init; }

    public required IReadOnlyList<GroupSum> Summaries { get; init; }
}

/// <summary>A row of <c>/v1/scores</c>, without the group's keys.</summary>
public sealed record GroupScore(string? Threshold, string Score, double? Value, double? Lower, double? Upper, long N, string? Note);

/// <summary>A sum over <paramref name="N"/> cases. To pool groups, add the sums and the counts of the same name and threshold.</summary>
public sealed record GroupSum(string? Threshold, string Name, double Sum, long N);
