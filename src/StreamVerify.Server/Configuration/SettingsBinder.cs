using System.Collections;
using System.Globalization;
using System.Text.Json;
using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace StreamVerify.Server.Configuration;

/// <summary>
/// Lays a YAML tree over settings objects. Unlike a plain deserialiser it merges, and answers a wrong key with the right one.
/// </summary>
internal sealed class SettingsBinder(Func<YamlNode, string> placeOf, bool fromEnvironment)
{
    public static string KeyOf(string propertyName) => JsonNamingPolicy.SnakeCaseLower.ConvertName(propertyName);

    public object? Bind(YamlNode node, Type type, object? current, string path)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (node is YamlScalarNode { Style: ScalarStyle.Plain or ScalarStyle.Any, Value: null or "" or "~" or "null" })
        {
            return current;
        }

        if (type.IsValueType || type == typeof(string))
        {
            return node is YamlScalarNode { Value: { } text }
                ? Scalar(node, text, type, path)
                : throw Wrong(node, $"{path} takes a single value, not a list or a block.");
        }

        if (type.IsAssignableTo(typeof(IList)))
        {
            return List(node, type, path);
        }

        var target = current ?? Activator.CreateInstance(type)!;
        foreach (var (key, value) in node as YamlMappingNode
            ?? throw Wrong(node, $"{(path == "" ? "The file" : path)} takes a block of 'key: value' lines."))
        {
            var name = (key as YamlScalarNode)?.Value ?? throw Wrong(key, "A key must be plain text.");
            if (target is IDictionary entries)
            {
                var itemType = type.GenericTypeArguments[1];

                // The names of Kafka's properties have dots, which a shell does not allow.
                name = fromEnvironment && itemType == typeof(string) ? name.ToLowerInvariant().Replace('_', '.') : name;
                entries[name] = Bind(value, itemType, entries[name], $"{path}.{name}")
                    ?? (itemType == typeof(string) ? "" : Activator.CreateInstance(itemType));
            }
            else
            {
                SetProperty(target, key, fromEnvironment ? name.ToLowerInvariant() : name, value, path == "" ? "" : path + ".");
            }
        }

        return target;
    }

    private void SetProperty(object target, YamlNode key, string name, YamlNode value, string prefix)
    {
        var properties = target.GetType()
            .GetProperties()
            .Where(property => property.SetMethod?.IsPublic ?? false)
            .ToDictionary(property => KeyOf(property.Name));
        var property = properties.GetValueOrDefault(name)
            ?? throw Wrong(key, $"There is no setting '{prefix}{name}'.{Spelling.Suggest(name, properties.Keys)}");
        property.SetValue(target, Bind(value, property.PropertyType, property.GetValue(target), prefix + name));
    }

    private IList List(YamlNode node, Type type, string path)
    {
        var list = (IList)Activator.CreateInstance(type)!;
        var items = node switch
        {
            YamlSequenceNode sequence => sequence.Children,
            YamlScalarNode { Value: { } text } when fromEnvironment =>
                text.Trim('[', ']').Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(YamlNode (item) => new YamlScalarNode(item.Trim('"'))),
            _ => [node],
        };
        foreach (var item in items)
        {
            list.Add(Bind(item, type.GenericTypeArguments[0], null, path) ?? throw Wrong(item, $"{path} has an empty item."));
        }

        return list;
    }

    private object Scalar(YamlNode node, string text, Type type, string path)
    {
        var names = type.IsEnum ? Enum.GetNames(type).ToDictionary(KeyOf) : null;
        (object? Value, string Cure) parsed = type switch
        {
            _ when type == typeof(string) => (text, ""),
            _ when type == typeof(bool) => (bool.TryParse(text, out var flag) ? flag : null, "write true or false"),
            _ when type == typeof(int) =>
                (int.TryParse(text, CultureInfo.InvariantCulture, out var whole) ? whole : null, "write a whole number"),
            _ when type == typeof(long) =>
                (long.TryParse(text, CultureInfo.InvariantCulture, out var large) ? large : null, "write a whole number"),
            _ when type == typeof(double) =>
                (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null,
                    "write a number"),
            _ when type == typeof(Threshold) => (Threshold.TryParse(text, out var threshold) ? threshold : null, Threshold.Spellings),
            _ when type == typeof(TimeSpan) =>
                (Leads.TryParse(text, out var seconds, out _) ? TimeSpan.FromSeconds(seconds) : null,
                    "write a duration such as 10m, 6h or 2d"),
            _ => (names!.TryGetValue(text, out var name) ? Enum.Parse(type, name) : null, $"write {string.Join(" or ", names.Keys)}"),
        };
        return parsed.Value ?? throw Wrong(node, $"{path} cannot be '{text}'; {parsed.Cure}.");
    }

    private SettingsException Wrong(YamlNode node, string message) => new($"{placeOf(node)}: {message}");
}
