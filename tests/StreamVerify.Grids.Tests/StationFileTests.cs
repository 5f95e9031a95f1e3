using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Grids.Tests;

/// <summary>Synthetic BUFR, built from ecCodes' own sample, and synthetic NetCDF.</summary>
public sealed class StationFileTests : IDisposable
{
    private const long Midnight = 1767571200;
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NativeFact]
    public async Task A_report_in_the_synop_template_is_read()
    {
        var read = await SynopAsync("""
            set numberOfSubsets = 1; set compressedData = 0; set unexpandedDescriptors = {307080};
            set blockNumber = 1; set stationNumber = 492; set stationOrSiteName = "SYNTHETIC"; set latitude = 59.94; set longitude = 10.72;
            set heightOfStationGroundAboveMeanSeaLevel = 94; set year = 2026; set month = 1; set day = 5; set hour = 6; set minute = 0;
            set airTemperature = 271.35; set pressureReducedToMeanSeaLevel = 101320; set windSpeed = 4.2; set windDirection = 0;
            set #4#timePeriod = -6; set #1#totalPrecipitationOrTotalWaterEquivalent = 2.4;
            set #5#timePeriod = -1; set #2#totalPrecipitationOrTotalWaterEquivalent = -0.1;
            """);
        Assert.Equal(
            [("t2m", 271.35), ("ws10m", 4.2), ("msl", 101320), ("tp6h", 2.4), ("tp1h", 0)],
            read.Values.Select(value => (value.Variable, value.Value)));
        Assert.All(read.Values, value => Assert.Equal(("01492", Midnight + 21_600), (value.Station, value.Time)));
        Assert.Equal(("SYNTHETIC", 59.94, 94), (read.Stations[0].Name, read.Stations[0].Lat!.Value, read.Stations[0].Elevation!.Value));
    }

    [NativeTheory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Each_subset_keeps_its_own_values(int compressed)
    {
        var read = await SynopAsync($$"""
            set numberOfSubsets = 2; set compressedData = {{compressed}}; set unexpandedDescriptors = {301001, 301011, 301012, 301021, 1015, 12101};
            set blockNumber = {1, 1}; set stationNumber = {1, 2}; set year = {2026, 2026}; set month = {1, 1}; set day = {5, 5};
            set hour = {0, 1}; set minute = {0, 0}; set latitude = {60, 61}; set longitude = {10, 11}; set airTemperature = {270.5, 280.5};
            {{(compressed == 1 ? "set stationOrSiteName = {\"A\", \"B\"};" : "set #1#stationOrSiteName = \"A\"; set #2#stationOrSiteName = \"B\";")}}
            """);
        Assert.Equal([("01001", Midnight, 270.5), ("01002", Midnight + 3600, 280.5)], read.Values.Select(value => (value.Station, value.Time, value.Value)));
        Assert.Equal(["A", "B"], read.Stations.Select(station => station.Name));
    }

    [NativeTheory]
    [InlineData("int size(station); size:sample_dimension = \"obs\";", "size = 2, 0, 1;")]
    [InlineData("int owner(obs); owner:instance_dimension = \"station\";", "owner = 0, 0, 2;")]
    public async Task Ragged_series_find_their_stations(string variable, string data)
    {
        var path = await _folder.NetCdfAsync($"""
            dimensions: station = 3; obs = 3; variables: string id(station); id:cf_role = "timeseries_id"; float lat(station); float lon(station);
            double time(obs); time:units = "days since 2026-1-5 1:00 +01:00"; float tas(obs); tas:units = "K"; {variable}
            data: id = "01", "02", "03"; lat = 1, 2, 3; lon = 4, 5, 6; time = 0, 0.5, 0; tas = 273.15, 2, 3; {data}
            """);
        Assert.Equal(
            [("t2m", "01", Midnight, 273.15), ("t2m", "01", Midnight + 43_200, 2), ("t2m", "03", Midnight, 3)],
            Collected.Read([path], [], kind: InputKind.Observations).Values.Select(value => (value.Variable, value.Station, value.Time, value.Value)));
    }

    [NativeFact]
    public async Task Bounded_totals_of_members_at_stations_become_amounts()
    {
        var path = await _folder.NetCdfAsync(
            """
            dimensions: time = UNLIMITED; realization = 2; station = 1; nv = 2; variables: int station(station); int realization(realization);
            int time(time); time:units = "hours since 2026-01-05"; time:bounds = "span"; int span(time, nv);
            short tp(time, realization, station); tp:units = "m"; tp:scale_factor = 0.001; tp:cell_methods = "time: sum";
            data: station = 7; realization = 0, 1; time = 6, 12; span = 0, 6, 0, 12; tp = 1, 2, 4, 8;
            """,
            "classic");
        var read = Collected.Read([path], [], new GridOptions { Issued = Midnight });
        Assert.Equal([1, 2, 3, 6], read.Of("tp6h"));
        Assert.Equal((12, Slot.Member(1), "mm"), (read.Values[3].Hours, read.Values[3].Slot, read.Values[3].Unit));
    }

    [NativeFact]
    public async Task Verif_members_keep_their_numbers_when_one_is_missing()
    {
        var path = await _folder.NetCdfAsync("""
            dimensions: time = 1; leadtime = 1; location = 1; ensemble_member = 3; variables: int time(time); float leadtime(leadtime); int location(location);
            float obs(time, leadtime, location); float ensemble(time, leadtime, location, ensemble_member);
            data: time = 1767571200; leadtime = 1.5; location = 7; obs = 2; ensemble = 1, -999, 3;
            """);
        var read = new Collected();
        GridFiles.ReadPairs(path, new GridOptions(), read, read, row => Assert.Fail(row.ToString()), Assert.Fail);
        Assert.Equal([(1.5, Slot.Member(0), 1), (1.5, Slot.Member(2), 3)], read.Values.Select(value => (value.Hours, value.Slot, value.Value)));
    }

    private async Task<Collected> SynopAsync(string rules) =>
        Collected.Read(
            [await _folder.FilterAsync("bufr_filter", "BUFR4.tmpl", $"set dataCategory = 0; {rules} set pack = 1; write;")],
            [],
            kind: InputKind.Observations);
}
