using StreamVerify.Contracts;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>One reading of a command's files, each by the reader that its content calls for.</summary>
internal sealed class InputPass(InputFiles files, IRecordSink target, IPairSink? pairs, InputReport report, Action<string> beginFile) : IRecordSink, IDisposable
{
    /// <summary>Below any real revision, so that a position in a file of values never replaces a station that was sent with its tags.</summary>
    private const long FoundRevision = -1;

    private readonly Dictionary<int, RunTotals> totals = [];
    private readonly ProgressBar progress = new(files.Paths);
    private string? lastObserved;

    public void Run()
    {
        Array.ForEach(files.Records, file => ReadText(file.Kind, file.Path));
        Array.ForEach(files.Pairs, path => ReadText(null, path));
        foreach (var differences in totals.Values)
        {
            differences.Finish();
        }
    }

    public Refusal? Add(in ValueBlock block)
    {
        if (block.Kind == RecordKind.Observation && block.Variable != lastObserved)
        {
            files.Observed.Add(lastObserved = block.Variable);
        }

        return target.Add(block);
    }

    public Refusal? Add(StationRecord station)
    {
        if (station.Elevation is -99 or < -500)
        {
            report.Warn($"some stations have an elevation of {station.Elevation} m. If that marks a missing value, add --missing=stations:{station.Elevation}");
        }

        files.Stations[station.Station] = station;
        return target.Add(station);
    }

    public void Dispose() => progress.Dispose();

    private void Found(StationRecord station)
    {
        if (files.Stations.TryAdd(station.Station, station))
        {
            target.Add(station with { Revision = FoundRevision });
        }
    }

    private void ReadText(InputKind? kind, string path)
    {
        var (name, settings) = (path == "-" ? "(standard input)" : path, files.Settings(kind, path));
        var options = settings.Table with { Position = files.Position, FoundStation = Found, Warn = report.Warn };
        using var input = path == "-" ? Console.OpenStandardInput()
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0, FileOptions.SequentialScan);
        var sink = kind is InputKind.Stations or InputKind.Observations ? this : target;
        if (settings.RunTotals is { } period)
        {
            sink = totals[period] = totals.GetValueOrDefault(period) ?? new RunTotals(period, target, report.Warn);
        }

        beginFile(name);
        progress.Begin([path], input);
        report.Add(name, kind is { } known
            ? InputReader.Read(input, name, known, options, sink, report.Reject)
            : InputReader.ReadPairs(input, name, options, pairs!, report.Reject));
    }
}
