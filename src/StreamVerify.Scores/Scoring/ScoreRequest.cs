namespace StreamVerify.Scores;

public enum ReferenceKind
{
    None,

    /// <summary>The best constant forecast, made from the group's own observations.</summary>
    SampleClimatology,

    /// <summary>Another model, persistence or a supplied climatology, given case by case.</summary>
    Cases,
}

/// <summary>What to compute for one model and variable. Plain data; do not change its arrays once it is in use.</summary>
public sealed record ScoreRequest
{
    /// <summary>Names from <see cref="ScoreCatalog"/>. Empty asks for a short set suited to <see cref="Kinds"/>.</summary>
    public string[] Scores { get; init; } = [];

    /// <summary>A name from <see cref="Diagrams"/>, which then takes the place of the scores.</summary>
    public string? Diagram { get; init; }

    /// <summary>At most <see cref="SummaryPlan.MaxEvents"/>.</summary>
    public Event[] Events { get; init; } = [];

    /// <summary>
    /// For fields, the published scales to show, in cells; empty for all. <see cref="Events"/> picks thresholds likewise.
    /// </summary>
    public int[] Scales { get; init; } = [];

    /// <summary>Class edges over a continuous variable. A value on an edge belongs to the class above it.</summary>
    public long[] Edges { get; init; } = [];

    /// <summary>The order of the labels, or the names of the classes. Empty when the labels have no order.</summary>
    public string[] Categories { get; init; } = [];

    public Resolution Resolution { get; init; } = Resolution.Default;

    public ForecastKinds Kinds { get; init; } = ForecastKinds.Value;

    public ReferenceKind Reference { get; init; }

    /// <summary>Whether cases come with <see cref="Case.Climatology"/>.</summary>
    public bool HasClimatology { get; init; }

    /// <summary>The level of the intervals, such as 0.95.</summary>
    public double? Confidence { get; init; }

    /// <summary>How many intervals must hold together at that level.</summary>
    public int Comparisons { get; init; } = 1;

    /// <summary>Whether probability and ensemble scores allow for the error of the observations.</summary>
    public bool ObservationUncertainty { get; init; }

    /// <summary>The error of a report that states none, in ticks.</summary>
    public long? ObservationErrorSd { get; init; }

    /// <summary>The number of bins in a diagram, up to <see cref="Diagrams.MaxBins"/>.</summary>
    public int? Bins { get; init; }

    /// <summary>Only the parts that the scores or the diagram need.</summary>
    /// <exception cref="ArgumentException">A name is unknown, or a setting is out of range.</exception>
    public SummaryPlan Plan() => Diagram is null ? ScoreSheet.Of(this).Plan : Diagrams.Plan(this);

    internal bool Has(ForecastKinds kinds) => (Kinds & kinds) != 0;

    /// <summary>Null when observations are taken as exact.</summary>
    internal long? DefaultErrorSd() => ObservationUncertainty ? ObservationErrorSd ?? 0 : null;
}
