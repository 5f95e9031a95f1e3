using static StreamVerify.Fields.Tests.MatrixCommandTests;

namespace StreamVerify.Fields.Tests;

/// <summary>The real executable on real GRIB files. Expected values come from ecCodes' grib_get_data, NumPy and SciPy's convolve2d.</summary>
public class GribCommandTests
{
    [SharedFact]
    public async Task Twelve_hourly_analyses_verify_a_twelve_hour_total()
    {
        var csv = (await Tool.RunAsync(
        [
            "fields", "--forecasts", .. Files("wrf-vs-stage2", "wrfprs*"), "--observations", .. Files("wrf-vs-stage2", "ST2*"),
            "--period", "12h", "--lead", "12", "--threshold", "1", "--scale", "1,5", "--score", "rmse,fss",
        ])).Success;
        AssertRow(csv, "scale=1,rmse", 4.256833981236295, 6460, 1e-5);
        AssertRow(csv, ">=1 scale=5,fss", 0.6164937531010659, 5281);
    }

    [SharedFact]
    public async Task Six_files_are_one_ensemble()
    {
        var csv = (await Tool.RunAsync(
        [
            "fields", "--forecasts", .. Files("ensemble-vs-stage4", "arw*"), "--observations", .. Files("ensemble-vs-stage4", "ST4*"),
            "--ensemble", "--threshold", "5", "--scale", "1,5", "--score", "rmse,fss",
        ])).Success;
        AssertRow(csv, "scale=1,rmse", 10.753079349335678, 15_480, 1e-5);
        AssertRow(csv, ">=5 scale=5,fss", 0.7739461136717349, 14_397);
    }

    private static IEnumerable<string> Files(string folder, string pattern) =>
        Directory.GetFiles(Shared.PathOf($"data/met-precip-grids/{folder}"), pattern).Order();
}
