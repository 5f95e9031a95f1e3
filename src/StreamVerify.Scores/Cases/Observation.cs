namespace StreamVerify.Scores;

/// <summary>What was observed at one place and time, in ticks and billionths. Meant to be cleared and reused.</summary>
public sealed class Observation
{
    public long? Value { get; set; }

    public string? Label { get; set; }

    /// <summary>The standard deviation of the report's error. Used only with <see cref="ScoreRequest.ObservationUncertainty"/>.</summary>
    public long? ErrorSd { get; set; }

    /// <summary>How likely it is that each event happened. Used only with <see cref="ScoreRequest.ObservationUncertainty"/>.</summary>
    public List<(Event Event, int Probability)> Probabilities { get; } = [];

    public Wind? Wind { get; set; }

    public void Clear()
    {
        Value = null;
        Label = null;
        ErrorSd = null;
        Wind = null;
        Probabilities.Clear();
    }
}
