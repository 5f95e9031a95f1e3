using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>The names of the topics.</summary>
public sealed class KafkaTopics
{
    public string Observations { get; set; } = "observations";

    public string Forecasts { get; set; } = "forecasts";

    public string Stations { get; set; } = "stations";

    public string Climatology { get; set; } = "climatology";

    public string Scores { get; set; } = "scores";

    public string Alerts { get; set; } = "alerts";

    public string DeadLetters { get; set; } = "dead-letters";

    internal string Of(RecordKind kind) => kind switch
    {
        RecordKind.Observation => Observations,
        RecordKind.Forecast => Forecasts,
        RecordKind.Station => Stations,
        RecordKind.Climatology => Climatology,
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    internal string[] All() => [Observations, Forecasts, Stations, Climatology, Scores, Alerts, DeadLetters];

    internal bool IsRequired(string topic) => topic == Observations || topic == Forecasts || topic == DeadLetters;
}
