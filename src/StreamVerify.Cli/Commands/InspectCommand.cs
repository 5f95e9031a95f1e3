using System.CommandLine;
using StreamVerify.Cli.Input;
using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Cli.Commands;

/// <summary>Shows how files will be read, by reading them with the same flags and keeping only a summary.</summary>
internal static class InspectCommand
{
    public static Command Create()
    {
        var command = new Command("inspect", "Show how a file will be read. A bare FILE is taken for whichever kind its columns suggest.");
        var inputs = new InputOptions(command, withPairs: true);
        command.Arguments[0].Description = "Files of any kind.";
        command.Arguments[0].HelpName = "FILE";
        command.SetAction(parsed =>
        {
            var files = inputs.Files(parsed, moreToCome: true);
            files.CheckExist();
            if (files.IsEmpty)
            {
                throw new CommandException("Name a file.", Exit.WrongUsage);
            }

            using var output = QueryOptions.OpenOutput();
            var results = files.Records.Select(file => Show(files, file.Kind, file.Path, output))
                .Concat(files.Pairs.Select(path => Show(files, Guess(files, path), path, output)))
                .ToArray();
            return results.All(isClean => isClean) ? Exit.Done : Exit.Failed;
        });
        return command;
    }

    private static InputKind? Guess(InputFiles files, string path)
    {
        if (path == "-" || InputFiles.IsGrid(path))
        {
            return null;
        }

        using var input = File.OpenRead(path);
        return InputReader.GuessKind(input, path, files.Settings(null, path).Table);
    }

    private static bool Show(InputFiles files, InputKind? kind, string path, TextWriter output)
    {
        output.WriteLine(path);
        if (InputFiles.IsGrid(path))
        {
            output.WriteLine(GridFiles.Inspect(path, files.GridOptionsFor(kind, path)).TrimEnd());
            return true;
        }

        void Say(string topic, string finding) => output.WriteLine($"  {topic + ":",-28} {finding}");
        var (summary, settings, refused) = (new Contents(), files.Settings(kind, path), 0);
        var options = settings.Table with { Explain = Say, Warn = Warn, FoundStation = station => summary.Add(station) };
        Say("read as", TableFlags.KindName(kind));
        try
        {
            using var input = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
            var totals = settings.RunTotals is { } period ? new RunTotals(period, summary, Warn) : null;
            var result = kind is { } known
                ? InputReader.Read(input, path, known, options, (IRecordSink?)totals ?? summary, Reject)
                : InputReader.ReadPairs(input, path, options, summary, Reject);
            totals?.Finish();
            Say("rows", $"{result.Accepted} read, {result.Rejected} refused, {result.Skipped} skipped");
            summary.Show(Say);
            return result.Rejected == 0 || files.SkipBad;
        }
        catch (InputException problem)
        {
            output.Flush();
            Console.Error.WriteLine($"streamverify: {problem.Message}");
            return false;
        }

        void Warn(string warning) => Say("warning", warning);

        void Reject(RowRejection row)
        {
            if (++refused <= 5)
            {
                Say($"refused, line {row.Line}", row.Refusal.Reason);
            }
        }
    }

    private sealed class Contents : IRecordSink, IPairSink
    {
        private const int MostSeries = 100;

        private readonly OrderedDictionary<(RecordKind Kind, string? Model, string Variable, string? Unit), Series> series = [];
        private readonly HashSet<string> stations = [];
        private readonly HashSet<string> placed = [];

        public Refusal? Add(in ValueBlock forecast, in ValueBlock observation) => Add(forecast) ?? Add(observation);

        public Refusal? Add(StationRecord station)
        {
            stations.Add(station.Station);
            _ = station is { Lat: not null, Lon: not null } && placed.Add(station.Station);
            return null;
        }

        public Refusal? Add(in ValueBlock block)
        {
            var key = (block.Kind, block.Model, block.Variable, block.Unit);
            var one = series[key] = series.GetValueOrDefault(key) ?? new Series();
            one.Times.Add(block.Time);
            foreach (var station in block.Stations)
            {
                stations.Add(station);
            }

            foreach (var lead in block.Leads)
            {
                one.Leads.Add(Leads.ToHours(lead));
            }

            for (var i = 0; i < block.Values.Length; i++)
            {
                var isLabel = !block.Labels.IsEmpty && block.Labels[i] is not null;
                one.Labels += isLabel ? 1 : 0;
                one.Values.Add(isLabel ? double.NaN : block.Values[i]);
            }

            return null;
        }

        public void Show(Action<string, string> say)
        {
            say("stations", $"{stations.Count}, {placed.Count} with a position: "
                + $"{string.Join(", ", stations.Take(5))}{(stations.Count > 5 ? ", ..." : "")}");
            foreach (var ((kind, model, variable, unit), one) in series.Take(MostSeries))
            {
                var numbers = one.Values.Count == 0
                    ? "no numbers"
                    : $"{one.Values.Count} values from {one.Values.Least} to {one.Values.Most} {unit}".TrimEnd();
                var times = $"{Times.Format((long)one.Times.Least)} to {Times.Format((long)one.Times.Most)}";
                say($"{model} {variable}".TrimStart(), numbers + (one.Labels > 0 ? $", {one.Labels} labels" : "") + kind switch
                {
                    RecordKind.Forecast => $", issued {times}, leads {one.Leads.Least} to {one.Leads.Most} h",
                    RecordKind.Observation => $", observed {times}",
                    _ => "",
                });
            }

            if (series.Count > MostSeries)
            {
                say("further series", $"{series.Count - MostSeries}");
            }
        }
    }

    private sealed class Series
    {
        public Extent Values { get; } = new();

        public Extent Times { get; } = new();

        public Extent Leads { get; } = new();

        public long Labels { get; set; }
    }

    private sealed class Extent
    {
        public long Count { get; private set; }

        public double Least { get; private set; } = double.PositiveInfinity;

        public double Most { get; private set; } = double.NegativeInfinity;

        public void Add(double number)
        {
            if (double.IsFinite(number))
            {
                (Count, Least, Most) = (Count + 1, Math.Min(Least, number), Math.Max(Most, number));
            }
        }
    }
}
