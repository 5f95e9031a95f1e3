using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Queries;

/// <summary>A question about scores, diagrams or pairs. <see cref="QueryParser"/> makes one from flags or HTTP parameters.</summary>
public sealed record Query
{
    public string[] Models { get; init; } = [];

    public string[] Variables { get; init; } = [];

    public Selection Selection { get; init; } = new();

    /// <summary>Seconds.</summary>
    public int? Window { get; init; }

    public GroupColumn[] By { get; init; } = [new(GroupBy.Lead, "lead")];

    public string[] Scores { get; init; } = [];

    public Threshold[] Thresholds { get; init; } = [];

    public double[] Edges { get; init; } = [];

    /// <summary>Window sizes of compared fields, in cells.</summary>
    public int[] Scales { get; init; } = [];

    public string? Reference { get; init; }

    public double? Confidence { get; init; }

    public bool Equalize { get; init; }

    public bool ObservationUncertainty { get; init; }

    public int? Bins { get; init; }

    public bool Members { get; init; }
}

/// <summary>A query is wrong or beyond a limit; the message names the parameter and the cure.</summary>
public sealed class QueryException(string message) : Exception(message);
