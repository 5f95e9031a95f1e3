using System.CommandLine;
using System.Text.RegularExpressions;
using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Cli.Input;

/// <summary>The flags that say how GRIB, BUFR and NetCDF are read, and how grids are matched to stations.</summary>
internal sealed class GridFlags(Command command)
{
    private const string DecoderArgument = "--serve-grid-decoder";

    private readonly Option<string?> method = Add<string?>(
        command, "--method", "METHOD", "From grid to station: nearest (default), bilinear, mean, max, probability or superob.");

    private readonly Option<string[]> select = Add<string[]>(
        command, "--select", "NAME", "The variables to read from GRIB, BUFR or NetCDF. SOURCE=NAME also renames one.");

    private readonly Option<string[]> periods = Add<string[]>(
        command, "--period", "PERIOD", "The periods of amounts made from gridded totals, such as 6h. Default: the shortest.");

    private readonly Option<bool> heightCorrection = Add<bool>(
        command, "--height-correction", null, "Move 2 m temperature from the model's ground to the station's, at 0.0065 K/m.");

    private readonly Option<string?> orography = Add<string?>(command, "--grid-orography", "FILE", "The model's ground height, if the forecasts lack it.");
    private readonly Option<int?> window = Add<int?>(command, "--grid-window", "POINTS", "The side of the square for mean, max and probability. Default: 3.");
    private readonly Option<string[]> events = Add<string[]>(command, "--grid-event", "THRESHOLD", "The events of --method probability, such as '>=1'.");
    private readonly Option<string?> member = Add<string?>(command, "--grid-member", "PATTERN", "What stands before the member's number in each file's name.");
    private readonly Option<int?> points = Add<int?>(command, "--grid-points", "N", "Without stations, use every Nth grid point each way as one.");
    private readonly Option<string?> issued = Add<string?>(command, "--grid-issued", "TIME", "When a NetCDF forecast was issued, if it does not say.");

    private readonly Option<string?> amounts = Add<string?>(
        command, "--grid-amounts", "PERIOD", "What NetCDF precipitation without time bounds covers: a period, or run for totals.");

    public GridOptions Options(ParseResult parsed)
    {
        var options = new GridOptions
        {
            Method = parsed.GetValue(method) is not { } name ? MatchMethod.Nearest
                : name.All(char.IsAsciiLetter) && Enum.TryParse<MatchMethod>(name, ignoreCase: true, out var chosen) ? chosen
                : throw Wrong($"--method: there is no '{name}'. Use nearest, bilinear, mean, max, probability or superob."),
            Variables = List(parsed, select),
            Periods = [.. List(parsed, periods).Select(text => Period(periods.Name, text))],
            Events = [.. List(parsed, events).Select(ReadEvent).Distinct()],
            HeightCorrection = parsed.GetValue(heightCorrection),
            Orography = parsed.GetValue(orography),
            Window = parsed.GetValue(window) ?? 3,
            MemberPrefix = parsed.GetValue(member),
            PointStride = parsed.GetValue(points),
            Issued = parsed.GetValue(issued) is not { } time ? null
                : Times.TryParse(time, out var seconds, out _) ? seconds : throw Wrong("--grid-issued: write a time such as 2026-01-05T00:00Z."),
            AmountsCover = parsed.GetValue(amounts) switch { null => null, "run" => 0, var text => Period(amounts.Name, text) },
            Gauges = command.Options.FirstOrDefault(option => option.Name == "--observations") is Option<string[]> observations
                && parsed.GetValue(observations) is [_, ..] files && !files.Contains("-") ? sink => ReadGauges(files, sink) : null,
        };
        var isNeighbourhood = options.Method is MatchMethod.Mean or MatchMethod.Max or MatchMethod.Probability;
        var fault = options.Window is < 1 or > GridOptions.MaxWindow || options.Window % 2 == 0 ? $"--grid-window must be odd, from 1 to {GridOptions.MaxWindow}."
            : parsed.GetValue(window) is not null && !isNeighbourhood ? "--grid-window needs --method mean, max or probability."
            : options.Method == MatchMethod.Probability != options.Events.Count > 0 ? "--method probability and --grid-event need each other."
            : options.PointStride < 1 ? "--grid-points must be 1 or more."
            : options.Orography is not null && !options.HeightCorrection ? "--grid-orography needs --height-correction."
            : options.Orography is { } file && !File.Exists(file) ? $"{file}: there is no such file."
            : options.Variables.Any(text => text.Split('=').Contains("")) ? "--select: write NAME or SOURCE=NAME."
            : PatternFault(options.MemberPrefix);
        return fault is null ? options : throw Wrong(fault);
    }

    /// <summary>Makes this program its own decoder for native libraries, before any command is set up.</summary>
    public static void IsolateDecoding()
    {
        if (Environment.GetCommandLineArgs() is [_, DecoderArgument])
        {
            GridDecoder.Serve();
            Environment.Exit(Exit.Done);
        }

        var host = Environment.ProcessPath ?? "dotnet";
        GridDecoder.Command = Path.GetFileNameWithoutExtension(host) == "dotnet"
            ? [host, Path.Combine(AppContext.BaseDirectory, "streamverify.dll"), DecoderArgument] : [host, DecoderArgument];
    }

    // Faults in these files were reported when they were read as observations.
    private static void ReadGauges(string[] files, IRecordSink sink)
    {
        foreach (var path in files)
        {
            if (GridFiles.Recognises(path))
            {
                GridFiles.Read([path], InputKind.Observations, new GridOptions(), [], sink, _ => { }, _ => { });
                continue;
            }

            using var input = File.OpenRead(path);
            InputReader.Read(input, path, InputKind.Observations, new ReadOptions(), sink, _ => { });
        }
    }

    private static string? PatternFault(string? pattern)
    {
        try
        {
            _ = new Regex(pattern ?? "");
            return null;
        }
        catch (ArgumentException problem)
        {
            return $"--grid-member: {problem.Message}";
        }
    }

    private static Threshold ReadEvent(string text) =>
        Threshold.TryParse(text, out var threshold) ? threshold : throw Wrong($"--grid-event: {Threshold.Spellings}.");

    private static int Period(string flag, string text) =>
        Leads.TryParse(text, out var seconds, out _) && seconds > 0 ? seconds : throw Wrong($"{flag}: write a period such as 6h, not '{text}'.");

    private static string[] List(ParseResult parsed, Option<string[]> option) =>
        [.. (parsed.GetValue(option) ?? []).SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries))];

    private static CommandException Wrong(string message) => new(message, Exit.WrongUsage);

    private static Option<T> Add<T>(Command command, string name, string? value, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = value };
        option.Arity = value is null ? ArgumentArity.Zero : option.Arity;
        command.Add(option);
        return option;
    }
}
