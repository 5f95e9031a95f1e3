using StreamVerify.Formats.Grids.Geometry;

namespace StreamVerify.Formats.Grids.Grib;

/// <summary>A GRIB grid definition, and the way from its stored order to the grid's.</summary>
internal sealed record GribGrid(Grid Grid, Func<double[], double[]> Normalise)
{
    private const string FirstLat = "latitudeOfFirstGridPointInDegrees", FirstLon = "longitudeOfFirstGridPointInDegrees";
    private const string LastLat = "latitudeOfLastGridPointInDegrees", LastLon = "longitudeOfLastGridPointInDegrees";
    private const string PoleLat = "latitudeOfSouthernPoleInDegrees", PoleLon = "longitudeOfSouthernPoleInDegrees";
    private const int FinestGaussian = 8000, LongestSide = 1_000_000;

    public static string[] Keys { get; } =
    [
        "gridType:s", FirstLat, FirstLon, LastLat, LastLon, PoleLat, PoleLon, "angleOfRotationInDegrees", "Ni", "Nj", "N", "pl",
        "numberOfDataPoints", "scanningMode", "DxInMetres", "DyInMetres", "DiInMetres", "DjInMetres", "LaDInDegrees", "LoVInDegrees",
        "Latin1InDegrees", "Latin2InDegrees", "orientationOfTheGridInDegrees", "projectionCentreFlag", "radius", "earthIsOblate",
        "earthMajorAxisInMetres", "earthMinorAxisInMetres",
    ];

    /// <summary>Null for a kind of grid that is not read, such as spherical harmonics.</summary>
    public static GribGrid? Of(GribKeys keys)
    {
        var type = keys.Text("gridType");
        var isAngular = type is "regular_ll" or "regular_gg" or "rotated_ll" or "rotated_gg";
        var isReduced = type is "reduced_gg" or "reduced_rotated_gg" or "reduced_ll";
        if (!isAngular && !isReduced && type is not ("lambert" or "polar_stereographic" or "mercator"))
        {
            return null;
        }

        var mode = (int)keys["scanningMode"];
        var scanning = new Scanning((mode & 128) != 0, (mode & 64) == 0, (mode & 32) != 0, (mode & 16) != 0);
        var (count, rows) = (keys["numberOfDataPoints"], (int)keys["Nj"]);
        var columns = isReduced ? 1 : (int)keys["Ni"];
        if (count is < 1 or > Grid.MaxPoints || rows is < 1 or > LongestSide || columns > LongestSide
            || (!isReduced && (long)columns * rows != count))
        {
            throw new InvalidDataException(
                $"its grid claims {count} points in {rows} rows; these must agree, with at most {Grid.MaxPoints} points");
        }

        if (isReduced)
        {
            return Reduced(keys, type, scanning);
        }

        var lattice = isAngular ? Angular(keys, type, scanning, columns, rows) : Projected(keys, type, scanning, columns, rows);
        return new GribGrid(new Grid(type, lattice), stored => scanning.Normalise(stored, columns, rows));
    }

    // Steps come from the corners, since GRIB 1 rounds the stated ones to a thousandth of a degree.
    private static ProjectedLattice Angular(GribKeys keys, string type, Scanning scanning, int columns, int rows)
    {
        var (west, east) = scanning.Westward ? (keys[LastLon], keys[FirstLon]) : (keys[FirstLon], keys[LastLon]);
        var width = east > west ? east - west : east - west + 360;
        var step = Math.Abs(width + (360.0 / columns) - 360) < 0.002 ? 360.0 / columns : width / Math.Max(1, columns - 1);
        return new ProjectedLattice(Globe(keys, type), Axis.Even(west, step, columns, 360), Latitudes(keys, type, scanning, rows));
    }

    private static ProjectedLattice Projected(GribKeys keys, string type, Scanning scanning, int columns, int rows)
    {
        var earth = !keys.IsSet("earthIsOblate") ? new Earth(keys["radius"], keys["radius"])
            : new Earth(keys.Find("earthMajorAxisInMetres") ?? 6_378_160, keys.Find("earthMinorAxisInMetres") ?? 6_356_775);
        Projection projection = type switch
        {
            "lambert" => Conic.Lambert(earth, keys["Latin1InDegrees"], keys["Latin2InDegrees"], keys["LoVInDegrees"]),
            "mercator" => new Mercator(earth, keys["LaDInDegrees"], keys[FirstLon]),
            _ => Conic.Polar(earth, keys["LaDInDegrees"], keys["orientationOfTheGridInDegrees"], keys["projectionCentreFlag"] >= 128),
        };
        var (dx, dy) = type == "mercator" ? (keys["DiInMetres"], keys["DjInMetres"]) : (keys["DxInMetres"], Math.Abs(keys["DyInMetres"]));
        var (x, y) = projection.Forward(keys[FirstLat], keys[FirstLon]);
        return new ProjectedLattice(
            projection,
            Axis.Even(scanning.Westward ? x - ((columns - 1) * dx) : x, dx, columns, projection.Turn),
            Axis.Even(scanning.Southward ? y - ((rows - 1) * dy) : y, dy, rows));
    }

    private static GribGrid Reduced(GribKeys keys, string type, Scanning scanning)
    {
        var (circles, west, count) = (keys.All("pl"), keys[FirstLon], keys["numberOfDataPoints"]);
        var east = keys[LastLon] < west ? keys[LastLon] + 360 : keys[LastLon];
        var isGlobal = circles.Sum() == count && circles.Length > 0 && east - west + (2 * 360 / circles.Max()) > 360;
        var stored = Array.ConvertAll(circles, n =>
        {
            var (first, last) = (Math.Ceiling((west - 0.001) * n / 360), Math.Floor((east + 0.001) * n / 360));
            return isGlobal || n == 0 ? new ReducedMesh.Row(west, (int)n, (int)n) : new(first * 360 / n, (int)(last - first + 1), (int)n);
        });
        if (stored.Length != keys["Nj"] || stored.Sum(row => (long)row.Count) != count || stored.Any(row => row.Count < 0)
            || scanning with { Southward = false } != default)
        {
            throw new InvalidDataException(
                $"the rows of its reduced grid do not make up its {count} points. Interpolate it to a regular grid");
        }

        var mesh = new ReducedMesh(
            Globe(keys, type), Latitudes(keys, type, scanning, stored.Length),
            scanning.Southward ? [.. Enumerable.Reverse(stored)] : stored);
        return new GribGrid(new Grid(type, mesh), values =>
        {
            if (scanning.Southward)
            {
                Array.Reverse(values);
                for (var (row, at) = (stored.Length - 1, 0); row >= 0; at += stored[row--].Count)
                {
                    Array.Reverse(values, at, stored[row].Count);
                }
            }

            return values;
        });
    }

    private static Projection Globe(GribKeys keys, string type) => !type.Contains("rotated", StringComparison.Ordinal) ? new Geographic()
        : keys.Find("angleOfRotationInDegrees") is null or 0 ? new RotatedPole(keys[PoleLat], keys[PoleLon])
        : throw new InvalidDataException(
            "its grid is also turned about the rotated pole, which is not read. Interpolate it to another grid");

    private static Axis Latitudes(GribKeys keys, string type, Scanning scanning, int rows)
    {
        var (south, north) = scanning.Southward ? (keys[LastLat], keys[FirstLat]) : (keys[FirstLat], keys[LastLat]);
        if (south > north || south < -90.001 || north > 90.001)
        {
            throw new InvalidDataException(
                $"its rows run from latitude {keys[FirstLat]} to {keys[LastLat]}, against its scanning mode or off the globe");
        }

        if (!type.EndsWith("gg", StringComparison.Ordinal))
        {
            return Axis.Even(south, (north - south) / Math.Max(1, rows - 1), rows);
        }

        var all = keys["N"] is >= 1 and <= FinestGaussian ? Sphere.GaussianLatitudes((int)keys["N"]) : [];
        double[] latitudes = [.. all.Where(lat => lat > south - (20 / keys["N"]) && lat < north + (20 / keys["N"]))];
        return latitudes.Length == rows
            ? new Axis(latitudes)
            : throw new InvalidDataException($"its {rows} rows are not those of Gaussian grid N{keys["N"]}");
    }
}
