namespace StreamVerify.Scores;

/// <summary>A forecast with its observation, and what else some scores need.</summary>
public sealed class Case
{
    public Forecast Forecast { get; set; } = new();

    public Observation Observation { get; set; } = new();

    /// <summary>The climate of this place and date: mean as the value, spread, quantiles, and event frequencies as probabilities.</summary>
    public Forecast? Climatology { get; set; }

    /// <summary>The same model's forecast for the same valid time, one run earlier.</summary>
    public Forecast? PreviousRun { get; set; }

    internal bool HasNumbers => Observation.Value.HasValue && Forecast.HasPoint;
}
