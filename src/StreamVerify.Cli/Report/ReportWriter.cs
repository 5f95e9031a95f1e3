using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamVerify.Contracts;
using StreamVerify.Server.Api;
using StreamVerify.Server.Dashboard;

namespace StreamVerify.Cli.Report;

/// <summary>A table, and how the page is to draw it.</summary>
/// <param name="Heading">Sections with the same heading stand together.</param>
/// <param name="Kind">A renderer in the dashboard's report/report.ts. Any other kind is shown as a table.</param>
/// <param name="Name">The key of scores, the reference of a scorecard, the name of a diagram, or the title of a table.</param>
/// <param name="Scope">What was selected, for subtitles.</param>
/// <param name="Table">The data.</param>
internal sealed record ReportSection(string Heading, string Kind, string Name, string Scope, ResultTable Table)
{
    public const string Scores = "scores";
    public const string Map = "map";
    public const string Scorecard = "scorecard";
    public const string Diagram = "diagram";
    public const string Field = "field";
    public const string Plain = "table";

    /// <summary>For the kind <see cref="Field"/>, whose table is the matched rain areas.</summary>
    public FieldPicture? Picture { get; init; }
}

/// <summary>Writes the dashboard's script, its style and the sections' data as one page that asks nothing of the network.</summary>
internal static class ReportWriter
{
    /// <summary>A longer table is left out, with a note, since a browser would labour under it.</summary>
    public const int MaxRows = 100_000;

    // The default encoder escapes <, so no name can close the script element that holds the data.
    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static Option<string> FileOption() =>
        new("--report") { Description = "Also write the dashboard's charts to this self-contained HTML file.", HelpName = "FILE" };

    /// <summary>The lines under a report's title.</summary>
    public static string[] Describe(IEnumerable<string> paths, IEnumerable<KeyValuePair<string, string>> query)
    {
        var asked = string.Join("; ", query.Select(parameter => $"{parameter.Key} {parameter.Value}"));
        return [$"Files: {string.Join(", ", paths.Select(Path.GetFileName))}", $"Query: {(asked == "" ? "all the data" : asked)}"];
    }

    /// <summary>Call it before the work, so that a mistyped path costs nothing.</summary>
    public static void CheckPath(string path, IEnumerable<string> inputs)
    {
        var full = path is "" or "-" ? null : Path.GetFullPath(path);
        var problem = full is null ? "name a file, such as report.html."
            : Directory.Exists(full) ? $"{path} is a folder. Name a file, such as report.html."
            : !Directory.Exists(Path.GetDirectoryName(full)) ? $"the folder of {path} does not exist."
            : inputs.Any(input => input != "" && Path.GetFullPath(input) == full) ? $"{path} is an input, and would be overwritten."
            : null;
        if (problem is not null)
        {
            throw new CommandException($"--report: {problem}", Exit.WrongUsage);
        }
    }

    public static void Write(
        string path, string title, IReadOnlyList<string> description, CatalogReply catalog, IReadOnlyList<ReportSection> sections)
    {
        var needsWorld = sections.Any(section => section.Kind == ReportSection.Map)
            && catalog.Stations.Any(station => station.Lat is not null);
        var data = JsonSerializer.Serialize(
            new
            {
                title,
                description,
                catalog,
                Sections = sections.Select(s => new { s.Heading, s.Kind, s.Name, s.Scope, s.Picture, Table = TableOf(s) }),
                World = needsWorld ? JsonNode.Parse(DashboardFiles.Read(DashboardFiles.World)) : null,
                Licenses = Text(DashboardFiles.Licenses),
            },
            Json);
        var script = Text(DashboardFiles.Script).Replace("</script", "<\\/script", StringComparison.OrdinalIgnoreCase);
        var hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)));
        File.WriteAllText(path, $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; script-src 'sha256-{hash}'; style-src 'unsafe-inline'; img-src data:">
            <title>{WebUtility.HtmlEncode(title)}</title>
            <style>{Text(DashboardFiles.Style)}</style>
            </head>
            <body>
            <noscript>This report needs JavaScript to draw its charts.</noscript>
            <script type="application/json" id="report-data">{data}</script>
            <script>{script}</script>
            </body>
            </html>

            """);
    }

    private static string Text(string name) => Encoding.UTF8.GetString(DashboardFiles.Read(name));

    private static TableReply TableOf(ReportSection section) => section.Table is { Rows.Count: <= MaxRows } table
        ? new([.. table.Rows.Select(row => table.Columns.Zip(row).ToDictionary())], table.Notes)
        : new([], [$"Left out: {section.Name}, with {section.Table.Rows.Count} rows. The limit is {MaxRows}; filter the query."]);
}
