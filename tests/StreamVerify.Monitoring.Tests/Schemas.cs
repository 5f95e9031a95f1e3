using System.Collections.Concurrent;
using System.Text.Json;
using Json.Schema;
using YamlDotNet.RepresentationModel;

namespace StreamVerify.Monitoring.Tests;

/// <summary>Each topic's schema, reached through the AsyncAPI document.</summary>
internal static class Schemas
{
    private static readonly ConcurrentDictionary<string, Lazy<JsonSchema>> Loaded = new();

    public static YamlMappingNode Channels { get; } = ReadChannels();

    public static string FileOf(string topic)
    {
        var message = Channels[topic]["messages"]["record"];
        return Path.Combine(Shared.Root, "docs", (string)message[topic == "dead-letters" ? "headers" : "payload"]["$ref"]);
    }

    public static bool Accept(string topic, string json)
    {
        using var document = JsonDocument.Parse(json);
        return Loaded.GetOrAdd(topic, _ => new(() => JsonSchema.FromFile(FileOf(topic)))).Value
            .Evaluate(document.RootElement, new EvaluationOptions { RequireFormatValidation = true }).IsValid;
    }

    /// <summary>For what StreamVerify writes: the schema must also name every field.</summary>
    public static void Check(string topic, string json)
    {
        Assert.True(Accept(topic, json), json);
        using var schema = JsonDocument.Parse(File.ReadAllText(FileOf(topic)));
        using var message = JsonDocument.Parse(json);
        Assert.All(message.RootElement.EnumerateObject(), field =>
            Assert.True(schema.RootElement.GetProperty("properties").TryGetProperty(field.Name, out _), field.Name));
    }

    private static YamlMappingNode ReadChannels()
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(File.ReadAllText(Path.Combine(Shared.Root, "docs", "asyncapi.yaml"))));
        return (YamlMappingNode)yaml.Documents[0].RootNode["channels"];
    }
}
