using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.Matching;

/// <summary>The points and weights of each station on one grid, worked out once.</summary>
internal sealed class Stencils
{
    public const int MaxPoints = 50_000_000;
    private readonly List<int> _starts = [0];

    public Stencils(Grid grid, IEnumerable<StationRecord> stations, GridOptions options)
    {
        List<int> points = [];
        List<double> weights = [];
        foreach (var station in stations)
        {
            if (Of(grid, station.Lat!.Value, station.Lon!.Value, options) is not { } stencil)
            {
                Outside.Add(station.Station);
                continue;
            }

            Stations.Add(station);
            points.AddRange(stencil.Select(entry => entry.Point));
            weights.AddRange(stencil.Select(entry => entry.Weight));
            _starts.Add(points.Count <= MaxPoints ? points.Count
                : throw new InputException(
                    $"The stations' neighbourhoods hold more than {MaxPoints} points. Use a smaller --grid-window."));
        }

        (Points, Weights, Names) = ([.. points], [.. weights], [.. Stations.Select(station => station.Station)]);
    }

    /// <summary>Those inside the grid.</summary>
    public List<StationRecord> Stations { get; } = [];

    public string[] Names { get; }

    public List<string> Outside { get; } = [];

    public int[] Points { get; }

    public double[] Weights { get; }

    /// <summary>A station's part of <see cref="Points"/> and <see cref="Weights"/>.</summary>
    public Range this[int station] => _starts[station].._starts[station + 1];

    private static (int Point, double Weight)[]? Of(Grid grid, double lat, double lon, GridOptions options) => options.Method switch
    {
        MatchMethod.Bilinear => grid.Mesh.Corners(lat, lon),
        _ when grid.Mesh.Nearest(lat, lon) is { } nearest => options.Method is MatchMethod.Nearest or MatchMethod.Superob ? [(nearest, 1)]
            : grid.Mesh.Window(nearest, options.Window / 2)?.Select(point => (point, 1.0 / (options.Window * options.Window))).ToArray(),
        _ => null,
    };
}
