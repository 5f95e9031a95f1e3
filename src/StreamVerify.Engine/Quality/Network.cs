using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Quality;

/// <summary>The stations, their exclusions, and who is near whom. For one thread at a time.</summary>
internal sealed class Network
{
    /// <summary>How many neighbours a check consults: the nearest that report the variable.</summary>
    public const int Consulted = 8;

    private const int MaxNeighbours = 3 * Consulted;
    private const double EarthRadius = 6371;
    private readonly Site[] sites;
    private readonly Dictionary<string, int> places;
    private readonly Dictionary<string, string[]> neighbours;
    private readonly double reach;

    /// <param name="list">The stations.</param>
    /// <param name="kilometres">How far off a neighbour may be.</param>
    /// <param name="earlier">A network whose searches still hold if no station has moved.</param>
    public Network(StationList list, double kilometres, Network? earlier = null)
    {
        Stations = list.Stations.ToDictionary(station => station.Station);
        Exclusions = list.Exclusions.ToLookup(exclusion => exclusion.Station);
        reach = 2 * Math.Sin(kilometres / EarthRadius / 2);
        sites = [.. list.Stations.Where(s => s is { Lat: not null, Lon: not null }).Select(Site.Of).OrderBy(s => s.Z)
            .ThenBy(s => s.Name, StringComparer.Ordinal)];
        places = sites.Index().ToDictionary(site => site.Item.Name, site => site.Index);
        neighbours = earlier is not null && earlier.sites.AsSpan().SequenceEqual(sites) ? earlier.neighbours : [];
    }

    public Dictionary<string, StationRecord> Stations { get; }

    public ILookup<string, Exclusion> Exclusions { get; }

    public static async Task<StationList> ListAsync(ITileSet tiles, CancellationToken cancellation)
    {
        var lists = await tiles.EachGroupAsync(tile => tiles.AskAsync(tile, new StationsRequest(), cancellation));
        return new StationList([.. lists.SelectMany(list => list.Stations)], [.. lists.SelectMany(list => list.Exclusions)]);
    }

    /// <summary>The id, with the name if there is one.</summary>
    public string Describe(string station) =>
        Stations.GetValueOrDefault(station)?.Name is { Length: > 0 } name ? $"{station} ({name})" : station;

    /// <summary>Whether an operator has set the report aside, and so knows of whatever is wrong with it.</summary>
    public bool IsSetAside(string station, string variable, long time) => Exclusions[station].Any(exclusion =>
        exclusion.Active && !ExclusionPolicy.Made(exclusion) && (exclusion.Variable ?? variable) == variable && time >= exclusion.From
            && time < exclusion.To);

    /// <summary>Nearest first; none for a station without a position.</summary>
    public string[] NeighboursOf(string station)
    {
        if (!neighbours.TryGetValue(station, out var nearest))
        {
            neighbours[station] = nearest = places.TryGetValue(station, out var place) ? Search(place) : [];
        }

        return nearest;
    }

    private string[] Search(int place)
    {
        var (centre, found) = (sites[place], new List<(double Chord, string Name)>());
        foreach (var step in (int[])[-1, 1])
        {
            for (var i = place + step; i >= 0 && i < sites.Length && Math.Abs(sites[i].Z - centre.Z) <= reach; i += step)
            {
                if (centre.ChordTo(sites[i]) is var chord && chord <= reach)
                {
                    found.Add((chord, sites[i].Name));
                }
            }
        }

        return [.. found.OrderBy(site => site.Chord).ThenBy(site => site.Name, StringComparer.Ordinal).Take(MaxNeighbours)
            .Select(site => site.Name)];
    }

    /// <summary>A point on the unit sphere, which has no seam.</summary>
    private readonly record struct Site(string Name, double X, double Y, double Z)
    {
        public static Site Of(StationRecord station)
        {
            var (lat, lon) = (double.DegreesToRadians(station.Lat!.Value), double.DegreesToRadians(station.Lon!.Value));
            return new(station.Station, Math.Cos(lat) * Math.Cos(lon), Math.Cos(lat) * Math.Sin(lon), Math.Sin(lat));
        }

        public double ChordTo(Site other) =>
            Math.Sqrt((X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y) + (Z - other.Z) * (Z - other.Z));
    }
}
