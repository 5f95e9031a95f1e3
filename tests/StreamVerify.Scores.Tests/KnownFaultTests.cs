using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>Faults that other verification tools have shipped.</summary>
public class KnownFaultTests
{
    [Fact]
    public void Counts_pass_32_bits_on_merging()
    {
        var request = Ask(ForecastKinds.Members, "hits hss brier rank_count", AtLeast(1));
        var summary = new Summary(request.Plan());
        Array.ForEach([Ensemble(2, 3), Ensemble(0, 0.5), Ensemble(0, 3)], summary.Add);
        Array.ForEach(new int[34], _ => summary.Merge(summary));
        var sample = new Sample(request, request.Plan());
        sample.Merge(0, summary);
        var rows = Scorer.Score(request, sample);
        Assert.Equal((1L << 34, 3L << 34), (rows.Value("hits"), rows.Row("hits").N));
        Assert.Equal(3L << 34, rows.Value("rank_count", "1"));
        Near(0.4, rows.Value("hss"));
        Near(1 / 3.0, rows.Value("brier"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_part_whose_score_is_undefined_still_counts_in_a_merge(int first)
    {
        var request = Ask(ForecastKinds.Value, "pearson far", AtLeast(1));
        Sample[] parts = [Collect(request, [Pair(0, 0), Pair(0, 0)]), Collect(request, [Pair(2, 0), Pair(2, 2)])];
        Assert.All(Scorer.Score(request, parts[0]), row => Assert.Null(row.Value));
        parts[first].Merge(parts[1 - first]);
        Near(1 / Math.Sqrt(3), Scorer.Score(request, parts[first]).Value("pearson"));
        Near(0.5, Scorer.Score(request, parts[first]).Value("far"));
    }

    [Fact]
    public void Spread_pools_variances() =>
        Near(5, Ask(ForecastKinds.Members, "spread").Score([Ensemble(0, -1, 0, 1), Ensemble(0, -7, 0, 7)]).Value("spread"));

    [Theory]
    [InlineData(101_325)]
    [InlineData(99_999_999)]
    public void A_tiny_variance_about_a_large_mean_does_not_cancel(double mean)
    {
        var cases = Enumerable.Range(0, 20_000).Select(i => Pair(mean + (i % 2 * 2e-6), mean));
        var rows = Ask(ForecastKinds.Value, "forecast_sd observed_sd").Score(cases);
        Near(1, rows.Value("forecast_sd") / 1e-6, 1e-12);
        Assert.Equal(0, rows.Value("observed_sd"));
    }

    [Fact]
    public void Brier_uses_the_probability_as_issued() =>
        Near(0.876544 * 0.876544,
            Ask(ForecastKinds.EventProbabilities, "brier", AtLeast(1)).Score([Chance(AtLeast(1), 0.123456, 5)])[0].Value, 1e-15);

    [Fact]
    public void Two_members_left_around_the_observation_have_a_fair_crps_of_0() =>
        Assert.Equal([0, 0.5], Ask(ForecastKinds.Members, "crps_fair crps").Score([Ensemble(2, 1, 3)]).Select(row => row.Value));

    [Fact]
    public void An_ensemble_without_members_is_no_case_and_a_lone_member_has_no_spread()
    {
        var request = Ask(ForecastKinds.Members, "crps crps_fair spread me");
        Assert.All(request.Score([Ensemble(2)]), row => Assert.True(row is { Value: null, N: 0, Note: not null }));
        Assert.Equal(
            [(3, 1), (null, 0), (null, 0), (3, 1)], request.Score([Ensemble(2), Ensemble(2, 5)]).Select(row => (row.Value, row.N)));
    }

    [Fact]
    public void All_dry_cases_are_shared_among_the_ranks() =>
        Assert.Equal([2.0, 2, 2, 2],
            Ask(ForecastKinds.Members, "rank_count").Score(Enumerable.Repeat(Ensemble(0, 0, 0, 0), 8)).Select(row => row.Value));

    [Fact]
    public void A_smaller_ensemble_is_spread_over_the_ranks_of_the_largest()
    {
        var rows = Ask(ForecastKinds.Members, "rank_count").Score([Ensemble(0, 1, 2, 3), Ensemble(5, 1)]);
        Assert.Equal([1, 0, 0.5, 0.5], rows.Select(row => row.Value));
        Assert.Contains("fewer members", rows[0].Note, StringComparison.Ordinal);
    }

    [Fact]
    public void A_coarse_resolution_does_not_spoil_crps_or_spread()
    {
        var c = new Case { Forecast = { Members = { 0, 0, 1 } }, Observation = { Value = 0 } };
        var rows = (Ask(ForecastKinds.Members, "crps spread") with { Resolution = new(0.1) }).Score([c]);
        Near(0.1 / 9, rows.Value("crps"), 1e-12);
        Near(0.1 / Math.Sqrt(3), rows.Value("spread"), 1e-12);
    }

    [Fact]
    public void Directions_wrap_and_leave_out_calms()
    {
        static Case Winds(Wind forecast, Wind observed) => new() { Forecast = { Wind = forecast }, Observation = { Wind = observed } };
        var rows = Ask(ForecastKinds.Wind, "me mae vector_mae").Score(
        [
            Winds(new(5, 10), new(3, 350)), Winds(new(double.NaN, 355), new(double.NaN, 5)), Winds(new(5, 180), new(2.9, 0)),
                Winds(new(0, 0), new(6, 90)),
        ]);
        Assert.Equal([(5, 2), (15, 2)], rows.Take(2).Select(row => (row.Value, row.N)));
        Assert.Equal(3, rows[2].N);
    }

    [Fact]
    public void A_missing_value_is_not_a_non_event()
    {
        Case[] cases =
        [
            Pair(0, 0), new() { Forecast = { Value = 0 } }, new() { Observation = { Value = 0 } },
            new() { Forecast = { Label = "0" }, Observation = { Value = 0 } }, new() { Forecast = { Members = { 0 } } },
        ];
        var rows = Ask(ForecastKinds.Value | ForecastKinds.Members, "correct_negatives brier", AtLeast(1)).Score(cases);
        Assert.Equal([(1, 1), (null, 0)], rows.Select(row => (row.Value, row.N)));
    }
}
