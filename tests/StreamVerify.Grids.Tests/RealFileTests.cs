using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;
using static StreamVerify.Grids.Tests.NativeTools;

namespace StreamVerify.Grids.Tests;

/// <summary>Counts are from grib_ls and ncdump; values from grib_get_data, grib_get and ncdump.</summary>
public class RealFileTests
{
    // The files, the fields that each gives, and a variable with the message that holds it.
    public static TheoryData<string, int, string, string> Gribs { get; } = new()
    {
        { "grib/cfgrib/alternate-scanning.grib", 1, "t2m", "count=1" },
        { "grib/cfgrib/fields_with_missing_values.grib", 2, "t2m", "count=1" },
        { "grib/cfgrib/forecast_monthly_ukmo.grib", 168, "t2m_fcmean", "count=1" },
        { "grib/cfgrib/lambert_grid.grib", 1, "nlwrs", "count=1" },
        { "grib/cfgrib/nam.t00z.awp21100.subset.grib2", 6, "msl", "count=1" },
        { "grib/cfgrib/reduced_gg.grib", 1, "u10m", "count=1" },
        { "grib/cfgrib/regular_gg_sfc.grib", 1, "u10m", "count=1" },
        { "grib/cfgrib/regular_ll_msl.grib", 1, "msl", "count=1" },
        { "grib/cfgrib/regular_ll_sfc.grib", 1, "skt", "count=1" },
        { "grib/cfgrib/scanning_mode_64.grib", 1, "skt", "count=1" },
        { "grib/cfgrib/step_60m.grib", 73, "t2m", "count=1" },
        { "grib/cfgrib/tp_on_different_grid_resolutions.grib", 2, "tp12h", "count=1" },
        { "grib/earthkit/O32_global.grib2", 1, "t_ml137", "count=1" },
        { "grib/earthkit/ens_50.grib", 51, "z850", "count=1" },
        { "grib/earthkit/mercator.grib", 1, "aptmp_2m", "count=1" },
        { "grib/earthkit/rotated_N32_subarea.grib", 1, "t2m", "count=1" },
        { "grib/earthkit/rotated_wind_20x20.grib", 4, "ws10m", "" },
        { "grib/earthkit/t_time_series.grib", 10, "t1000", "count=1" },
        { "grib/meteonet/arpege_2m_NW_20180501000000.grib", 75, "t2m", "count=1" },
        { "grib/meteonet/arpege_PRECIP_NW_20180501000000.grib", 24, "tp1h", "count=1" },
        { "met-precip-grids/ensemble-vs-stage4/ST4.2010010112.24h", 1, "tp24h", "count=1" },
        { "met-precip-grids/ensemble-vs-stage4/arw-*.grib", 6, "tp24h", "count=4" },
        { "met-precip-grids/wrf-vs-stage2/ST2ml*", 1, "tp1h", "count=1" },
        { "met-precip-grids/wrf-vs-stage2/pop5km_2005080312F096.grib_G212", 1, "param*_mean12h", "count=1" },
        { "met-precip-grids/wrf-vs-stage2/wrfprs_*", 6, "t2m", "shortName=2t" },
    };

    // The first value of the variable, as stored, is at the corner named by its row: 0 for south, -1 for north.
    public static TheoryData<string, int, string, int, double> NetCdfs { get; } = new()
    {
        { "netcdf/earthkit/era5_2t_1.nc", 1, "t2m", -1, (-4149 * 0.00137827149108083) + 265.927243603512 },
        { "netcdf/earthkit/test.nc", 2, "t2m", -1, 270.5203 },
        { "netcdf/earthkit/test4.nc", 4, "t500", -1, (-29512 * 0.00122561491227166) + 264.216222214517 },
        { "netcdf/solararbiter/gefs_c00.nc", 4 * 97, "t2m", 0, 301.8984 },
        { "netcdf/solararbiter/gefs_p01.nc", 4 * 97, "t2m", 0, 301.7969 },
        { "netcdf/solararbiter/gefs_p02.nc", 4 * 97, "t2m", 0, 301.2969 },
        { "netcdf/solararbiter/gfs_0p25.nc", 4 * 173, "t2m", 0, 301.0078 },
        { "netcdf/solararbiter/hrrr_hourly.nc", 6 * 37, "t2m", 0, 303.0078 },
        { "netcdf/solararbiter/nam_12km.nc", 4 * 53, "t2m", 0, 302.3359 },
        { "netcdf/solararbiter/rap.nc", 3 * 22, "t2m", 0, 301.5469 },
    };

    public static TheoryData<string> Profiles { get; } = ["netcdf/thredds/ncss_gfs_netcdf_point.nc", "netcdf/thredds/ncss_gfs_netcdf4_point.nc"];

    public static TheoryData<string, double> Precipitation { get; } = new() { { "verif-precip/raw.nc", 0.6474 }, { "verif-precip/cal.nc", 0.7334 } };

    private const string FirstVerifLayout = "verif-temperature/T_raw_0.nc";

    [SharedFact]
    public void Every_binary_file_has_a_case()
    {
        var covered = Gribs.Concat<object[]>(NetCdfs).Concat(Profiles).Concat(Precipitation).Select(row => (string)row[0]).Append(FirstVerifLayout);
        var present = Directory.GetFiles(Data(""), "*", SearchOption.AllDirectories)
            .Where(path => GridFiles.Recognises(path) || path.Contains(".grib", StringComparison.Ordinal) || path.EndsWith(".nc", StringComparison.Ordinal));
        Assert.Equal(present.Order(), covered.SelectMany(Matching).Order());
    }

    [NativeTheory]
    [MemberData(nameof(Gribs))]
    public async Task Grib_values_lie_where_ecCodes_puts_them(string pattern, int count, string variable, string message)
    {
        foreach (var path in Matching(pattern))
        {
            var fields = GridFiles.ReadFields([path], new GridOptions(), _ => { }).ToList();
            Assert.Equal(count, fields.Count);
            var field = fields.First(field => System.IO.Enumeration.FileSystemName.MatchesSimpleExpression(variable, field.Variable));
            var points = await PlacedPointsAsync(path, message == "" ? "count=1" : message);
            if (message == "")
            {
                points = [.. points.Zip(await PointsAsync(path, "count=2"), (u, v) => new[] { u[0], u[1], double.Hypot(u[2], v[2]) })];
            }

            Assert.Equal(points.Length, field.ReadValues().Count(float.IsFinite));

            // ecCodes leaves every other row of an alternating scan reversed; those have a test of their own.
            var isAlternating = path.Contains("alternate", StringComparison.Ordinal) || path.Contains("mercator", StringComparison.Ordinal);
            var sample = points.Where((point, i) => i % ((points.Length / 40) + 1) == 0 && Math.Abs(point[0]) < 90
                && !(isAlternating && Math.Round(field.Grid.Locate(point[0], point[1])?.Row ?? 0) % 2 == 1)).ToList();
            var read = Collected.Read(
                [path], Collected.At([.. sample.Select(point => (point[0], point[1]))]), new GridOptions { Variables = [field.Variable] });
            Assert.Empty(read.Warnings);
            var factor = variable == "tp12h" ? 1000 : 1;
            Assert.Equal(
                sample.Select(point => point[2] * factor),
                read.Values.Take(sample.Count).Select(value => value.Value),
                (a, b) => Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
        }
    }

    [NativeTheory]
    [InlineData("grib/cfgrib/alternate-scanning.grib")]
    [InlineData("grib/earthkit/mercator.grib")]
    public void Alternating_rows_are_straightened(string file)
    {
        var field = GridFiles.ReadFields([Data(file)], new GridOptions(), _ => { }).Single();
        var rows = field.ReadValues().Chunk(field.Grid.Columns).ToList();
        double Roughness(Func<float[], IEnumerable<float>> turn) =>
            rows.Zip(rows.Skip(1)).SelectMany(pair => pair.First.Zip(turn(pair.Second), (a, b) => Math.Abs(a - b))).Where(float.IsFinite).Average();
        Assert.InRange(Roughness(row => row), 0, Roughness(Enumerable.Reverse) / 2);
    }

    [NativeTheory]
    [InlineData("grib/cfgrib/regular_ll_msl.grib", 51.2, -0.3, 10.2, 359.7, -33.3, 179.8, 64.4, -179.9, 5.1, 359.4)]
    [InlineData("grib/cfgrib/scanning_mode_64.grib", 51.2, -0.3, 10.2, 356.1, -33.3, 179.8)]
    [InlineData("grib/cfgrib/regular_gg_sfc.grib", 51.2, -0.3, 10.2, 358.7, -33.3, 179.8, 88.1, 20)]
    [InlineData("grib/cfgrib/reduced_gg.grib", 51.2, -0.3, 10.2, 358.7, -33.3, -179.8, 80.1, 355)]
    [InlineData("grib/earthkit/O32_global.grib2", 51.2, -0.3, -70.2, 358.7, -33.3, 180)]
    [InlineData("grib/earthkit/rotated_wind_20x20.grib", 52.0, 0.4, -10.3, 179.6)]
    [InlineData("grib/cfgrib/lambert_grid.grib", 52.1, -0.01, 53.3, 0.01, 55.5, 7.7)]
    [InlineData("grib/cfgrib/nam.t00z.awp21100.subset.grib2", 39.9, -105.2, 25.3, 279.6)]
    [InlineData("grib/earthkit/mercator.grib", 18.207, -66.5, 18.23, -66.01)]
    [InlineData("grib/meteonet/arpege_2m_NW_20180501000000.grib", 48.42, -0.03, 49.61, 0.04)]
    [InlineData("met-precip-grids/ensemble-vs-stage4/ST4.2010010112.24h", 40.8, -123.8, 42.6, -123.1)]
    public async Task Stations_agree_with_grib_get(string file, params object[] coordinates)
    {
        var places = coordinates.Select(Convert.ToDouble).Chunk(2).Select(pair => (pair[0], pair[1])).ToArray();
        using var folder = new TemporaryFolder();

        // Left as they are, winds would be turned, and ecCodes would round the polar grid's orientation.
        var path = Path.Combine(folder.Path, "first.grib");
        var change = file.Contains("stage4", StringComparison.Ordinal) ? "orientationOfTheGridInDegrees=-120" : "uvRelativeToGrid=0";
        await RunAsync("grib_set", "-S", "-w", "count=1", "-s", change, Data(file), path);
        var variable = GridFiles.ReadFields([path], new GridOptions(), _ => { }).First().Variable;
        var read = Collected.Read([path], Collected.At(places), new GridOptions { Variables = [variable] });
        Assert.Equal(places.Length, read.Values.Count);
        foreach (var ((lat, lon), reading) in places.Zip(read.Values))
        {
            Assert.Equal(Numbers(await RunAsync("grib_get", "-F", "%.10g", "-w", "count=1", "-l", $"{lat},{lon},1", path))[0], reading.Value, 1e-4);
        }
    }

    [NativeTheory]
    [MemberData(nameof(NetCdfs))]
    public void NetCdf_grids_are_read(string file, int count, string variable, int row, double first)
    {
        var fields = GridFiles.ReadFields([Data(file)], new GridOptions(), _ => { }).ToList();
        Assert.Equal(count, fields.Count);
        var field = fields.First(field => field.Variable == variable);
        var stations = Collected.At(field.Grid.Position(0, row == 0 ? 0 : field.Grid.Rows - 1));
        Assert.Equal(first, field.ReadValues()[row == 0 ? 0 : ^field.Grid.Columns], 1e-3);
        Assert.Equal(first, Collected.Read([Data(file)], stations, new GridOptions { Variables = [variable] }, InputKind.Observations).Values[0].Value, 1e-3);
        Assert.Equal(row == 0 ? 1557878400 : field.Valid, field.Issued);
    }

    [NativeTheory]
    [MemberData(nameof(Profiles))]
    public void Each_level_of_a_profile_is_its_own_variable(string file)
    {
        var read = Collected.Read([Data(file)], [], kind: InputKind.Observations);
        Assert.Equal(52, read.Values.DistinctBy(value => value.Variable).Count());
        Assert.Equal(new Reading("t850", "Grid Point", 1434121200, 0, Slot.Value, 289.4, "K"), read.Values.Single(value => value.Variable == "t850"));
        Assert.Contains("--grid-issued", Assert.Throws<InputException>(() => Collected.Read([Data(file)], [])).Message, StringComparison.Ordinal);
    }

    [NativeTheory]
    [MemberData(nameof(Precipitation))]
    public void Verif_precipitation_has_its_known_error(string file, double mae)
    {
        var read = new Collected();
        GridFiles.ReadPairs(Data(file), new GridOptions(), read, read, row => Assert.Fail(row.ToString()), read.Warnings.Add);
        Assert.Equal((147, 70_480, mae), (read.Stations.Count, read.Errors.Count, Math.Round(read.Errors.Average(Math.Abs), 4)));
        Assert.Contains(read.Values, value => value.Slot == Slot.Probability(new Threshold(ThresholdComparison.AtMost, 0.2)));
        Assert.Contains(read.Values, value => value.Slot == Slot.Quantile(0.9));
    }

    [NativeFact]
    public void Verifs_first_layout_is_read()
    {
        var read = new Collected();
        var result = GridFiles.ReadPairs(Data(FirstVerifLayout), new GridOptions(), read, read, row => Assert.Fail(row.ToString()), Assert.Fail);
        Assert.Equal(61 * 25, result.Accepted + result.Skipped);
        Assert.Equal(new Reading("T", "415", 1325376000, 0, Slot.Value, -6.826172, "degC"), read.Values[0]);
        Assert.Equal(-6.826172 + 6.516129, read.Errors[0], 1e-6);
        Assert.Equal([0, 11], read.Values[1..3].Select(value => value.Slot.Number));
    }

    private static string[] Matching(string pattern) => DataFiles(Path.GetDirectoryName(pattern)!, Path.GetFileName(pattern));
}
