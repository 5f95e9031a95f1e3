using StreamVerify.Formats;
using StreamVerify.Formats.FieldPairs;
using StreamVerify.Scores;
using static StreamVerify.Fields.Tests.Made;

namespace StreamVerify.Fields.Tests;

/// <summary>Bringing synthetic fields to one period, unit and grid.</summary>
public class PairingTests
{
    private static readonly FieldGrid Small = LatLon(4, 3, 10, 50, 1);

    private readonly List<string> warnings = [];

    [Fact]
    public void Observed_periods_are_summed_and_a_cell_that_one_lacks_is_missing()
    {
        FieldSource[] observed =
        [
            Rain(1, 1, (_, _) => 100), Rain(2, 1, (x, _) => x == 0 ? double.NaN : 1), Rain(4, 2, (_, _) => 0.002) with { Unit = "m" },
            Rain(4, 4, (_, _) => 100),
        ];
        var pair = Compare(Rain(4, 3, (_, _) => 5), observed, "mm").Comparison.Pair;
        Assert.Equal((9, 3, float.NaN, float.NaN), (pair.Cells, pair.Observed[1, 0], pair.Observed[0, 0], pair.Forecast[0, 0]));
    }

    [Theory]
    [InlineData(6, 6, "cannot be made from what was observed at 1970-01-01T06:00:00Z: a total over 6h")]
    [InlineData(6, 1, "needs an observed field at 1970-01-01T05:00:00Z")]
    [InlineData(6, 0, ": an instant")]
    [InlineData(9, 3, "needs an observed field at 1970-01-01T06:00:00Z; they run from 1970-01-01T09:00:00Z")]
    public void Periods_that_do_not_fit_say_how(int end, int hours, string reason) => Assert.Contains(
        reason, Assert.Throws<InputException>(() => Compare(Rain(6, 3, (_, _) => 1), [Rain(end, hours, (_, _) => 1)])).Message);

    [Fact]
    public void Grids_and_units_that_do_not_fit_say_how()
    {
        string Fault(FieldSource observed) => Assert.Throws<InputException>(() => Compare(Rain(1, 1, (_, _) => 1), [observed])).Message;
        Assert.Contains("do not overlap", Fault(Rain(1, 1, (_, _) => 1, LatLon(4, 3, 100, 50, 1))));
        Assert.Contains("transposed", Fault(Rain(1, 1, (_, _) => 1, new(3, 4, "a matrix"))));
        Assert.Contains("'mm', which cannot be converted to 'K'", Fault(Rain(1, 1, (_, _) => 1) with { Unit = "K" }));
    }

    /// <summary>A coarse cell of 2.5 columns takes two whole ones and half of a third.</summary>
    [Fact]
    public void The_finer_grid_is_averaged_by_area_of_overlap()
    {
        var fine = Rain(1, 1, (x, y) => (x, y) == (9, 9) ? double.NaN : (x * x) + (100 * y), LatLon(10, 10, 10.05, 60.05, 0.1));
        var result = Compare(fine, [Rain(1, 1, (_, _) => 0, LatLon(5, 4, 10.125, 60.125, 0.25))]);
        var coarse = result.Comparison.Pair.Forecast;
        Near(((0 + 1 + (4 / 2.0)) / 2.5) + (100 * (0 + 1 + (2 / 2.0)) / 2.5), coarse[0, 0], 0.01);
        Near((((4 / 2.0) + 9 + 16) / 2.5) + (100 * ((7 / 2.0) + 8 + 9) / 2.5), coarse[1, 3], 0.01);
        Assert.Equal((5, 15, float.NaN, float.NaN), (result.Grid.Columns, result.Comparison.Pair.Cells, coarse[3, 3], coarse[4, 0]));
        Assert.Contains("averaged by area", Assert.Single(warnings));
    }

    [Fact]
    public void Averaging_crosses_the_seam_of_a_global_grid()
    {
        var (fine, coarse) = (LatLon(360, 9, 0, -4, 1), LatLon(3, 3, -3, -3, 3));
        var means = new AreaAverage(fine, coarse).Apply(Of(360, 9, (x, _) => x switch { 359 => 3, 0 => 6, 1 => 12, _ => 0 }).Values.ToArray());
        Assert.Equal([0, 7, 0], means[3..6], (a, b) => Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void Only_the_reports_of_the_period_count_and_a_mask_leaves_cells_out()
    {
        Sighting[] reports = [new(3600, 11, 51, false, null), new(3601, 12.2, 50.8, false, 3), new(7200, 99, 0, false, null)];
        var result = new FieldVerifier(Rain(0, 0, (x, _) => x), reports, warnings.Add)
            .Compare(Pairing.Match([Rain(2, 1, (_, _) => 1)], [], warnings.Add)[0], null, _ => new() { Events = [AtLeast(1)] });
        Assert.Equal([new PointReport(2, 1, 3)], result.Reports);
        Near(1 / 9.0, result.Comparison.Sums.Value("report_csi"));
        Assert.Contains("1 more lie outside", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("1,2,3\n4,,-999\n", FirstLine.North, "4 NaN NaN 1 2 3")]
    [InlineData("\uFEFF1,5;2\r\n\r\nNA;4\r\n", FirstLine.South, "1.5 2 NaN 4")]
    [InlineData("  1   2 3\n4 5 nan", FirstLine.West, "1 4 2 5 3 NaN")]
    [InlineData("\"1\"\t2e0\n", FirstLine.North, "1 2")]
    public void A_matrix_is_read_in_any_spelling(string text, FirstLine first, string expected)
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(expected, string.Join(' ', MatrixFile.Open(folder.Write("m.csv", text), "rain", first, -999).Read()));
    }

    [Theory]
    [InlineData("V1,V2\n1,2", "m.csv:1: 'V1' is not a number")]
    [InlineData("1,2\n\n3", "m.csv:3: the line has 1 cells where the first has 2")]
    [InlineData("1,1e99", "m.csv:1: '1e99' is not a number")]
    [InlineData("\n", "the file is empty")]
    public void A_wrong_matrix_is_refused_with_its_line(string text, string reason)
    {
        using var folder = new TemporaryFolder();
        Assert.Contains(reason, Assert.Throws<InputException>(() => MatrixFile.Open(folder.Write("m.csv", text), "rain")).Message);
    }

    [Fact]
    public void Reports_are_read_and_a_wrong_one_is_never_skipped()
    {
        using var folder = new TemporaryFolder();
        const string Good = "time,lat,lon,value\n1970-01-01T01:00Z,51,11.5,\n1970-01-01T02:00Z,-3,7,2.5\n";
        Assert.Equal([new(3600, 11.5, 51, false, null), new Sighting(7200, 7, -3, false, 2.5f)], ReportFile.Read(folder.Write("r.csv", Good)));
        var wrong = folder.Write("r.csv", Good + "1970-01-01T02:00Z,97,7,1\n");
        Assert.Contains("r.csv:4: lat: '97'", Assert.Throws<InputException>(() => ReportFile.Read(wrong)).Message);
    }

    private static FieldGrid LatLon(int columns, int rows, double west, double south, double step) => new(
        columns, rows, $"a grid of {step}°", (column, row) => (south + (row * step), west + (column * step)),
        (lat, lon) => (((lon - west + 360 + 1e-9) % 360 / step) - (1e-9 / step), (lat - south) / step) is var (column, row)
            && (column <= columns - 1 + 1e-6 || columns * step == 360) && row >= -1e-6 && row <= rows - 1 + 1e-6 ? (column, row) : null);

    private static FieldSource Rain(int end, int hours, Func<int, int, double> value, FieldGrid grid = null) =>
        new("file", "tp", grid ??= Small, () => Of(grid.Columns, grid.Rows, value).Values.ToArray())
        {
            Model = "m",
            Unit = "mm",
            Valid = end * 3600,
            Period = hours * 3600,
        };

    private ComparedField Compare(FieldSource forecast, FieldSource[] observed, string unit = null) =>
        new FieldVerifier(null, null, warnings.Add).Compare(Assert.Single(Pairing.Match([forecast], observed, warnings.Add)), unit, _ => new());
}
