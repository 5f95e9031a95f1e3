using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;
using static StreamVerify.Grids.Tests.NativeTools;

namespace StreamVerify.Grids.Tests;

/// <summary>Small synthetic grids, with answers by hand.</summary>
public sealed class MatchingTests : IDisposable
{
    private const string Times = """
        int time(time); time:units = "hours since 2026-01-05"; int forecast_reference_time; forecast_reference_time:units = "hours since 2026-01-05";
        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NativeTheory]
    [InlineData(MatchMethod.Nearest, 10.9, 10, 5)]
    [InlineData(MatchMethod.Bilinear, 11.5, 45, 7.5)]
    [InlineData(MatchMethod.Bilinear, 11, -22.5, 5.75)]
    [InlineData(MatchMethod.Bilinear, 11, 337.5, 5.75)]
    [InlineData(MatchMethod.Bilinear, 11, -180, 7)]
    [InlineData(MatchMethod.Mean, 11, 0, 57 / 9.0)]
    [InlineData(MatchMethod.Max, 11, 0, 12)]
    [InlineData(MatchMethod.Probability, 11, 0, 4 / 9.0)]
    public async Task Each_method_works_across_the_seam(MatchMethod method, double lat, double lon, double expected)
    {
        var options = new GridOptions { Method = method, Events = [new Threshold(ThresholdComparison.AtLeast, 8)] };
        Assert.Equal(expected, Collected.Read([await BeltAsync()], Collected.At((lat, lon)), options).Of("t2m").Single(), 1e-6);
    }

    [NativeFact]
    public async Task A_region_across_180_keeps_its_stations_and_reports_the_rest()
    {
        var read = Collected.Read(
            [await BeltAsync("178, 179, -180, -179")],
            Collected.At((11, 179.5), (11, -179.5), (11, -178.9), (12.1, 179)),
            new GridOptions { Method = MatchMethod.Bilinear });
        Assert.Equal([6.5, 7.5], read.Of("t2m"));
        Assert.Contains("2 of 4 stations lie outside the grid", read.Warnings.Single(), StringComparison.Ordinal);
    }

    [NativeFact]
    public async Task A_missing_point_spoils_only_the_stations_that_use_it()
    {
        var path = await BeltAsync(values: "1, _, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12");
        Assert.Equal(
            [double.NaN, 5.5],
            Collected.Read([path], Collected.At((10.5, 45), (11, 45)), new GridOptions { Method = MatchMethod.Bilinear }).Of("t2m"));
        var probability = new GridOptions { Method = MatchMethod.Probability, Events = [new Threshold(ThresholdComparison.AtLeast, 8)] };
        Assert.Equal([double.NaN], Collected.Read([path], Collected.At((11, 0)), probability).Of("t2m"));
    }

    [NativeFact]
    public async Task The_height_correction_is_applied_once_and_only_to_temperature()
    {
        var path = await BeltAsync();
        StationRecord[] stations = [.. Collected.At((11, 0), (11, 1), (11, 2)).Select((station, i) => station with { Elevation = i < 2 ? 100 : null })];
        var read = Collected.Read([path, path], stations, new GridOptions { HeightCorrection = true, Orography = path });
        Assert.Equal([7.6, 7.6, double.NaN], read.Of("t2m"));
        Assert.Equal([500, 500, 500], read.Of("orog"));
        var bare = Assert.Throws<InputException>(
            () => Collected.Read([Data("grib/cfgrib/alternate-scanning.grib")], stations, new GridOptions { HeightCorrection = true }));
        Assert.Contains("--grid-orography", bare.Message, StringComparison.Ordinal);
    }

    [NativeFact]
    public async Task Gauges_in_one_box_become_one_observation()
    {
        var options = new GridOptions
        {
            Method = MatchMethod.Superob,
            Gauges = sink =>
                sink.Add(
                    new ValueBlock
                    {
                        Variable = "t2m",
                        Stations = ["0", "1", "2", "3"],
                        Leads = [0],
                        Slots = [Slot.Value],
                        Values = [1, 4, 20, double.NaN],
                    }),
        };
        var read = Collected.Read([await BeltAsync()], Collected.At((11, 1), (11.2, -3), (11, 88), (11, 0)), options);
        Assert.Equal(
            [("11N0E", 2.5), ("11N90E", 20), ("11N0E", 5), ("11N90E", 6)],
            read.Values.Where(v => v.Variable == "t2m").Select(v => (v.Station, v.Value)));
    }

    [NativeFact]
    public async Task Totals_become_amounts_without_a_step_0_negative_rain_or_invented_values()
    {
        var path = await _folder.NetCdfAsync($"""
            dimensions: time = 6; lat = 1; lon = 1; variables: {Times} float lat(lat); float lon(lon);
            double precipitation_amount_acc(time, lat, lon); precipitation_amount_acc:units = "kg/m^2";
            data: forecast_reference_time = 0; time = 3, 6, 9, 12, 15, 21; lat = 0; lon = 0; precipitation_amount_acc = 2, 1.99, _, 5, 7, 8;
            """);
        var read = Collected.Read([path], Collected.At((0, 0)));
        Assert.Equal([2, 0, double.NaN, double.NaN, 2], read.Of("tp3h"));
        Assert.Equal([1], read.Of("tp6h"));
        Assert.Equal([1.99, double.NaN, 3.01, double.NaN, 1], Collected.Read([path], Collected.At((0, 0)), new GridOptions { Periods = [21_600] }).Of("tp6h"));
    }

    [NativeFact]
    public async Task Totals_are_differenced_across_files_and_a_gap_gives_no_value()
    {
        var files = DataFiles("met-precip-grids/wrf-vs-stage2", "wrfprs*");
        var totals = await PointsAsync(files[7], "count=1");
        var (wettest, before) = totals.Zip(await PointsAsync(files[3], "count=1")).MaxBy(pair => pair.First[2] - pair.Second[2]);
        var (station, options) = (Collected.At((wettest[0], wettest[1])), new GridOptions { Variables = ["tp12h"] });
        Assert.Equal(wettest[2] - before[2], Collected.Read([files[7], files[3]], station, options).Values.Single(value => value.Hours == 24).Value, 1e-6);
        Assert.Empty(Collected.Read([files[7]], station, options).Values);
    }

    [NativeFact]
    public async Task Lambert_winds_turn_by_the_cone_constant_times_the_longitude()
    {
        var path = Data("grib/cfgrib/nam.t00z.awp21100.subset.grib2");
        var (u, v) = ((await PointsAsync(path, "shortName=10u"))[3000], (await PointsAsync(path, "shortName=10v"))[3000]);
        var (sin, cos) = double.SinCosPi(double.SinPi(25 / 180.0) * (u[1] - 265) / 180);
        var (east, north) = ((cos * u[2]) + (sin * v[2]), (cos * v[2]) - (sin * u[2]));
        var read = Collected.Read([path], Collected.At((u[0], u[1])));
        Assert.InRange(Math.Abs(sin), 0.1, 1);
        Assert.Equal(east, read.Of("u10m")[0], 1e-4);
        Assert.Equal(north, read.Of("v10m")[0], 1e-4);
        Assert.Equal(180 + (double.Atan2Pi(east, north) * 180), read.Of("wd10m")[0], 1e-3);
    }

    // Snyder (1987), appendix A: the Lambert and polar examples on ellipsoids, and Mercator. The rotated pole is COSMO's, whose origin is 50N 10E.
    [NativeTheory]
    [InlineData("lambert_conformal_conic", "standard_parallel=33.,45. longitude_of_central_meridian=-96. latitude_of_projection_origin=23. semi_major_axis=6378206.4 semi_minor_axis=6356583.8", 1894410.9, 1564649.5, 35, -75)]
    [InlineData("polar_stereographic", "standard_parallel=-71. straight_vertical_longitude_from_pole=-100. latitude_of_projection_origin=-90. semi_major_axis=6378388. inverse_flattening=297.", -1540033.6, -560526.4, -75, 150)]
    [InlineData("mercator", "longitude_of_projection_origin=-180. semi_major_axis=6378206.4 semi_minor_axis=6356583.8", 11688673.7, 4139145.6, 35, -75)]
    [InlineData("rotated_latitude_longitude", "grid_north_pole_latitude=40. grid_north_pole_longitude=-170.", 0, 3, 53, 10)]
    public async Task Grid_mappings_put_points_where_published(string name, string attributes, double x, double y, double lat, double lon)
    {
        var step = x == 0 ? 1 : 1000;
        var path = await _folder.NetCdfAsync($"""
            dimensions: time = 1; y = 3; x = 3; variables: {Times} double x(x); double y(y); float t2m(time, y, x); t2m:grid_mapping = "crs";
            int crs; crs:grid_mapping_name = "{name}"; {string.Concat(attributes.Split(' ').Select(attribute => $"crs:{attribute}; "))}
            data: forecast_reference_time = 0; time = 0; x = {x - step}, {x}, {x + step}; y = {y + step}, {y}, {y - step}; t2m = 1, 2, 3, 4, 5, 6, 7, 8, 9;
            """);
        Assert.Equal(5, Collected.Read([path], Collected.At((lat, lon)), new GridOptions { Method = MatchMethod.Bilinear }).Of("t2m").Single(), 1e-3);
    }

    [NativeFact]
    public async Task Grib_periods_of_minutes_keep_their_length()
    {
        var path = await _folder.FilterAsync("grib_filter", "regular_ll_sfc_grib2.tmpl", """
            set productDefinitionTemplateNumber = 8; set shortName = "tp"; set stepUnits = "m"; set stepRange = "30-45"; write;
            """);
        var field = GridFiles.ReadFields([path], new GridOptions(), Assert.Fail).Single();
        Assert.Equal(("tp15min", 2700), (field.Variable, field.Valid - field.Issued));
    }

    [NativeFact]
    public async Task A_message_with_two_fields_gives_both()
    {
        var path = Path.Combine(_folder.Path, "joined.grib2");
        await RunAsync("grib_copy", "-w", "shortName=10u/10v", Data("grib/cfgrib/nam.t00z.awp21100.subset.grib2"), path);
        var apart = Collected.Read([path], Collected.At((40, -110))).Values;
        var bytes = File.ReadAllBytes(path);
        var (second, product) = (bytes.AsSpan(4).IndexOf("GRIB"u8) + 4, 16);
        while (bytes[second + product + 4] != 4)
        {
            product += System.Buffers.Binary.BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(second + product));
        }

        byte[] joined = [.. bytes[..(second - 4)], .. bytes[(second + product)..]];
        System.Buffers.Binary.BinaryPrimitives.WriteInt64BigEndian(joined.AsSpan(8), joined.Length);
        File.WriteAllBytes(path, joined);
        Assert.Equal(4, apart.Count);
        Assert.Equal(apart, Collected.Read([path], Collected.At((40, -110))).Values);
    }

    private Task<string> BeltAsync(string longitudes = "0, 90, 180, 270", string values = "1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12") => _folder.NetCdfAsync($"""
        dimensions: time = 1; lat = 3; lon = 4; variables: {Times} float lat(lat); float lon(lon);
        float t2m(time, lat, lon); t2m:units = "degC"; float orog(lat, lon);
        data: forecast_reference_time = 0; time = 6; lat = 10, 11, 12; lon = {longitudes}; t2m = {values}; orog = {string.Join(", ", Enumerable.Repeat(500, 12))};
        """);
}
