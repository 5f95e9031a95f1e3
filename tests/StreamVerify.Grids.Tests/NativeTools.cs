using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Grids.Tests;

/// <summary>The command-line tools of ecCodes and NetCDF, which make synthetic files and give the expected values.</summary>
internal static class NativeTools
{
    public const string Samples = "/usr/share/eccodes/samples";

    public static string? SkipReason => File.Exists("/usr/bin/grib_get") && File.Exists("/usr/bin/ncgen")
        ? Shared.SkipReason : "libeccodes-tools or netcdf-bin is not installed";

    public static string Data(string path) => Shared.PathOf("data", path);

    public static string[] DataFiles(string folder, string pattern) => [.. Directory.GetFiles(Data(folder), pattern).Order(StringComparer.Ordinal)];

    public static async Task<string> RunAsync(string tool, params string[] arguments) => (await Tool.RunAsync(new ProcessStartInfo(tool, arguments))).Success;

    public static double[] Numbers(string text) =>
        [.. text.Split([' ', '\n', ','], StringSplitOptions.RemoveEmptyEntries).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    /// <summary>Latitude, longitude and value of each point of the first matching message that has a value.</summary>
    public static async Task<double[][]> PointsAsync(string path, string where = "count=1") =>
        [.. (await RunAsync("grib_get_data", "-L", "%.9f %.9f", "-F", "%.10g", "-w", where, path))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(Numbers)];

    /// <summary>The same with true positions, worked out here for the two grids that ecCodes 2.28 misplaces.</summary>
    public static async Task<double[][]> PlacedPointsAsync(string path, string where)
    {
        var points = await PointsAsync(path, where);
        if (path.Contains("rotated_N32", StringComparison.Ordinal))
        {
            // It leaves a reduced grid rotated. This one's south pole is at 22S 40W.
            var (sinTilt, cosTilt) = double.SinCosPi(68 / 180.0);
            return [.. points.Select(point =>
            {
                var ((sinLat, cosLat), (sinLon, cosLon)) = (double.SinCosPi(point[0] / 180), double.SinCosPi(point[1] / 180));
                var lon = double.Atan2Pi(cosLat * sinLon, (cosTilt * cosLat * cosLon) - (sinTilt * sinLat));
                return new[] { 180 * double.AsinPi((cosTilt * sinLat) + (sinTilt * cosLat * cosLon)), (180 * lon) - 40, point[2] };
            })];
        }

        // It cuts this polar grid's orientation of -120.5 to -120, which turns the grid by half a degree about its first point.
        if (path.Contains("stage4", StringComparison.Ordinal))
        {
            var scale = 6_367_470 * (1 + double.SinPi(1 / 3.0));
            System.Numerics.Complex Plane(double[] point) =>
                System.Numerics.Complex.FromPolarCoordinates(scale * double.TanPi((90 - point[0]) / 360), double.DegreesToRadians(point[1]));
            var (first, turn) = (Plane([31.357, -129.77]), System.Numerics.Complex.FromPolarCoordinates(1, double.DegreesToRadians(-0.5)));
            return (await RunAsync("grib_get", "-V")).Contains(" 2.28.", StringComparison.Ordinal) ? [.. points.Select(point =>
            {
                var at = first + ((Plane(point) - first) * turn);
                return new[] { 90 - (360 * double.AtanPi(at.Magnitude / scale)), double.RadiansToDegrees(at.Phase), point[2] };
            })] : points;
        }

        return points;
    }

    public static async Task<string> NetCdfAsync(this TemporaryFolder folder, string cdl, string kind = "nc4")
    {
        var source = folder.Write($"{Guid.NewGuid():N}.cdl", $"netcdf synthetic {{ {cdl} }}");
        await RunAsync("ncgen", "-k", kind, "-o", source + ".nc", source);
        return source + ".nc";
    }

    public static async Task<string> FilterAsync(this TemporaryFolder folder, string tool, string sample, string rules)
    {
        var source = folder.Write($"{Guid.NewGuid():N}.rules", rules);
        await RunAsync(tool, "-o", source + ".bin", source, Path.Combine(Samples, sample));
        return source + ".bin";
    }

    [ModuleInitializer]
    internal static void DecodeAsTheToolDoes()
    {
        GridDecoder.Command = ["dotnet", Path.Combine(AppContext.BaseDirectory, "streamverify.dll"), "--serve-grid-decoder"];
        GridDecoder.Patience = TimeSpan.FromSeconds(20);
    }
}

public sealed class NativeFactAttribute : FactAttribute
{
    public NativeFactAttribute() => Skip = NativeTools.SkipReason;
}

public sealed class NativeTheoryAttribute : TheoryAttribute
{
    public NativeTheoryAttribute() => Skip = NativeTools.SkipReason;
}
