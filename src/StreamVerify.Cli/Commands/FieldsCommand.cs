using System.CommandLine;
using StreamVerify.Cli.Fields;
using StreamVerify.Cli.Input;
using StreamVerify.Cli.Report;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Formats;
using StreamVerify.Formats.FieldPairs;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Scores;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

/// <summary>The command that verifies gridded fields.</summary>
internal sealed class FieldsCommand
{
    /// <summary>The parts of a query that say what to compute. The rest select and group results.</summary>
    private static readonly string[] Computing = ["model", "variable", "threshold", "scale", "score"];

    private readonly Command command = new("fields", "Verify gridded fields by neighbourhood, scale and rain area, or publish their sums.");
    private readonly Option<string> url = ServerClient.UrlOption();
    private readonly Option<string> kafka = new("--kafka") { HelpName = "HOST:PORT", Description = "The brokers to publish the sums to." };
    private readonly Option<string> config = ServeCommand.ConfigOption();
    private readonly Option<string> page = ReportWriter.FileOption();
    private readonly Option<bool> areas =
        new("--areas") { Arity = ArgumentArity.Zero, Description = "List each rain area instead of scores." };
    private readonly Option<string> diagram = new("--diagram")
    {
        HelpName = "KIND",
        Description = "Give a diagram's data instead of scores: fss, intensity-scale, cra, performance, reliability and more.",
    };

    private readonly Option<string> domain = new("--domain")
    {
        HelpName = "NAME",
        DefaultValueFactory = _ => "grid",
        Description = "The station that the results go under. Use one name for one grid, mask and set of options.",
    };

    private readonly FieldInputs inputs;
    private readonly MethodOptions methods;
    private readonly QueryOptions queryOptions;

    private FieldsCommand()
    {
        (inputs, methods) = (new(command), new(command));
        Array.ForEach<Option>([areas, diagram, page, domain, url, kafka, config], command.Add);
        queryOptions = new(command);
        command.SetAction(RunAsync);
    }

    public static Command Create() => new FieldsCommand().command;

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var publishes = parsed.GetValue(url) is not null || parsed.GetValue(kafka) is not null;
        var (query, settings, report) = (Check(parsed, publishes), SettingsLoader.Load(parsed.GetValue(config)), new InputReport());
        var rules = new Rulebook(settings);
        var needed = parsed.GetValue(areas) ? FieldMethods.Cra
            : parsed.GetValue(diagram) is { } kind && Diagrams.Find(kind) is { } drawn ? drawn.FieldMethods
            : query.Scores.Aggregate(FieldMethods.None, (all, score) => all | ScoreCatalog.FieldMethodOf(score));
        var (pairs, verifier) = inputs.Open(parsed, query, publishes, report.Warn);
        if (pairs[0].Observations.Count == 0 && query.Scores.Length == 0 && !publishes)
        {
            query = query with { Scores = ["report_csi", "practically_perfect_csi", "relative_csi"] };
        }

        // Fields are compared one at a time, as they are asked for, so that memory does not grow with their number.
        var compared = pairs.Select(pair =>
        {
            cancellation.ThrowIfCancellationRequested();
            var variable = rules.For(pair.First.Name);
            return verifier.Compare(pair, variable.Unit, grid => methods.For(parsed, query, needed, variable, grid, report.Warn));
        });
        var gallery = new FieldGallery();
        compared = parsed.GetValue(page) is null ? compared : compared.Select(gallery.Add);
        var records = compared.Select(field => field.ToRecord(parsed.GetRequiredValue(domain))).OfType<ForecastRecord>();
        if (publishes)
        {
            await PublishAsync(parsed, settings.Kafka, records, report);
            return report.Finish(skipBad: false);
        }

        var runner = parsed.GetValue(areas) ? null : FieldEngine.Load(rules, records);
        var table = runner is null ? new ResultTable(ComparedField.AreaColumns, [.. compared.SelectMany(field => field.AreaRows())])
            : parsed.GetValue(diagram) is { } name ? await runner.DiagramAsync(name, query, cancellation)
            : await runner.ScoresAsync(query, cancellation);
        if (parsed.GetValue(page) is { } path)
        {
            var description = ReportWriter.Describe(inputs.Paths(parsed), queryOptions.Parameters(parsed));
            await gallery.WriteAsync(path, runner!, query, table, description, cancellation);
        }

        await using var output = QueryOptions.OpenOutput();
        ResultWriter.Write(table, queryOptions.Format(parsed), output);
        await output.FlushAsync(cancellation);
        table.Notes.ToList().ForEach(Console.Error.WriteLine);
        return table.Rows.Count > 0 || parsed.GetValue(areas) ? Exit.Done : Exit.Failed;
    }

    private Query Check(ParseResult parsed, bool publishes)
    {
        var parameters = queryOptions.Parameters(parsed);
        if (new Option[] { url, kafka, areas, diagram, page }.Where(option => parsed.GetResult(option) is { Implicit: false }).ToArray()
            is [var a, var b, ..])
        {
            throw new CommandException($"Give {a.Name} or {b.Name}, not both.", Exit.WrongUsage);
        }

        if (parsed.GetValue(page) is { } path)
        {
            ReportWriter.CheckPath(path, inputs.Paths(parsed));
        }

        if ((publishes || parsed.GetValue(areas)) && parameters.Find(parameter => !Computing.Contains(parameter.Key)).Key is { } idle)
        {
            throw new CommandException($"--{idle} applies to scores, so it has no effect with --url, --kafka or --areas.", Exit.WrongUsage);
        }

        return parsed.GetRequiredValue(domain) is { Length: > 0 and <= RecordLimits.NameLength } name && name == name.Trim()
            ? QueryParser.Parse(parameters)
            : throw new CommandException($"--domain takes a name of 1 to {RecordLimits.NameLength} characters.", Exit.WrongUsage);
    }

    private async Task PublishAsync(ParseResult parsed, KafkaSettings settings, IEnumerable<ForecastRecord> records, InputReport report)
    {
        var sent = 0;
        void Send(IRecordSink sink, Action<string> begin)
        {
            foreach (var record in records)
            {
                var name = $"{record.Variable} of {record.Model} issued at {Times.Format(record.Issued.ToUnixTimeSeconds())}";
                begin(name);
                if (sink.Add(record.ToBlock()) is { } refusal)
                {
                    report.Reject(refusal.Code, $"{name}: {refusal.Reason}");
                }
                else
                {
                    sent++;
                }
            }
        }

        if (parsed.GetValue(url) is { } address)
        {
            using var client = new ServerClient(address);
            var publisher = new HttpPublisher(client, report, new ReadPosition());
            Send(publisher, publisher.BeginFile);
            publisher.Flush();
        }
        else
        {
            settings.Brokers = parsed.GetValue(kafka);
            using var publisher = new KafkaRecordPublisher(settings);
            Send(publisher, _ => { });
            await publisher.CompleteAsync();
        }

        await Console.Error.WriteLineAsync($"Sent the sums of {sent} fields.");
    }
}
