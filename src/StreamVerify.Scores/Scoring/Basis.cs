namespace StreamVerify.Scores;

/// <summary>What a family's formulas work on, read once from a summary.</summary>
internal abstract class Statistics
{
    public long N { get; protected init; }
}

/// <summary>A request, and one of its events for the scores that go by threshold.</summary>
internal readonly record struct Scope(ScoreRequest Request, Event Event, int EventIndex)
{
    public Resolution Resolution => Request.Resolution;

    public static Scope[] PerEvent(ScoreRequest request) =>
        [.. SummaryPlan.Ordered(request.Events).Select((@event, index) => new Scope(request, @event, index))];
}

/// <summary>How to get statistics out of a summary, and the parts that the summary must hold for it.</summary>
internal sealed record Reading(Func<Summary, Statistics> Read, params PartRule[] Rules)
{
    public bool Moments { get; init; }

    public Event? Table { get; init; }

    public bool KeepsPairs => Rules.Any(rule => rule.KeepsPairs);

    public static SummaryPlan Plan(IReadOnlyCollection<Reading> readings) => new(
        readings.Any(reading => reading.Moments),
        readings.Select(reading => reading.Table).OfType<Event>(),
        readings.SelectMany(reading => reading.Rules));

    public static Reading Of<TPart>(PartRule rule, Func<TPart, Statistics> read)
        where TPart : Part => new(summary => read(summary.Part<TPart>(rule)), rule);

    public bool HasCases(Summary summary) => Rules.Length == 0 ? summary.Moments.N > 0 : summary.Holds(Rules[0]);
}

/// <summary>What a set of scores has in common: when they apply, and the statistics that they are computed from.</summary>
internal abstract record Basis
{
    public const string NeedsThreshold = "needs a threshold: add threshold=>=1";

    public required string Family { get; init; }

    /// <summary>Null when the scores apply to a request, else what it lacks. The need for a threshold is checked apart.</summary>
    public required Func<ScoreRequest, string?> Lacks { get; init; }

    public required Func<Scope, Reading> Reading { get; init; }

    /// <summary>The statistics that the sample's own climatology would have earned, where that makes sense.</summary>
    public Func<Scope, Reading>? Climate { get; init; }

    public bool PerEvent { get; init; }

    /// <summary>The method whose sums the scores read, if they are scores of fields.</summary>
    public FieldMethods Method { get; init; }

    public string NoCases { get; init; } = "no pairs";

    public string? Missing(ScoreRequest request) => Lacks(request) ?? (PerEvent && request.Events.Length == 0 ? NeedsThreshold : null);
}

internal sealed record Basis<T> : Basis
    where T : Statistics
{
    public ScoreDefinition Score(string name, Scale scale, string summary, string formula, string source, Func<T, Estimate> value) =>
        new(this, name, scale, summary, formula, source, (statistics, rows) => rows.Add(value((T)statistics)));

    /// <summary>A score with a row for each category, level, rank or the like.</summary>
    public ScoreDefinition Rows(
        string name, Scale scale, string summary, string formula, string source, Func<T, IEnumerable<Estimate>> values) =>
        new(this, name, scale, summary, formula, source, (statistics, rows) => rows.AddRange(values((T)statistics)));
}
