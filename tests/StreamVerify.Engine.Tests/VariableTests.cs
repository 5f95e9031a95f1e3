using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tests;

public class VariableTests
{
    private readonly Service service = new();

    [Fact]
    public void Units_are_converted_before_rounding_so_freezing_in_kelvin_is_at_most_zero()
    {
        service.Accept(RecordKind.Observation, Report("x", 0, "°C"));
        service.Accept(RecordKind.Forecast, new { model = "m", station = "s", variable = "x", issued = Service.Time(0), lead = 6, value = 273.15, unit = "K" });
        Assert.Equal((1, 1), service.One("score=hits&threshold=<=0"));
        Assert.Equal((0, 1), service.One("score=hits&threshold=<0"));
        Assert.Contains("cannot be converted to degC", Assert.Single(service.Send(RecordKind.Observation, Report("x", 1, "mm"))).Refusal.Reason);
    }

    [Fact]
    public void An_issued_threshold_is_converted_with_its_record()
    {
        service.Accept(RecordKind.Observation, Report("x", -1, "degC"));
        service.Accept(
            RecordKind.Forecast,
            new
            {
                model = "m",
                station = "s",
                variable = "x",
                issued = Service.Time(0),
                lead = 6,
                threshold = "<=273.15",
                probability = 0.5,
                unit = "K",
            });
        Assert.Equal((0.25, 1), service.One("score=brier&threshold=<=0"));
    }

    [Fact]
    public void A_unit_learnt_late_applies_the_physical_range_in_every_tile()
    {
        foreach (var station in "abcdefgh")
        {
            service.Pair("t2m", 6, 1, 280, $"{station}");
        }

        Assert.Equal(8, service.One("score=me").N);
        service.Forecast("t2m", 0, 6, 1);
        service.Accept(RecordKind.Observation, Report("t2m", 3, "degC"));
        Assert.Equal((-2, 1), service.One("score=me"));
        Assert.Equal(8, service.Ledger().Observations.ExcludedWhy["out_of_range"]);
    }

    [Fact]
    public void Values_that_lose_their_digits_get_a_warning_that_names_the_setting()
    {
        service.Observe("rain", 0, 3e-8);
        service.Observe("rain", 1, 1.5);
        service.Observe("rain", 2, 0.2);
        service.Observe("rate", 0, 3e-8);
        Assert.Contains("variables.rate.resolution", Assert.Single(service.Registry.Warnings));
        var fine = new Service(Service.Configured(("rate", new() { Resolution = 1e-12 })));
        fine.Pair("rate", 6, 5e-8, 3e-8);
        Assert.Equal((2e-8, 1), fine.One("score=me"));
        Assert.Empty(fine.Registry.Warnings);
    }

    [Fact]
    public void A_record_with_a_value_too_large_is_refused_whole()
    {
        var run = new { model = "m", station = "s", variable = "x", issued = 0, leads = new[] { 6, 12 }, values = new[] { 1, 9.97e36 } };
        Assert.Equal("out_of_range", Assert.Single(service.Send(RecordKind.Forecast, run)).Refusal.Code);
        Assert.Equal(0, service.Ledger().Forecasts.Stored);
    }

    [Fact]
    public void Text_among_numbers_is_refused_or_else_excluded()
    {
        service.Observe("x", 0, 1);
        Assert.Equal("not_a_number", Assert.Single(service.Send(RecordKind.Observation, Report("x", "oops", "m"))).Refusal.Code);
        service.Pair("y", 6, "oops", 1);
        Assert.Equal(1, service.Ledger().Forecasts.ExcludedWhy["label_against_number"]);
    }

    [Fact]
    public void A_threshold_added_later_is_answered_over_all_history_and_then_from_running_summaries()
    {
        service.Pair("x", 6, 2, 3);
        service.Pair("x", 5000, 2, 0);
        var scanned = service.Csv("score=hits,far&threshold=1");
        Assert.NotEqual(0, service.ValuesRead);
        service.Restart(Service.Configured(("x", new() { Thresholds = [new(ThresholdComparison.AtLeast, 1)] })));
        Assert.Equal(scanned, service.Csv("score=hits,far"));
        Assert.Equal(0, service.ValuesRead);
        Assert.Equal((0.5, 2), service.One("score=far"));
    }

    [Fact]
    public void A_tolerance_added_later_pairs_old_reports()
    {
        service.Forecast("x", 0, 24, 2);
        service.Observe("x", 24 - 7 / 60.0, 1);
        Assert.Contains("tolerance", Assert.Single(service.Table("").Notes));
        service.Restart(Service.Configured(("x", new() { Tolerance = TimeSpan.FromMinutes(10) })));
        Assert.Equal((1, 1), service.One("score=me"));
    }

    [Fact]
    public void Hourly_rain_is_summed_only_when_complete()
    {
        var rain = new Service(Service.Configured(("tp6h", new() { Accumulate = new() { From = "tp1h", Period = TimeSpan.FromHours(6) } })));
        rain.Forecast("tp6h", 0, 26, 10);
        Array.ForEach([20, 21, 22, 24, 25, 26, 27], hour => rain.Observe("tp1h", hour, 0.5));
        Assert.Empty(rain.Scores("score=me"));
        rain.Observe("tp1h", 23, 1.5);
        Assert.Equal((6, 1), rain.One("score=me"));
        Assert.Equal((6, 2), (rain.Ledger().Observations.Paired, rain.Ledger().Observations.Waiting));
        rain.Observe("tp1h", 21, null);
        Assert.Empty(rain.Scores("score=me"));
    }

    [Fact]
    public void Excluding_and_restoring_a_station_changes_past_scores_and_deletes_nothing()
    {
        service.Pair("x", 6, 1, 0);
        service.Pair("x", 30, 9, 0);
        var exclusion = new Exclusion("1", "s", null, NaiveWorld.Seconds(30 * 60), NaiveWorld.Seconds(31 * 60), "icing", true);
        service.Accept(RecordKind.Station, exclusion);
        Assert.Equal((1, 1), service.One("score=me"));
        Assert.Equal((2, 1), (service.Ledger().Observations.Stored, service.Ledger().Observations.Excluded));
        service.Accept(RecordKind.Station, exclusion with { Active = false });
        Assert.Equal((5, 2), service.One("score=me"));
    }

    [Theory]
    [InlineData("variables.x.edges")]
    [InlineData("variables.x.accumulate")]
    [InlineData("variables.x.tolerance")]
    [InlineData("variables.x.range")]
    public void A_wrong_setting_is_named(string place)
    {
        VariableSettings wrong = place[12] switch
        {
            'e' => new() { Edges = [2, 1] },
            'a' => new() { Accumulate = new() { From = "y", Period = TimeSpan.FromMinutes(90) } },
            't' => new() { Tolerance = TimeSpan.FromDays(2) },
            _ => new() { Range = [1] },
        };
        Assert.StartsWith(place, Assert.Throws<SettingsException>(() => new Rulebook(Service.Configured(("x", wrong)))).Message);
    }

    private static object Report(string variable, object value, string unit) => new { station = "s", variable, time = Service.Time(6), value, unit };
}
