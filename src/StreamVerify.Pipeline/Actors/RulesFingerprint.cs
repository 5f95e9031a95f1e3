using System.Security.Cryptography;
using System.Text.Json;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Actors;

/// <summary>Tells whether two nodes score alike.</summary>
internal static class RulesFingerprint
{
    public const string Cure = "Queries are refused until every node has the same variables, elevation_bands and index.";

    public static string Of(Rulebook rules)
    {
        var settings = rules.Settings;
        var variables = new SortedDictionary<string, VariableSettings>(settings.Variables, StringComparer.Ordinal);

        // Leaving out defaults keeps the fingerprint through an upgrade that adds a setting.
        var json = JsonSerializer.SerializeToUtf8Bytes(
            new object[] { variables, settings.ElevationBands, settings.Index }, WithoutDefaults);
        return Convert.ToHexStringLower(SHA256.HashData(json), 0, 8);
    }

    private static JsonSerializerOptions WithoutDefaults { get; } = new()
    {
        DefaultIgnoreCondition = System.Text.Json.Serialization.JsonIgnoreCondition.WhenWritingDefault,
    };
}
