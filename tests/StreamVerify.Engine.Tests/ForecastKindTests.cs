using StreamVerify.Contracts;

namespace StreamVerify.Engine.Tests;

public class ForecastKindTests
{
    private readonly Service service = new();

    [Fact]
    public void Labels_are_scored_as_categories_and_survive_a_restart()
    {
        service.Pair("sky", 6, "fog", "fog");
        service.Pair("sky", 12, "sun", "fog");
        service.Restart(new());
        service.Pair("sky", 18, "sun", "sun");
        service.Pair("sky", 24, "sun", "sun");
        Assert.Equal((0.75, 4), service.One("score=accuracy"));
        Assert.Equal((0.5, 4), service.One("score=hss"));
    }

    [Fact]
    public void Configured_categories_read_numbers_as_labels_and_refuse_strangers()
    {
        var codes = new Service(Service.Configured(("ww", new() { Categories = ["0", "61", "other"] })));
        codes.Pair("ww", 6, 61, "61");
        Assert.Equal((1, 1), codes.One("score=accuracy"));
        Assert.Contains(
            "Did you mean 'other'?",
            Assert.Single(
                codes.Send(RecordKind.Observation, new { station = "s", variable = "ww", time = 0, value = "othr" })).Refusal.Reason);
    }

    [Fact]
    public void Class_edges_turn_numbers_into_categories()
    {
        service.Pair("x", 6, 0.1, 0.2);
        service.Pair("x", 12, 5, 9);
        Assert.Equal((0.5, 2), service.One("score=accuracy&edges=0.2,4.4"));
    }

    [Theory]
    [InlineData("wet", "")]
    [InlineData(9, "&edges=0.3,4.5")]
    public void Category_probabilities_keep_the_order_in_which_they_were_sent(object observed, string edges)
    {
        Issue(new() { ["categories"] = new[] { "dry", "moist", "wet" }, ["probabilities"] = new[] { new[] { 0.5, 0.25, 0.25 } } });
        service.Observe("x", 6, observed);
        Assert.Equal((0.5 * 0.5 + 0.75 * 0.75, 1), service.One("score=rps_sum" + edges));
        Assert.Equal((0.25 + 0.0625 + 0.5625, 1), service.One("score=brier_multi" + edges));
    }

    [Fact]
    public void Members_may_arrive_one_by_one_and_go_missing()
    {
        service.Observe("x", 6, 2);
        Array.ForEach([(2, 50), (0, 1), (1, 3)], member => Issue(new() { ["member"] = member.Item1, ["values"] = new[] { member.Item2 } }));
        Issue(new() { ["member"] = 2, ["values"] = new object?[] { null } });
        Assert.Equal((0, 1), service.One("score=crps_fair"));
        Assert.Equal((0.5, 1), service.One("score=crps"));
        Issue(new() { ["members"] = new[] { new object?[] { null, null } } });
        Assert.Empty(service.Scores(""));
    }

    [Fact]
    public void Quantiles_are_scored_by_level()
    {
        Issue(new() { ["levels"] = new[] { 0.25, 0.75 }, ["quantiles"] = new[] { new[] { 1, 3 } } });
        service.Observe("x", 6, 5);
        Assert.Equal(
            [0.25 * 4, 0.75 * 2],
            service.Scores("score=quantile_score").Where(row => row["threshold"] is not "").Select(row => (double)row["value"]!));
        Assert.Equal((0, 1), service.One("score=coverage"));
    }

    [Fact]
    public void An_observed_probability_counts_only_when_asked_and_goes_with_its_report()
    {
        Issue(new() { ["threshold"] = ">=1", ["probabilities"] = new[] { 0.5 } });
        service.Accept(RecordKind.Observation, new { station = "s", variable = "x", time = Service.Time(6), value = 2, threshold = ">=1", probability = 0.75 });
        Assert.Equal((0.25, 1), service.One("score=brier"));
        Assert.NotEqual((0.25, 1), service.One("score=brier&uncertainty"));
        service.Observe("x", 6, 2);
        Assert.Equal((0.25, 1), service.One("score=brier&uncertainty"));
    }

    [Fact]
    public void Directions_wrap_and_calms_are_skipped()
    {
        service.Pair("wd10m", 6, 10, 350);
        service.Pair("ws10m", 6, 5, 5);
        service.Pair("wd10m", 12, 180, 0);
        service.Pair("ws10m", 12, 2, 1);
        Assert.Equal((20, 1), service.One("variable=wd10m&score=me"));
        var vector = service.One("variable=wd10m&score=vector_mae");
        Assert.Equal((2 * 5 * Math.Sin(10 * Math.PI / 180) + 3) / 2, vector.Value!.Value, 1e-5);
        Assert.Equal(2, vector.N);
    }

    [Fact]
    public void Forecast_components_meet_an_observed_speed_in_knots_and_direction()
    {
        service.Forecast("u10m", 0, 6, 10);
        service.Forecast("v10m", 0, 6, 0);
        service.Observe("wd10m", 6, 260);
        service.Accept(RecordKind.Observation, new { station = "s", variable = "ws10m", time = Service.Time(6), value = 10, unit = "kt" });
        Assert.Equal(10, service.One("variable=wd10m&score=me&window=1d").Value!.Value, 1e-5);
        Assert.Equal(10 - 18_520 / 3600.0, service.One("variable=wd10m&score=speed_bias").Value!.Value, 1e-5);
    }

    private void Issue(Dictionary<string, object> payload) => service.Accept(RecordKind.Forecast, new Dictionary<string, object>(payload)
    {
        ["model"] = "m",
        ["station"] = "s",
        ["variable"] = "x",
        ["issued"] = Service.Time(0),
        ["leads"] = new[] { 6 },
    });
}
