using System.CommandLine;
using System.Text;
using System.Text.Json;
using StreamVerify.Cli.Input;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;
using StreamVerify.Server.Api;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

/// <summary>Writes scores or pairs, from files or from a server, in the formats of other tools.</summary>
internal sealed class ExportCommand
{
    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    private readonly Argument<string> what = new("what")
    {
        Description = "scores or pairs as Parquet, CSV or JSON; verif for verif's text; met for MET's .stat lines.",
    };

    private readonly Option<string> output = new("--output")
    {
        Description = "The file to write; - is standard output.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<string> url = ServerClient.UrlOption();
    private readonly Option<string> config = ServeCommand.ConfigOption();

    private readonly Option<string[]> lines = new("--line-type")
    {
        Description = $"For met: some of {string.Join(", ", StatWriter.LineTypes)}. The default is all but MPR.",
        HelpName = "TYPE",
    };

    private readonly Option<bool> pool = new("--pool")
    {
        Description = "For met: one line for all valid times of a lead, not one for each.",
        Arity = ArgumentArity.Zero,
    };

    private readonly Command command = new("export", "Write scores or pairs as Parquet, verif text or MET .stat lines.");
    private readonly InputOptions inputs;
    private readonly QueryOptions query;

    private ExportCommand()
    {
        command.Add(what.AcceptOnlyFromAmong("scores", "pairs", "verif", "met"));
        foreach (var option in (Option[])[output, url, config, lines, pool])
        {
            command.Add(option);
        }

        (inputs, query) = (new InputOptions(command, withPairs: true), new QueryOptions(command, withFormat: false));
        command.SetAction(RunAsync);
    }

    public static Command Create() => new ExportCommand().command;

    private static IEnumerable<string> Items(IEnumerable<string> lists) => lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));

    private static void WriteNotes(IEnumerable<string> notes) => notes.ToList().ForEach(Console.Error.WriteLine);

    private static async Task<ExportContext> AskServerAsync(string address, Question question, Stream spool, CancellationToken cancellation)
    {
        using var client = new ServerClient(address);
        var format = question.Format.ToString().ToLowerInvariant();
        WriteNotes(await client.GetAsync(
            question.IsScores ? "v1/scores" : "v1/pairs", [.. question.Parameters, new("format", format)], spool, cancellation));
        var (stations, catalog) = (await GetAsync<StationsReply>("v1/stations"), await GetAsync<Catalog>("v1/catalog"));
        return new ExportContext(stations.Rows.ToDictionary(station => station.Station),
            catalog.Variables.ToDictionary(entry => entry.Name, entry => entry.Unit));

        async Task<T> GetAsync<T>(string route)
        {
            using var reply = new MemoryStream();
            await client.GetAsync(route, [], reply, cancellation);
            return JsonSerializer.Deserialize<T>(reply.ToArray(), Json)!;
        }
    }

    private static async Task<ExportContext> AskRunnerAsync(QueryRunner runner, Question question, Stream spool, CancellationToken cancellation)
    {
        await using var text = new StreamWriter(spool, new UTF8Encoding(false), leaveOpen: true);
        var asked = QueryParser.Parse(question.Parameters);
        if (question.IsScores)
        {
            var scores = await runner.ScoresAsync(asked, cancellation);
            ResultWriter.Write(scores, question.Format, text);
            WriteNotes(scores.Notes);
        }
        else
        {
            await PairOutput.WriteAsync(await runner.PairsAsync(asked, cancellation), question.Format, text.WriteAsync, WriteNotes, cancellation);
        }

        return new ExportContext(
            (await runner.StationsAsync(cancellation)).Stations.ToDictionary(station => station.Station),
            (await runner.CatalogAsync(cancellation)).Variables.ToDictionary(entry => entry.Name, entry => entry.Unit));
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (kind, path, files, report) = (parsed.GetRequiredValue(what), parsed.GetRequiredValue(output), inputs.Files(parsed), new InputReport());
        var (parameters, extension) = (query.Parameters(parsed), Path.GetExtension(path).ToLowerInvariant());
        QueryParser.Parse(parameters);
        var met = kind == "met" ? MetOptions(parsed, parameters) : null;
        Check(parsed, files, path);
        if (kind is "scores" or "pairs" && path != "-" && extension is not (".parquet" or ".csv" or ".json"))
        {
            throw new CommandException("--output: end the name with .parquet, .csv or .json.", Exit.WrongUsage);
        }

        if (kind is "verif" or "met")
        {
            parameters = [.. parameters.Where(parameter => parameter.Key != "members" && (met is null || parameter.Key != "threshold")),
                new("members", "true")];
        }

        // The answer is kept on disk, since each writer needs to see all of it before its first line.
        await using var spool = Scratch();
        var question = new Question(
            kind == "scores", parameters, extension == ".json" && kind is "scores" or "pairs" ? OutputFormat.Json : OutputFormat.Csv);
        var context = parsed.GetValue(url) is { } address
            ? await AskServerAsync(address, question, spool, cancellation)
            : await AskRunnerAsync(await OfflineEngine.LoadAsync(SettingsLoader.Load(parsed.GetValue(config)), files, report, cancellation),
                question, spool, cancellation);
        var table = new ResultFile(spool);
        if (question.Format == OutputFormat.Csv && !table.Rows().Any())
        {
            throw new CommandException($"There is nothing to export, so {path} was not written.");
        }

        // An earlier file of that name is kept unless the new one is whole.
        await using var whole = kind is "scores" or "pairs" && extension != ".parquet" ? null : Scratch();
        await (whole is null ? Task.CompletedTask : kind switch
        {
            "met" => Task.Run(() => StatWriter.Write(table, context, met!, whole, report.Warn), cancellation),
            "verif" => Task.Run(() => VerifWriter.Write(table, context, whole, report.Warn), cancellation),
            _ => ParquetResults.WriteAsync(table, whole, cancellation),
        });
        await using var target = path == "-" ? Console.OpenStandardOutput() : File.Create(path);
        (whole ?? spool).Position = 0;
        await (whole ?? spool).CopyToAsync(target, cancellation);
        return report.Finish(files.SkipBad);

        static FileStream Scratch() =>
            new(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
    }

    private void Check(ParseResult parsed, InputFiles files, string path)
    {
        var hasPairs = files.Pairs.Length > 0 || (files.Of(InputKind.Forecasts).Length > 0 && files.Of(InputKind.Observations).Length > 0);
        if (parsed.GetValue(url) is null ? !hasPairs : !files.IsEmpty)
        {
            throw new CommandException("Give --url, or --forecasts and --observations, or a file of matched pairs.", Exit.WrongUsage);
        }

        if (path != "-" && (path == "" || files.Paths.Any(input => Path.GetFullPath(input) == Path.GetFullPath(path))
            || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))))
        {
            throw new CommandException($"--output: '{path}' is one of the input files, or its folder does not exist.", Exit.WrongUsage);
        }
    }

    private StatOptions MetOptions(ParseResult parsed, List<KeyValuePair<string, string>> parameters)
    {
        var given = parameters.ToLookup(parameter => parameter.Key, parameter => parameter.Value);
        var types = Items(parsed.GetValue(lines) ?? []).Select(type => type.ToUpperInvariant()).ToArray();
        if (types.Except(StatWriter.LineTypes).FirstOrDefault() is { } unknown)
        {
            throw new CommandException($"--line-type: '{unknown}' is not one of {string.Join(", ", StatWriter.LineTypes)}.", Exit.WrongUsage);
        }

        if (((string[])["by", "score", "reference", "edges"]).FirstOrDefault(given.Contains) is { } unused)
        {
            throw new CommandException(
                $"--{unused} does not apply to MET's lines, which are by model, variable, lead and valid time.", Exit.WrongUsage);
        }

        return new StatOptions(
            types.Length > 0 ? types : [.. StatWriter.LineTypes.Except(["MPR"])],
            [.. Items(given["threshold"]).Select(text => Threshold.TryParse(text, out var threshold) ? threshold
                : throw new CommandException($"--threshold: {Threshold.Spellings}.", Exit.WrongUsage))],
            parsed.GetValue(pool),
            given["ci"].Select(level => Math.Round(1 - double.Parse(level, provider: null), 10)).DefaultIfEmpty(0.05).Last(),
            given["bins"].Select(count => int.Parse(count, provider: null)).DefaultIfEmpty(10).Last());
    }

    private sealed record Question(bool IsScores, List<KeyValuePair<string, string>> Parameters, OutputFormat Format);

    private sealed record Catalog(Variable[] Variables);

    private sealed record Variable(string Name, string? Unit);
}
