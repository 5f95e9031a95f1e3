using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.Geometry;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>Lists the fields of a gridded CF file without reading their values.</summary>
internal sealed class CfGrids(NetCdfFile file, GridOptions options, RecentFields recent, Action<string> warn)
{
    private readonly Dictionary<(int X, int Y, string? Mapping), Plane> _planes = [];

    public IEnumerable<Layer> Layers()
    {
        var isGridded = false;
        foreach (var data in CfAxes.Data(file))
        {
            if (PlaneOf(data) is not { } plane)
            {
                continue;
            }

            isGridded = true;
            var axes = new CfAxes(file, data, [plane.X, plane.Y], options, warn);
            if (!axes.HasTime && options.Issued is null)
            {
                warn($"{file.Path}: {data.Name} is left out: it has no time coordinate with units such as 'hours since 2026-01-05'.");
            }

            var scanning = plane.Scanning with
            {
                ByColumn = Array.IndexOf(data.Dimensions, plane.X) < Array.IndexOf(data.Dimensions, plane.Y),
            };
            long[] count = [.. data.Dimensions.Select(d => d == plane.X || d == plane.Y ? d.Length : 1)];
            foreach (var index in NetCdfFile.Indices([.. data.Dimensions.Except([plane.X, plane.Y])]))
            {
                if (axes.At(index) is not { } meaning)
                {
                    continue;
                }

                long[] start = [.. data.Dimensions.Select(d => index.GetValueOrDefault(d.Name))];
                var (unit, factor) = meaning.Parameter.UnitOf(data.Text("units"), options);
                yield return new Layer
                {
                    Source = file.Path,
                    Parameter = meaning.Parameter,
                    NativeName = data.Name,
                    Unit = unit,
                    Issued = meaning.Issued,
                    Valid = meaning.Valid,
                    Period = meaning.Period,
                    Member = meaning.Member,
                    Grid = plane.Grid,
                    IsGridRelative = data.StandardName is "x_wind" or "y_wind" or "grid_eastward_wind" or "grid_northward_wind"
                        || data.Number("GRIB_uvRelativeToGrid") == 1,
                    Read = recent.Reader(() => GridFiles.Blaming($"{file.Path}: {data.Name}", () =>
                        scanning.Normalise(
                            Array.ConvertAll(file.Read(data, start, count), value => value * factor),
                            plane.Grid.Columns,
                            plane.Grid.Rows))),
                };
            }
        }

        if (!isGridded)
        {
            throw new InvalidDataException(
                "no variable lies on a grid: CF asks for latitudes and longitudes, or for x and y with a grid_mapping");
        }
    }

    private static (Projection Projection, double X, double Y)? ProjectionOf(NetCdfVariable? mapping)
    {
        if (mapping is null)
        {
            return null;
        }

        var major = mapping.Number("earth_radius") ?? mapping.Number("semi_major_axis") ?? 6_371_229;
        var flattening = mapping.Number("inverse_flattening") is > 0 and var inverse ? 1 / inverse : 0;
        var earth = new Earth(major, mapping.Number("semi_minor_axis") ?? (major * (1 - flattening)));
        var (east, north, parallels) =
            (-mapping.Number("false_easting") ?? 0, -mapping.Number("false_northing") ?? 0, mapping.Numbers("standard_parallel"));
        var factor = mapping.Number("scale_factor_at_projection_origin") ?? 1;
        switch (mapping.Text("grid_mapping_name"))
        {
            case "rotated_latitude_longitude":
                var pole = new RotatedPole(-Need("grid_north_pole_latitude"), Need("grid_north_pole_longitude") - 180);
                return (pole, -mapping.Number("north_pole_grid_longitude") ?? 0, 0);
            case "lambert_conformal_conic":
                var cone = Conic.Lambert(earth, Need("standard_parallel"), parallels[^1], Need("longitude_of_central_meridian"));
                return (cone, east, north + cone.Forward(Need("latitude_of_projection_origin"), Need("longitude_of_central_meridian")).Y);
            case "polar_stereographic":
                var meridian = mapping.Number("straight_vertical_longitude_from_pole") ?? Need("longitude_of_projection_origin");
                return (
                    Conic.Polar(earth, parallels.FirstOrDefault(90), meridian, Need("latitude_of_projection_origin") < 0, parallels is [] ? factor : 1),
                    east, north);
            case "mercator":
                var scaled = parallels is [] ? new Earth(earth.Major * factor, earth.Minor * factor) : earth;
                return (new Mercator(scaled, parallels.FirstOrDefault(), Need("longitude_of_projection_origin")), east, north);
            default:
                return null;
        }

        double Need(string name) => mapping.Number(name) ?? throw new InvalidDataException($"its grid mapping {mapping.Name} lacks {name}");
    }

    // Stated positions come before a grid mapping, whose figure of the earth is often left out.
    private Plane? PlaneOf(NetCdfVariable data)
    {
        var listed = (data.Text("coordinates") ?? "").Split(' ');
        var usable = file.Variables.Where(v => v.Dimensions.Length > 0 && v.Dimensions.All(data.Dimensions.Contains))
            .OrderByDescending(v => listed.Contains(v.Name)).ToList();
        var x = usable.Find(
            v => v.Dimensions.Length == 1 && (v.StandardName is "projection_x_coordinate" or "grid_longitude" || v.Name is "x" or "rlon"));
        var y = usable.Find(
            v => v.Dimensions.Length == 1 && (v.StandardName is "projection_y_coordinate" or "grid_latitude" || v.Name is "y" or "rlat"));
        var (lon, lat) = (usable.Find(v => v != x && CfAxes.IsLongitude(v)), usable.Find(v => v != y && CfAxes.IsLatitude(v)));
        var mapping = file.Find(data.Text("grid_mapping"));
        if (lon is not null && lat is not null)
        {
            return lon.Dimensions is [var columns] && lat.Dimensions is [var rows] && columns != rows
                    ? Cached(lon, lat, () => Rectangular("regular_ll", lon, lat, (new Geographic(), 0, 0)))
                : lon.Dimensions is [{ Length: > 1 }, { Length: > 1 }] && lat.Dimensions.SequenceEqual(lon.Dimensions)
                    && lon.Dimensions[0] != lon.Dimensions[1]
                    ? Cached(lon, lat, () => Curvilinear(lon, lat))
                : null;
        }

        return x is null || y is null || x.Dimensions[0] == y.Dimensions[0] ? null
            : ProjectionOf(mapping) is { } map ? Cached(x, y, () => Rectangular(mapping!.Text("grid_mapping_name")!, x, y, map))
            : CfAxes.IsLongitude(x) && CfAxes.IsLatitude(y) ? Cached(x, y, () => Rectangular("regular_ll", x, y, (new Geographic(), 0, 0)))
            : null;

        Plane Cached(NetCdfVariable first, NetCdfVariable second, Func<Plane> make) =>
            _planes.TryGetValue((first.Id, second.Id, mapping?.Name), out var plane)
                ? plane
                : _planes[(first.Id, second.Id, mapping?.Name)] = make();
    }

    private Plane Rectangular(string kind, NetCdfVariable x, NetCdfVariable y, (Projection Projection, double X, double Y) map)
    {
        var (xs, ys) = (Coordinates(x, map.X), Coordinates(y, map.Y));
        if ((long)xs.Length * ys.Length is 0 or > Grid.MaxPoints)
        {
            throw new InvalidDataException($"its grid has {xs.Length} × {ys.Length} points; the limit is {Grid.MaxPoints}");
        }

        // Longitudes may jump at 0° or 180° within the grid.
        for (var i = 1; i < xs.Length && map.Projection.Turn == 360; i++)
        {
            xs[i] -= 360 * Math.Round((xs[i] - xs[i - 1]) / 360);
        }

        var scanning = new Scanning(xs[0] > xs[^1], ys[0] > ys[^1]);
        Array.Reverse(xs, 0, scanning.Westward ? xs.Length : 0);
        Array.Reverse(ys, 0, scanning.Southward ? ys.Length : 0);
        var lattice = new ProjectedLattice(map.Projection, new Axis(xs, map.Projection.Turn), new Axis(ys));
        return new Plane(new Grid(kind, lattice), x.Dimensions[0], y.Dimensions[0], scanning);
    }

    private double[] Coordinates(NetCdfVariable axis, double shift)
    {
        var toMetres = Units.TryConvert(axis.Text("units") ?? "", "m", out var conversion) ? conversion : default;
        return
        [
            .. NetCdfFile.Indices(axis.Dimensions).Take(Grid.MaxPoints + 1).Select(index => toMetres.Apply(file.At(axis, index) + shift)),
        ];
    }

    private Plane Curvilinear(NetCdfVariable lon, NetCdfVariable lat)
    {
        var (lons, lats) = (file.Read(lon), file.Read(lat));
        var (rows, columns) = ((int)lon.Dimensions[0].Length, (int)lon.Dimensions[1].Length);
        if (!lons.All(double.IsFinite) || !lats.All(value => Math.Abs(value) <= 90))
        {
            throw new InvalidDataException($"{lat.Name} or {lon.Name} has missing values, or values off the globe");
        }

        // Rows are turned over if they run clockwise from the columns, so that y is to the left of x as on a map.
        var stored = new CurvilinearLattice(columns, rows, lats, lons);
        var turn = Sphere.Bearing(stored.Position(0), stored.Position(1)) - Sphere.Bearing(stored.Position(0), stored.Position(columns));
        var scanning = new Scanning(false, Math.Sin(turn) < 0);
        var lattice = new CurvilinearLattice(
            columns, rows, scanning.Normalise(lats, columns, rows), scanning.Normalise(lons, columns, rows));
        return new Plane(new Grid("curvilinear", lattice), lon.Dimensions[1], lon.Dimensions[0], scanning);
    }

    private sealed record Plane(Grid Grid, NetCdfDimension X, NetCdfDimension Y, Scanning Scanning);
}
