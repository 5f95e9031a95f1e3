using System.Globalization;
using static StreamVerify.Fields.Tests.Made;

namespace StreamVerify.Fields.Tests;

/// <summary>The real executable on bare matrices.</summary>
public class MatrixCommandTests
{
    /// <summary>The expected values come from NumPy, with SciPy's convolve2d for the windows.</summary>
    [SharedFact]
    public async Task The_icp_pair_gives_the_values_of_a_plain_calculation()
    {
        var csv = (await Tool.RunAsync(
            "fields", "--forecasts", Shared.PathOf("data/icp/wrf4ncar0531.csv"), "--observations", Shared.PathOf("data/icp/obs0601.csv"),
            "--threshold", "1", "--scale", "1", "--scale", "21")).Success;
        AssertRow(csv, "scale=1,rmse", 2.583149590675181, 301_101, 1e-6);
        AssertRow(csv, ">=1 scale=1,fss", 0.24629855425883995, 301_101);
        AssertRow(csv, ">=1 scale=21,fss", 0.45989091148590533, 279_461);
        Near(Row(csv, "cra_mse").Value, Row(csv, "cra_displacement").Value + Row(csv, "cra_volume").Value + Row(csv, "cra_pattern").Value);
    }

    [Fact]
    public async Task A_listing_says_that_the_forecast_lies_east_and_north()
    {
        using var folder = new TemporaryFolder();
        var csv = (await Tool.RunAsync(
            "fields", "--forecasts", Write(folder, "f", 13, 8), "--observations", Write(folder, "o", 10, 10), "--threshold", "1", "--areas")).Success;
        Assert.Contains(">=1,matched,12,17,,,3,2,25,25,100,100,4,4,4,4,", Assert.Single(csv.TrimEnd().Split('\n')[1..]));
    }

    [Fact]
    public async Task A_server_gives_the_offline_bytes_and_a_resend_replaces()
    {
        using var folder = new TemporaryFolder();
        await using var server = await ServerProcess.StartAsync("serve", "--data", Path.Combine(folder.Path, "store"));
        string[] Files(string name, Func<int, int> shift) =>
        [
            "fields", "--model", "m", "--threshold", "1", "--matrix-lead", "6",
            "--forecasts", .. Enumerable.Range(1, 12).Select(day => Write(folder, name + day, 10 + shift(day), 10)),
            "--observations", .. Enumerable.Repeat(Write(folder, "o", 10, 10), 12),
            "--matrix-times", .. Enumerable.Range(1, 12).Select(day => $"2026-01-{day:00}T06:00Z"),
        ];
        _ = (await Tool.RunAsync([.. Files("first", _ => 9), "--scale", "1,5,9", "--url", server.Url])).Success;
        _ = (await Tool.RunAsync([.. Files("second", day => day % 4), "--scale", "1,5", "--url", server.Url])).Success;
        var offline = (await Tool.RunAsync([.. Files("second", day => day % 4), "--scale", "1,5", "--ci", "0.9"])).Success;
        Assert.Equal(offline, await server.Http.GetStringAsync("/v1/scores?ci=0.9&format=csv"));

        // Shifts of 0 to 3 cells leave 5, 4, 3 and 2 of a box's 5 columns in place.
        AssertRow(offline, ">=1 scale=1,fss", 0.7, 12 * 1200);
    }

    internal static void AssertRow(string csv, string key, double value, long n, double tolerance = 1e-9)
    {
        Near(value, Row(csv, key).Value, tolerance);
        Assert.Equal(n, Row(csv, key).N);
    }

    private static (double Value, long N) Row(string csv, string key)
    {
        var cells = Assert.Single(csv.Split('\n'), line => line.Contains($",{key},", StringComparison.Ordinal)).Split(key + ",")[1].Split(',');
        return (double.Parse(cells[0], CultureInfo.InvariantCulture), long.Parse(cells[3], CultureInfo.InvariantCulture));
    }

    private static string Write(TemporaryFolder folder, string name, int left, int firstLine) => folder.Write(
        name + ".csv", string.Join('\n', Box(left, firstLine, 5, 5).Values.ToArray().Chunk(40).Select(line => string.Join(',', line))));
}
