using System.Globalization;
using static StreamVerify.Grids.Tests.NativeTools;

namespace StreamVerify.Grids.Tests;

/// <summary>Original files scored in one command, against plain arithmetic on what grib_get_data prints.</summary>
public class CommandTests
{
    [NativeFact]
    public async Task The_wrf_run_is_scored_against_stage_2()
    {
        var (runs, hours) = (DataFiles("met-precip-grids/wrf-vs-stage2", "wrfprs*"), DataFiles("met-precip-grids/wrf-vs-stage2", "ST2ml*"));
        var forecast = await ByPlaceAsync(runs[1], "stepRange=3-6");
        var observed = await Task.WhenAll(hours[4..7].Select(path => ByPlaceAsync(path, "count=1")));
        List<double> errors =
        [
            .. forecast.Where(point => observed.All(hour => hour.ContainsKey(point.Key)))
                .Select(point => point.Value - observed.Sum(hour => hour[point.Key])),
        ];
        var (mae, n) = await ScoreAsync(["--forecasts", .. runs, "--observations", .. hours, "--select", "tp3h", "--grid-points", "1", "--lead", "6", "--score", "mae"]);
        Assert.Equal(errors.Count, n);
        Assert.Equal(errors.Average(Math.Abs), mae, 1e-5);
    }

    [NativeFact]
    public async Task The_ensemble_is_scored_against_gauges()
    {
        var (files, gauges) = (DataFiles("met-precip-grids/ensemble-vs-stage4", "arw*"), Data("met-precip-grids/ensemble-vs-stage4/precip24_2010010112.ascii"));
        var members = await Task.WhenAll(files.Select(path => PlacedPointsAsync(path, "shortName=tp")));
        var reports = File.ReadLines(gauges).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words[1].EndsWith("C1", StringComparison.Ordinal)).DistinctBy(words => words[1])
            .Select(words => (Station: words[1], Numbers: Numbers($"{words[3]} {words[4]} {words[10]}")))
            .Where(report => report.Numbers[0] > 37)
            .Take(25)
            .ToList();
        var expected = reports.Select(report => report.Numbers).Average(report =>
        {
            var nearest = members[0].Index().MaxBy(point => Closeness(point.Item, report)).Index;
            var values = members.Select(member => member[nearest][2]).ToList();
            return values.Average(value => Math.Abs(value - report[2])) - (values.Average(a => values.Average(b => Math.Abs(a - b))) / 2);
        });
        var (crps, n) = await ScoreAsync(
            ["--forecasts", .. files, "--observations", gauges, "--grid-member", "gep", "--score", "crps", "--station", string.Join(',', reports.Select(report => report.Station))]);
        Assert.Equal(25, n);
        Assert.Equal(expected, crps, 1e-5);
    }

    [NativeFact]
    public async Task A_missing_library_is_named()
    {
        var start = Tool.StartInfo(["inspect", Data("grib/cfgrib/regular_ll_sfc.grib")]);
        start.Environment["STREAMVERIFY_ECCODES"] = Path.Combine(AppContext.BaseDirectory, "absent.so");
        var result = await Tool.RunAsync(start);
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("libeccodes0", result.Errors, StringComparison.Ordinal);
    }

    private static double Closeness(double[] a, double[] b) =>
        (double.SinPi(a[0] / 180) * double.SinPi(b[0] / 180)) + (double.CosPi(a[0] / 180) * double.CosPi(b[0] / 180) * double.CosPi((a[1] - b[1]) / 180));

    private static async Task<Dictionary<(double, double), double>> ByPlaceAsync(string path, string message) =>
        (await PointsAsync(path, message)).ToDictionary(point => (point[0], point[1]), point => point[2]);

    private static async Task<(double Value, int N)> ScoreAsync(string[] arguments)
    {
        var cells = (await Tool.RunAsync(["score", .. arguments])).Success.Split('\n')
            .Single(line => line.Contains(",mae,") || line.Contains(",crps,")).Split(',');
        return (double.Parse(cells[5], CultureInfo.InvariantCulture), int.Parse(cells[8], CultureInfo.InvariantCulture));
    }
}
