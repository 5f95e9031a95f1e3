using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PublicApiGenerator;

namespace StreamVerify.Cli.Tests.Compatibility;

/// <summary>
/// What programs are written against may grow, but nothing recorded under Released may go. With RECORD_RELEASE=1,
/// a run that passes adds what is new to the record.
/// </summary>
public class InterfaceTests
{
    public static string Released(string name) => Path.Combine(Shared.Root, "tests", "StreamVerify.Cli.Tests", "Compatibility", "Released", name);

    public static bool IsRecording => Environment.GetEnvironmentVariable("RECORD_RELEASE") == "1";

    [Theory]
    [InlineData(typeof(Scores.Summary))]
    [InlineData(typeof(Contracts.RecordDecoder))]
    public void The_libraries_keep_every_public_member(Type library) => AssertKept(
        library.Assembly.GetName().Name + ".txt",
        library.Assembly.GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false }),
        Members);

    [Fact]
    public async Task The_http_api_keeps_every_route_parameter_and_field()
    {
        using var folder = new TemporaryFolder();
        await using var server = await ServerProcess.StartAsync("serve", "--data", folder.Path);
        AssertKept(
            "openapi.json",
            (await server.GetJsonAsync("/openapi/v1.json")).ToJsonString(new() { WriteIndented = true }),
            text => Facts(JsonNode.Parse(text), ""));
    }

    [Fact]
    public async Task The_commands_keep_every_flag()
    {
        var commands = Regex.Matches((await Tool.RunAsync("--help")).Success.Split("Commands:")[1], @"^  ([a-z]+)", RegexOptions.Multiline)
            .Select(match => match.Groups[1].Value);
        var lines = new List<string>();
        foreach (var command in commands)
        {
            var flags = Regex.Matches((await Tool.RunAsync(command, "--help")).Success, @"^  (--[a-z-]+)", RegexOptions.Multiline)
                .Select(match => match.Groups[1].Value);
            lines.Add(string.Join(' ', flags.Prepend(command)));
        }

        AssertKept(
            "commands.txt",
            string.Join('\n', lines),
            text => text.Split('\n').Select(line => line.Split(' ')).SelectMany(words => words.Select(word => $"{words[0]} {word}")));
    }

    [Fact]
    public void Every_score_and_diagram_keeps_its_name() => AssertKept(
        "scores.txt",
        string.Join(
            '\n',
            Scores.ScoreCatalog.All.Select(score => score.Name)
                .Concat(Scores.Diagrams.All.Select(diagram => $"{diagram.Name}: {string.Join(' ', diagram.Columns)}"))),
        text => text.Split('\n'));

    private static void AssertKept(string name, string current, Func<string, IEnumerable<string>> facts)
    {
        var path = Released(name);
        if (!IsRecording || File.Exists(path))
        {
            var released = facts(File.ReadAllText(path).TrimEnd()).ToList();
            Assert.NotEmpty(released);
            Assert.Empty(released.Except(facts(current.TrimEnd())));
        }

        if (IsRecording)
        {
            File.WriteAllText(path, current.TrimEnd() + "\n");
        }
    }

    /// <summary>Each line, after the declarations that enclose it.</summary>
    private static IEnumerable<string> Members(string source)
    {
        var enclosing = new List<string>();
        foreach (var line in source.Split('\n').Where(line => line.Trim() is not ("" or "{" or "}")))
        {
            enclosing = [.. enclosing.Take((line.Length - line.TrimStart().Length) / 4)];
            yield return string.Join(" / ", enclosing.Append(line.Trim()));
            enclosing.Add(line.Split(" : ")[0].Trim());
        }
    }

    /// <summary>Each leaf with its path, whatever the order of lists, and without the prose.</summary>
    private static IEnumerable<string> Facts(JsonNode? node, string path) => node switch
    {
        JsonObject fields => fields.Where(field => !(field.Key is "description" or "summary" && field.Value is JsonValue) && field.Key != "example")
            .SelectMany(field => Facts(field.Value, $"{path}/{field.Key}")).Prepend(path),
        JsonArray items => items.SelectMany(item => Facts(item, $"{path}[{(item as JsonObject)?["name"]}]")),
        _ => [$"{path}={node}"],
    };
}
