using System.Runtime.InteropServices;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Quality;

internal readonly record struct Report(long Time, double Value, float Expected, float Anchor, ReportState State)
{
    /// <summary>A number within its physical range. Exclusions have no say in a check, or a policy would feed on itself.</summary>
    public bool IsPlausible => State != ReportState.OutOfRange && !double.IsNaN(Value);

    public double Departure => IsPlausible ? Value - Expected : double.NaN;
}

/// <summary>One variable's reports over a span of time, station by station.</summary>
internal sealed class ReportSheet
{
    public const int MaxReports = 4_000_000;

    public int Count { get; private set; }

    /// <summary>Each in time order.</summary>
    public Dictionary<string, List<Report>> Tracks { get; } = [];

    public Dictionary<(string Station, long Time), string> Labels { get; } = [];

    public static async Task<ReportSheet> ReadAsync(ITileSet tiles, ReportsRequest request, CancellationToken cancellation)
    {
        var sheet = new ReportSheet();
        var groups = request.Stations.Length == 0 ? Enumerable.Range(0, tiles.Layout.Groups) : request.Stations.Select(tiles.Layout.GroupOf)
            .Distinct();

        // One tile at a time, so that queries always find a free thread.
        foreach (var group in groups)
        {
            for (long? from = request.From; from is not null;)
            {
                var columns = await tiles.AskAsync(tiles.Layout.TileAt(group, 0), request with { From = from.Value }, cancellation);
                sheet.Add(request.Variable, columns);
                from = columns.Next;
            }
        }

        return sheet;
    }

    /// <summary>The place of the report nearest to a time, or -1 if none is within reach.</summary>
    public static int Nearest(List<Report> track, long time, int reach)
    {
        var (low, high) = (0, track.Count - 1);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = track[middle].Time < time ? (middle + 1, high) : (low, middle);
        }

        var best = low > 0 && time - track[low - 1].Time < Math.Abs(track[low].Time - time) ? low - 1 : low;
        return Math.Abs(track[best].Time - time) <= reach ? best : -1;
    }

    private void Add(string variable, ReportColumns columns)
    {
        if ((Count += columns.Times.Count) > MaxReports)
        {
            throw new QueryException(
                $"Checking '{variable}' would read more than {MaxReports} reports. Give a shorter window, or name stations.");
        }

        var tracks = columns.Names.ToDictionary(
            station => station.Key, station => CollectionsMarshal.GetValueRefOrAddDefault(Tracks, station.Value, out _) ??= []);
        for (var row = 0; row < columns.Times.Count; row++)
        {
            tracks[columns.Stations[row]].Add(
                new(columns.Times[row], columns.Values[row], columns.Expected[row], columns.Anchor[row], columns.States[row]));
        }

        foreach (var (row, label) in columns.Labels)
        {
            Labels[(columns.Names[columns.Stations[row]], columns.Times[row])] = label;
        }
    }
}
