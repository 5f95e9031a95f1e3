namespace StreamVerify.Contracts;

/// <summary>Takes pairs that are already matched. Each counts once, even if it repeats the identity of another.</summary>
public interface IPairSink
{
    /// <summary>Takes the forecast for one station and lead, and its observation; or keeps neither and says why.</summary>
    Refusal? Add(in ValueBlock forecast, in ValueBlock observation);
}
