using System.Text.Json;
using System.Text.Json.Serialization;

namespace StreamVerify.Contracts;

/// <summary>The JSON of <see cref="AlertRecord"/> and <see cref="ScoreRecord"/>: names and choices in snake case.</summary>
public static class OutgoingJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static byte[] Write<T>(T record) => JsonSerializer.SerializeToUtf8Bytes(record, Options);

    /// <exception cref="JsonException">The bytes are not such a record.</exception>
    public static T Read<T>(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException("Expected a record but found null.");

    /// <summary>How a choice is spelt in JSON and in YAML.</summary>
    public static string NameOf(Enum choice) => JsonNamingPolicy.SnakeCaseLower.ConvertName(choice.ToString());
}
