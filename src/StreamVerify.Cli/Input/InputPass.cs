using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Cli.Input;

/// <summary>One reading of a command's files, each by the reader that its content calls for.</summary>
internal sealed class InputPass(InputFiles files, IRecordSink target, IPairSink? pairs, InputReport report, Action<string> beginFile)
    : IRecordSink, IDisposable
{
    /// <summary>Below any real revision, so that a position in a file of values never replaces a station that was sent with its tags.</summary>
    private const long FoundRevision = -1;

    private readonly Dictionary<int, RunTotals> totals = [];
    private readonly ProgressBar progress = new(files.Paths);
    private string? lastObserved;

    public void Run()
    {
        var grids = files.Paths.Where(InputFiles.IsGrid).ToHashSet();
        var waiting = new List<InputKind>();
        foreach (var kind in files.Records.Select(file => file.Kind).Distinct())
        {
            foreach (var path in files.Of(kind).Where(path => !grids.Contains(path)))
            {
                ReadText(kind, path);
            }

            // Grids need positions, which a later file may still bring.
            waiting.Add(kind);
            if (files.Stations.Count > 0)
            {
                waiting.ForEach(earlier => ReadGrids(earlier, grids));
                waiting.Clear();
            }
        }

        foreach (var path in files.Pairs)
        {
            if (grids.Contains(path))
            {
                ReadGridPairs(path);
            }
            else
            {
                ReadText(null, path);
            }
        }

        waiting.ForEach(kind => ReadGrids(kind, grids));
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
            report.Warn($"some stations have an elevation of {station.Elevation} m. If that marks a missing value, "
                + $"add --missing=stations:{station.Elevation}");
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

    // Files with the same settings go together, since run totals are differenced across them.
    private void ReadGrids(InputKind kind, HashSet<string> grids)
    {
        foreach (var same in files.Of(kind).Where(grids.Contains).GroupBy(path => files.GridOptionsFor(kind, path)))
        {
            string[] paths = [.. same];
            var name = paths.Length == 1 ? paths[0] : $"{paths[0]} and {paths.Length - 1} more";
            if (paths.Any(path => files.Settings(kind, path).RunTotals is not null))
            {
                throw new CommandException($"{name}: --run-totals is for tables. For GRIB and NetCDF, use --period.", Exit.WrongUsage);
            }

            Begin(name, paths);
            StationRecord[] stations = [.. files.Stations.Values.Where(station => station is { Lat: not null, Lon: not null })];
            var options = same.Key with { Observed = [.. files.Observed], Gauges = same.Key.Gauges is null ? null : ReadGauges };
            IRecordSink sink = kind == InputKind.Stations ? this : new FindingSink(this);
            report.Add(name, GridFiles.Read(paths, kind, options, stations, sink, report.Reject, report.Warn));
        }
    }

    // Faults in these files were reported when they were read as observations.
    private void ReadGauges(IRecordSink sink)
    {
        foreach (var path in files.Of(InputKind.Observations))
        {
            if (InputFiles.IsGrid(path))
            {
                GridFiles.Read([path], InputKind.Observations, new GridOptions(), [], sink, _ => { }, _ => { });
                continue;
            }

            using var input = File.OpenRead(path);
            InputReader.Read(input, path, InputKind.Observations, files.Settings(InputKind.Observations, path).Table, sink, _ => { });
        }
    }

    private void ReadGridPairs(string path)
    {
        if (!GridFiles.HoldsPairs(path))
        {
            throw new CommandException($"{path}: this file holds no matched pairs. Give it after --forecasts or --observations.", Exit.WrongUsage);
        }

        Begin(path, [path]);
        report.Add(path, GridFiles.ReadPairs(path, files.GridOptionsFor(null, path), pairs!, new FindingSink(this), report.Reject, report.Warn));
    }

    private void Begin(string name, string[] paths)
    {
        beginFile(name);
        files.Position.Clear();
        progress.Begin(paths, null);
    }

    /// <summary>Takes the stations of a file of values as found there.</summary>
    private sealed class FindingSink(InputPass pass) : IRecordSink
    {
        public Refusal? Add(in ValueBlock block) => pass.Add(block);

        public Refusal? Add(StationRecord station)
        {
            pass.Found(station);
            return null;
        }
    }
}
