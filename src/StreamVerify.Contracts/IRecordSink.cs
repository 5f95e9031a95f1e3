namespace StreamVerify.Contracts;

/// <summary>Takes well-formed records. Each method keeps its record whole and returns null, or keeps none of it and says why.</summary>
public interface IRecordSink
{
    Refusal? Add(in ValueBlock block);

    Refusal? Add(StationRecord station);
}

/// <summary>What a topic, route or file carries.</summary>
public enum RecordKind : byte
{
    Observation,
    Forecast,
    Station,
    Climatology,
}

/// <summary>Why input was refused.</summary>
/// <param name="Code">A short fixed word to count by, such as <c>non_finite</c>.</param>
/// <param name="Reason">The field, the cause and the cure.</param>
public sealed record Refusal(string Code, string Reason);
