using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using StreamVerify.Cli.Input;
using StreamVerify.Formats;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

internal sealed class PublishCommand
{
    private readonly Option<string> url = ServerClient.UrlOption();
    private readonly Option<string> kafka = new("--kafka") { Description = "The brokers to send to.", HelpName = "HOST:PORT" };
    private readonly Option<string> config = ServeCommand.ConfigOption();

    private readonly Option<string[]> watch = new("--watch")
    {
        Description = "Follow a folder of forecasts, or observations:DIR, and send what lands in it.",
        HelpName = "DIR",
    };

    private readonly Option<bool> once = new("--watch-once")
    {
        Description = "Send what is new in the folders, then stop.",
        Arity = ArgumentArity.Zero,
    };

    private readonly Option<string> state = new("--watch-state") { Description = "Where to note the files that were sent.", HelpName = "FILE" };
    private readonly Option<double> settle = new("--watch-settle")
    {
        Description = "A file is complete once it has not changed for this long.",
        HelpName = "SECONDS",
        DefaultValueFactory = _ => 10,
    };

    private readonly Option<int> context = new("--watch-context")
    {
        Description = "How many earlier files are read again beside a new one, to difference run totals.",
        HelpName = "FILES",
        DefaultValueFactory = _ => 48,
    };

    public static Command Create() => new PublishCommand().Build();

    private static (InputKind Kind, string Path) Folder(string text)
    {
        var (kind, path) = text.Split(':', 2) is [var name, var rest]
            && Enum.GetValues<InputKind>().Where(kind => TableFlags.KindName(kind) == name).ToArray() is [var named]
            ? (named, rest)
            : (InputKind.Forecasts, text);
        return Directory.Exists(path) ? (kind, Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)))
            : throw new CommandException($"--watch: there is no folder {path}.");
    }

    private Command Build()
    {
        var command = new Command("publish", "Send files to a server or to Kafka.") { url, kafka, config };
        var inputs = new InputOptions(command, withPairs: true);
        foreach (var option in (Option[])[watch, once, settle, state, context])
        {
            command.Add(option);
        }

        command.SetAction(async (parsed, cancellation) =>
        {
            var folders = (parsed.GetValue(watch) ?? []).Select(Folder).OrderBy(folder => folder.Kind == InputKind.Forecasts).ToArray();
            var files = inputs.Files(parsed, moreToCome: folders.Length > 0);
            if (parsed.GetValue(url) is null == parsed.GetValue(kafka) is null || (files.IsEmpty && folders.Length == 0))
            {
                throw new CommandException(
                    "Give either --url or --kafka, and some of --forecasts, --observations, --stations, --climatology, "
                        + "--watch and files of pairs.", Exit.WrongUsage);
            }

            var code = files.IsEmpty ? Exit.Done : await SendAsync(parsed, files);
            return folders.Length == 0 || await WatchAsync(parsed, files, folders, cancellation) ? code : Exit.Failed;
        });
        return command;
    }

    private async Task<int> SendAsync(ParseResult parsed, InputFiles files)
    {
        var report = new InputReport();
        PairSplitter pairs;
        if (parsed.GetValue(url) is { } address)
        {
            using var client = new ServerClient(address);
            var publisher = new HttpPublisher(client, report, files.Position);
            files.Read(publisher, pairs = new PairSplitter(publisher), report, publisher.BeginFile);
            publisher.Flush();
        }
        else
        {
            var settings = SettingsLoader.Load(parsed.GetValue(config)).Kafka;
            settings.Brokers = parsed.GetValue(kafka);
            using var publisher = new KafkaRecordPublisher(settings);
            files.Read(publisher, pairs = new PairSplitter(publisher), report, _ => { });
            await publisher.CompleteAsync();
        }

        pairs.Finish(report);
        await Console.Error.WriteLineAsync($"Sent {report.Accepted} rows.");
        return report.Finish(files.SkipBad);
    }

    private async Task<bool> WatchAsync(ParseResult parsed, InputFiles files, (InputKind Kind, string Path)[] folders, CancellationToken cancellation)
    {
        if (parsed.GetValue(settle) is not (>= 0 and <= 86_400) || parsed.GetValue(context) is < 0 or > 10_000)
        {
            throw new CommandException("--watch-settle takes 0 to 86400 seconds, and --watch-context 0 to 10000 files.", Exit.WrongUsage);
        }

        // Other flags may send other things from the same files, so each command line has a list of its own.
        var identity = string.Join('\n',
            parsed.Tokens.Select(token => token.Value).Where(word => word != once.Name).Concat(folders.Select(folder => folder.Path)));
        var stateFile = Path.GetFullPath(parsed.GetValue(state) ?? Path.Combine(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
            "streamverify",
            $"watch-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)))[..16]}.json"));
        await Console.Error.WriteLineAsync(
            $"Watching {string.Join(", ", folders.Select(folder => folder.Path))}; sent files are noted in {stateFile}.");
        var watcher = new FolderWatch(
            folders,
            stateFile,
            TimeSpan.FromSeconds(parsed.GetValue(settle)),
            parsed.GetValue(context),
            (kind, path) => files.Settings(kind, path).RunTotals is not null || InputFiles.IsGrid(path),
            SendBatchAsync);
        return await watcher.RunAsync(parsed.GetValue(once), cancellation);

        // Stations count as known only once their batch has arrived.
        async Task<bool> SendBatchAsync(InputKind kind, string[] paths)
        {
            var batch = files with { Records = [.. paths.Select(path => (kind, path))], Pairs = [], Stations = new(files.Stations) };
            var code = await SendAsync(parsed, batch);
            files = batch;
            return code == Exit.Done;
        }
    }
}
