using System.Collections;
using System.Text;
using StreamVerify.Engine.Settings;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace StreamVerify.Server.Configuration;

/// <summary>Reads the optional YAML file, then the environment's overrides.</summary>
public static class SettingsLoader
{
    /// <summary>Two underscores also separate the levels, as in <c>STREAMVERIFY__KAFKA__BROKERS</c>.</summary>
    public const string EnvironmentPrefix = "STREAMVERIFY__";

    public const int MaxFileBytes = 4 << 20;
    public const int MaxDepth = 16;

    public static ServerSettings Load(string? path) => Load(path, Environment.GetEnvironmentVariables());

    /// <exception cref="SettingsException">The message names the file and line, or the variable.</exception>
    public static ServerSettings Load(string? path, IDictionary environment)
    {
        var settings = new ServerSettings();
        if (path is not null && Parse(Read(path), path) is { } root)
        {
            new SettingsBinder(node => $"{path}:{node.Start.Line}", fromEnvironment: false)
                .Bind(root, typeof(ServerSettings), settings, "");
        }

        foreach (var name in environment.Keys.Cast<string>()
            .Where(name => name.StartsWith(EnvironmentPrefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal))
        {
            var node = name[EnvironmentPrefix.Length..].Split("__").Reverse()
                .Aggregate(
                    (YamlNode)new YamlScalarNode((string?)environment[name]),
                    (inner, key) => new YamlMappingNode(new YamlScalarNode(key), inner));
            new SettingsBinder(_ => name, fromEnvironment: true).Bind(node, typeof(ServerSettings), settings, "");
        }

        return settings;
    }

    private static string Read(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var (text, piece) = (new StringBuilder(), new char[4096]);
            while (text.Length <= MaxFileBytes && reader.Read(piece) is var length and > 0)
            {
                text.Append(piece, 0, length);
            }

            return text.Length <= MaxFileBytes
                ? text.ToString()
                : throw new SettingsException($"{path}: a configuration may be at most {MaxFileBytes >> 20} MB.");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new SettingsException($"{path}: the configuration cannot be read. {problem.Message}");
        }
    }

    private static YamlNode? Parse(string text, string path)
    {
        try
        {
            // Building the tree recurses, so the depth is checked on the flat stream of events first.
            var events = new Parser(new StringReader(text));
            for (var depth = 0; events.MoveNext();)
            {
                if (events.Current is ParsingEvent current && (depth += current.NestingIncrease) > MaxDepth)
                {
                    throw new SettingsException($"{path}:{current.Start.Line}: the settings nest more than {MaxDepth} deep.");
                }
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents.Count <= 1
                ? stream.Documents.FirstOrDefault()?.RootNode
                : throw new SettingsException($"{path}: give one YAML document, not several.");
        }
        catch (AnchorNotFoundException problem)
        {
            // The library's message would quote the value, which may be a password.
            throw new SettingsException($"{path}:{problem.Start.Line}: a value that starts with * must be put in quotes.");
        }
        catch (Exception problem) when (problem is YamlException or InvalidOperationException)
        {
            var line = problem is YamlException yaml ? $":{yaml.Start.Line}" : "";
            throw new SettingsException(
                $"{path}{line}: this is not valid YAML. {problem.Message} Indent with spaces, and put a threshold in quotes: \">=1\".");
        }
    }
}
