using StreamVerify.Formats.Grids.Geometry;

namespace StreamVerify.Formats.Grids;

/// <summary>Turns winds to true north, and derives speed and direction from components.</summary>
internal static class Winds
{
    public static bool IsWind(Layer layer) => layer.Parameter is { Stem: "u" or "v" or "ws" or "wd", Product: "" };

    /// <summary>Degrees from which the wind blows. A calm has none.</summary>
    public static double Direction(double u, double v) =>
        u == 0 && v == 0 ? double.NaN : Sphere.Positive(Math.Atan2(-u, -v) / Sphere.Degree);

    /// <param name="wind">The wind fields of one level, time, member and grid.</param>
    /// <param name="warn">Told of a component that cannot be turned.</param>
    public static IEnumerable<Layer> Complete(IEnumerable<Layer> wind, Action<string> warn)
    {
        var given = wind.ToDictionary(layer => layer.Parameter.Stem);
        if (given.TryGetValue("wd", out var direction) && IsTurned(direction))
        {
            given["wd"] = Derive("wd", "deg", direction, direction, (from, _, north) => Sphere.Positive(from + (north / Sphere.Degree)));
        }

        if (given.TryGetValue("u", out var u) && given.TryGetValue("v", out var v))
        {
            given["u"] = Derive("u", u.Unit, u, v, Eastward);
            given["v"] = Derive("v", u.Unit, u, v, Northward) with { NativeName = v.NativeName };
            if (u.Parameter.Statistic == "")
            {
                given.TryAdd("ws", Derive("ws", u.Unit, u, v, (x, y, _) => double.Hypot(x, y)));
                given.TryAdd("wd", Derive("wd", "deg", u, v, (x, y, north) => Direction(Eastward(x, y, north), Northward(x, y, north))));
            }
        }
        else if ((given.GetValueOrDefault("u") ?? given.GetValueOrDefault("v")) is { } lone && IsTurned(lone))
        {
            warn(
                $"{lone.Source}: {lone.Name} is left out: it follows the grid's axes, "
                + "and turning it to true north needs the other component.");
            given.Remove(lone.Parameter.Stem);
        }

        return given.Values;
    }

    private static bool IsTurned(Layer layer) =>
        layer.IsGridRelative
            && (Math.Abs(layer.Grid.Mesh.North(0)) > 1e-9 || Math.Abs(layer.Grid.Mesh.North(layer.Grid.Mesh.Count - 1)) > 1e-9);

    private static double Eastward(double x, double y, double north) => (x * Math.Cos(north)) + (y * Math.Sin(north));

    private static double Northward(double x, double y, double north) => (y * Math.Cos(north)) - (x * Math.Sin(north));

    private static Layer Derive(string stem, string? unit, Layer u, Layer v, Func<double, double, double, double> formula) => u with
    {
        Parameter = u.Parameter with { Stem = stem },
        NativeName = stem == u.Parameter.Stem ? u.NativeName : "",
        Unit = unit,
        Read = points =>
        {
            var (xs, ys, isTurned) = (u.Read(points), v.Read(points), stem != "ws" && IsTurned(u));
            return [.. xs.Select((x, i) => formula(x, ys[i], isTurned ? u.Grid.Mesh.North(points?[i] ?? i) : 0))];
        },
    };
}
