using System.CommandLine;
using StreamVerify.Cli.Input;
using StreamVerify.Cli.Report;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;
using StreamVerify.Server.Api;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

/// <summary>The commands that put a query to files or to a server: <c>score</c>, <c>query</c>, <c>diagram</c> and <c>pairs</c>.</summary>
internal sealed class AskCommands
{
    private static readonly Option<string> ReportFile = ReportWriter.FileOption();

    private readonly Command command;
    private readonly Option<string> url = ServerClient.UrlOption();
    private readonly Option<string> config = ServeCommand.ConfigOption();
    private readonly InputOptions? inputs;
    private readonly QueryOptions query;

    private AskCommands(Command command, bool files, bool server, Func<ParseResult, string> route, Answer answer)
    {
        this.command = command;
        if (server)
        {
            url.Required = !files;
            command.Add(url);
        }

        if (files)
        {
            inputs = new InputOptions(command, withPairs: true);
            command.Add(config);
        }

        query = new QueryOptions(command);
        command.SetAction((parsed, cancellation) =>
            server && parsed.GetValue(url) is { } address
                ? AskServerAsync(parsed, address, route(parsed), cancellation)
                : AskFilesAsync(parsed, answer, cancellation));
    }

    /// <summary>Writes the answer, and says whether it had any rows.</summary>
    private delegate Task<bool> Answer(ParseResult parsed, QueryRunner runner, Query query, OutputFormat format, TextWriter output);

    public static Command Score()
    {
        var command = new Command("score", "Score files, with no server: the same engine and the same numbers.") { ReportFile };
        return new AskCommands(command, files: true, server: false, _ => "", ScoresAsync).command;
    }

    public static Command Query() =>
        new AskCommands(
            new Command("query", "Ask a server for scores."), files: false, server: true, _ => "v1/scores", ScoresAsync).command;

    public static Command Diagram()
    {
        var kind = new Argument<string>("kind") { Description = "The diagram; 'streamverify scores --diagrams' lists them." };
        return new AskCommands(
            new Command("diagram", "Give the data behind a diagram, from files or from a server.") { kind },
            files: true,
            server: true,
            parsed => "v1/diagrams/" + Uri.EscapeDataString(parsed.GetRequiredValue(kind)),
            async (parsed, runner, query, format, output) =>
                Write(await runner.DiagramAsync(parsed.GetRequiredValue(kind), query, default), format, output)).command;
    }

    public static Command Pairs()
    {
        var command = new Command("pairs", "List the matched pairs, from files or from a server.");
        return new AskCommands(command, files: true, server: true, _ => "v1/pairs", PairsAsync).command;
    }

    private static async Task<bool> ScoresAsync(
        ParseResult parsed, QueryRunner runner, Query query, OutputFormat format, TextWriter output) =>
        Write(await runner.ScoresAsync(query, default), format, output);

    private static async Task<bool> PairsAsync(ParseResult parsed, QueryRunner runner, Query query, OutputFormat format, TextWriter output)
    {
        var listing = await runner.PairsAsync(query, default);
        await PairOutput.WriteAsync(listing, format, output.WriteAsync, WriteNotes, default);
        return listing.Any;
    }

    private static bool Write(ResultTable table, OutputFormat format, TextWriter output)
    {
        ResultWriter.Write(table, format, output);
        output.Flush();
        WriteNotes(table.Notes);
        return table.Rows.Count > 0;
    }

    private static void WriteNotes(IEnumerable<string> notes)
    {
        foreach (var note in notes)
        {
            Console.Error.WriteLine(note);
        }
    }

    private async Task<bool> ScoresAndReportAsync(
        ParseResult parsed, QueryRunner runner, Query question, OutputFormat format, TextWriter output)
    {
        var scores = await runner.ScoresAsync(question, default);
        var anyRows = Write(scores, format, output);
        var description = ReportWriter.Describe(inputs!.Files(parsed).Paths, query.Parameters(parsed));
        await ScoreReport.WriteAsync(parsed.GetRequiredValue(ReportFile), runner, question, scores, description, default);
        return anyRows;
    }

    private async Task<int> AskFilesAsync(ParseResult parsed, Answer answer, CancellationToken cancellation)
    {
        var question = QueryParser.Parse(query.Parameters(parsed));
        var files = inputs!.Files(parsed);
        if (files.Pairs.Length == 0 && (files.Of(InputKind.Forecasts).Length == 0 || files.Of(InputKind.Observations).Length == 0))
        {
            throw new CommandException("Give --forecasts and --observations, or a file of matched pairs.", Exit.WrongUsage);
        }

        if (parsed.GetValue(ReportFile) is { } path)
        {
            ReportWriter.CheckPath(path, files.Paths);
            answer = ScoresAndReportAsync;
        }

        var report = new InputReport();
        var runner = await OfflineEngine.LoadAsync(SettingsLoader.Load(parsed.GetValue(config)), files, report, cancellation);
        await using var output = QueryOptions.OpenOutput();
        var anyRows = await answer(parsed, runner, question, query.Format(parsed), output);
        return report.Finish(files.SkipBad) is var code && anyRows ? code : Exit.Failed;
    }

    private async Task<int> AskServerAsync(ParseResult parsed, string address, string route, CancellationToken cancellation)
    {
        var parameters = query.Parameters(parsed);
        QueryParser.Parse(parameters);
        if (inputs?.Files(parsed).IsEmpty == false)
        {
            throw new CommandException("Give --url or files, not both.", Exit.WrongUsage);
        }

        using var client = new ServerClient(address);
        await using var output = Console.OpenStandardOutput();
        var format = query.Format(parsed).ToString().ToLowerInvariant();
        WriteNotes(await client.GetAsync(route, [.. parameters, new("format", format)], output, cancellation));
        return Exit.Done;
    }
}
