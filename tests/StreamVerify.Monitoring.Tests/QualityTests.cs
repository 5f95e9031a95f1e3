using StreamVerify.Engine.Quality;

namespace StreamVerify.Monitoring.Tests;

public sealed class QualityTests
{
    [Fact]
    public async Task Sound_reports_have_no_flags() => Assert.Empty(await With(80).FlagsAsync());

    [Theory]
    [InlineData(1, 273.15, "range unit", "in K")]
    [InlineData(1.8, 32, "unit spike departure", "in degF")]
    [InlineData(10, 0, "range unit", "in tenths")]
    [InlineData(0, -999, "range", "physical range of -95 to 60 degC")]
    [InlineData(1, -20, "spike departure", "below the forecasts")]
    public async Task A_wrong_report_is_flagged_for_what_it_is(double factor, double offset, string checks, string detail)
    {
        var bench = With(20);
        bench.Report(12, 9, Bench.Truth(12, 9) * factor + offset);

        Assert.Equal(checks.Split(' ').Select(check => $"s12 9 {check}"), await bench.FlagsAsync());
        Assert.Contains(detail, (await InspectorOf(bench).FlagsAsync(Bench.Ask("station=s12"), default)).Select(flag => flag.Detail)
            .Aggregate(string.Concat));
    }

    [Fact]
    public async Task A_cold_burst_that_the_neighbours_see_is_not_flagged_even_across_the_date_line()
    {
        var bench = With(20);
        bench.Report(11, 9, Bench.Truth(11, 9) - 18);
        Assert.Equal(["s11 9 spike", "s11 9 departure"], await bench.FlagsAsync());

        // Station 11 lies at 179.6°E and station 13 at 179.6°W; 12 and 13 saw the storm more weakly.
        bench.Report(13, 9, Bench.Truth(13, 9) - 8);
        bench.Report(12, 9, null);
        bench.Report(6, 9, null);
        bench.Report(16, 9, null);
        bench.Report(10, 9, null);
        Assert.Empty(await bench.FlagsAsync());
    }

    [Fact]
    public async Task Without_neighbours_a_departure_is_not_judged_but_a_spike_is()
    {
        var bench = new Bench(withStations: false);
        bench.Pour(20);
        bench.Report(12, 9, Bench.Truth(12, 9) + 17);

        Assert.Equal(["s12 9 spike"], await bench.FlagsAsync());
    }

    [Fact]
    public async Task A_gauge_is_stuck_from_its_sixth_equal_report_but_a_dry_one_never()
    {
        var bench = new Bench();
        for (var step = 0; step < 20; step++)
        {
            bench.Report(0, step, 0, "tp6h", "mm");
            bench.Report(1, step, step is >= 3 and < 8 ? 1.2 : 0, "tp6h", "mm");
            bench.Report(2, step, step is >= 3 and < 9 ? 1.2 : 0, "tp6h", "mm");
        }

        Assert.Equal(Enumerable.Range(3, 6).Select(step => $"s02 {step} stuck"), await bench.FlagsAsync());
        Assert.Equal(["s02 8 stuck"], await bench.FlagsAsync($"station=s02&from={Bench.TimeOf(8)}&to={Bench.TimeOf(9)}"));
    }

    [Fact]
    public async Task An_unusual_variable_is_checked_once_it_has_limits()
    {
        var (plain, configured) = (new Bench(), new Bench("monitoring: {quality: {variables: {ozone: {spike: 50}}}}"));
        foreach (var bench in new[] { plain, configured })
        {
            new double[] { 40, 42, 140, 41 }.Index().ToList().ForEach(report => bench.Report(0, report.Index, report.Item, "ozone", "ppb"));
        }

        Assert.Empty(await plain.FlagsAsync());
        Assert.Equal(["s00 2 spike"], await configured.FlagsAsync());
    }

    [Fact]
    public async Task A_flag_alone_excludes_nothing()
    {
        var bench = With(20);
        bench.Report(12, 17, Bench.Truth(12, 17) - 20);
        await bench.SettleAsync();

        Assert.Equal(19, await bench.PairsAsync(12));
        Assert.Equal("s12", Assert.Single(bench.Monitor.Firing).Station);
    }

    [Theory]
    [InlineData(77)]
    [InlineData(5)]
    public async Task A_policy_excludes_a_flagged_report_of_any_age_until_it_is_corrected(int step)
    {
        var bench = With(80, "monitoring: {quality: {exclude: [spike]}}");
        await bench.SettleAsync();
        bench.Report(12, step, Bench.Truth(12, step) - 20);
        await bench.SettleAsync();

        Assert.Equal(78, await bench.PairsAsync(12));
        var row = Assert.Single(await InspectorOf(bench)
            .ObservationsAsync(Bench.Ask("station=s12&window=30d"), default), row => row.State != "usable");
        Assert.Equal(("excluded", "spike"), (row.State, row.Flags[0]));

        bench.Report(12, step, Bench.Truth(12, step));
        await bench.SettleAsync();

        Assert.Equal(79, await bench.PairsAsync(12));
        Assert.False(Assert.Single((await bench.Runner.StationsAsync(default)).Exclusions).Active);
    }

    [Fact]
    public async Task A_policy_does_not_undo_an_operators_restoring()
    {
        var bench = With(20, "monitoring: {quality: {exclude: [spike]}}");
        bench.Report(12, 17, Bench.Truth(12, 17) - 20);
        await bench.SettleAsync();
        var exclusion = Assert.Single((await bench.Runner.StationsAsync(default)).Exclusions);

        bench.Send(intake => intake.Add(ExclusionPolicy.Restore(exclusion)));
        await bench.LiveAsync(1);

        Assert.Equal(20, await bench.PairsAsync(12));
    }

    private static Inspector InspectorOf(Bench bench) => new(bench.Tiles, bench.Registry, bench.Settings.Monitoring.Quality);

    private static Bench With(int steps, string yaml = "")
    {
        var bench = new Bench(yaml);
        bench.Pour(steps);
        return bench;
    }
}
