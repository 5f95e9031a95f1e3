using System.Diagnostics;
using System.Text.RegularExpressions;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Tests;

/// <summary>Keeps the README and the manual true.</summary>
public class ManualTests
{
    private static readonly string[] Pages = [Path.Combine(Shared.Root, "README.md"), .. Directory.GetFiles(Path.Combine(Shared.Root, "docs"), "*.md")];

    [Fact]
    public async Task The_readme_examples_print_what_they_show()
    {
        using var folder = new TemporaryFolder();
        await using var server = await ServerProcess.StartAsync("serve", "--data", folder.Path);
        var examples = Regex.Matches(await File.ReadAllTextAsync(Pages[0]), "<!-- tested -->\n```sh\n(.*?)```\n\n```\n(.*?)```", RegexOptions.Singleline);
        Assert.NotEmpty(examples);
        foreach (Match example in examples)
        {
            var script = "set -e; streamverify() { dotnet \"$TOOL\" \"$@\"; }\n" + example.Groups[1].Value.Replace("http://127.0.0.1:8080", server.Url);
            var start = new ProcessStartInfo("bash", ["-c", script])
            {
                WorkingDirectory = folder.Path,
                Environment = { ["TOOL"] = Tool.StartInfo([]).ArgumentList[0] },
            };
            Assert.Equal(example.Groups[2].Value, (await Tool.RunAsync(start)).Success);
        }
    }

    [Fact]
    public void The_example_configuration_loads()
    {
        using var folder = new TemporaryFolder();
        var yaml = Regex.Match(Page("configuration.md"), "```yaml\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;
        Assert.Equal("degC", new Rulebook(SettingsLoader.Load(folder.Write("c.yaml", yaml), new Dictionary<string, string>())).For("t2m").Unit);
    }

    [Fact]
    public void Every_query_parameter_is_documented() =>
        Assert.All(QueryParser.Parameters, parameter => Assert.Contains($"`{parameter.Name}`", Page("queries.md")));

    [Fact]
    public void Links_lead_somewhere_and_every_page_is_in_the_readme()
    {
        var links = Pages.SelectMany(page => Regex.Matches(File.ReadAllText(page), @"\]\((?!http|#)([^)#]+)")
            .Select(link => (Page: page, Target: Path.GetFullPath(link.Groups[1].Value, Path.GetDirectoryName(page)!)))).ToList();
        Assert.All(links, link => Assert.True(Path.Exists(link.Target), $"{link.Page} links to {link.Target}"));
        Assert.Empty(Pages[1..].Except(links.Where(link => link.Page == Pages[0]).Select(link => link.Target)));
    }

    private static string Page(string name) => File.ReadAllText(Path.Combine(Shared.Root, "docs", name));
}
