using MathNet.Numerics.Distributions;
using static StreamVerify.Scores.Tests.Naive;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

public class ReferenceTests
{
    private static readonly Case[] Cases = Synthetic.Cases(11, 200);
    private static readonly double[] Observed = Cases.Observed();

    [Fact]
    public void Skill_and_difference_use_the_common_cases_and_the_score_itself_all()
    {
        var request = Ask(ForecastKinds.Value, "mae me observed_mean") with { Reference = ReferenceKind.Cases };
        var rows = request.Score([Pair(1, 0), Pair(2, 0), Pair(9, 0)], i => i < 2 ? new() { Value = Ticks(-6) } : null);
        Assert.Equal(
            [("mae", 4, 3), ("mae_skill", 0.75, 2), ("mae_diff", -4.5, 2), ("me", 4, 3), ("me_diff", 7.5, 2), ("observed_mean", 0, 3)],
            rows.Select(row => (row.Score, row.Value, row.N)));
    }

    [Fact]
    public void Cases_are_common_part_by_part()
    {
        var request = Ask(ForecastKinds.Members, "crps_diff crps_fair_diff") with { Reference = ReferenceKind.Cases };
        Forecast[] references = [Ensemble(0, 4).Forecast, Ensemble(0, 1, 1).Forecast, new() { Value = 0 }];
        var rows = request.Score([Ensemble(0, 2, 2), Ensemble(0, 5, 5), Ensemble(0, 9, 9)], i => references[i]);
        Assert.Equal([(1, 2), (4, 1)], rows.Select(row => (row.Value, row.N)));
    }

    [Fact]
    public void Persistence_stands_in_for_every_kind()
    {
        Forecast Before(int i) =>
            new() { Certain = true, Value = Cases[(i + 199) % 200].Observation.Value, Label = Cases[(i + 199) % 200].Observation.Label };
        double Mean(Func<int, double> term) => Enumerable.Range(0, 200).Average(term);
        double Error(int i) => Real(Before(i).Value) - Observed[i];
        double mae = Mean(i => Math.Abs(Error(i))), wrong = Mean(i => Before(i).Label == Cases[i].Observation.Label ? 0 : 1);
        AssertReferenceScores(ReferenceKind.Cases, Before, new()
        {
            ["mae"] = mae,
            ["crps"] = mae,
            ["crps_fair"] = mae,
            ["brier"] = Mean(i => Real(Before(i).Value) >= 1 == Observed[i] >= 1 ? 0 : 1),
            ["quantile_score 0.9"] = Mean(i => Math.Max(0.1 * Error(i), -0.9 * Error(i))),
            ["brier_multi"] = 2 * wrong,
            ["accuracy "] = 1 - wrong,
        });
    }

    [Fact]
    public void The_samples_climatology_is_the_best_constant_forecast()
    {
        double rate = Observed.Count(o => o >= 1) / 200.0, q90 = Quantile(Observed, 0.9);
        AssertReferenceScores(ReferenceKind.SampleClimatology, null, new()
        {
            ["me"] = 0,
            ["mse"] = Variance(Observed),
            ["mae"] = Observed.Average(o => Math.Abs(o - Observed.Average())),
            ["accuracy >=1"] = Math.Max(rate, 1 - rate),
            ["accuracy "] = Cases.CountBy(c => c.Observation.Label).Max(label => label.Value) / 200.0,
            ["roc_area"] = 0.5,
            ["ignorance"] = Observed.Average(o => -Math.Log2(o >= 1 ? rate : 1 - rate)),
            ["twcrps"] = Observed.Average(o => Crps(Observed, o, from: 1)),
            ["quantile_score 0.9"] = Observed.Average(o => Math.Max(0.1 * (q90 - o), -0.9 * (q90 - o))),
        });
    }

    [Fact]
    public void A_climatology_of_mean_and_spread_is_normal()
    {
        var climate = new Normal(0.5, 2);
        var q90 = climate.InverseCumulativeDistribution(0.9);
        AssertReferenceScores(ReferenceKind.Cases, _ => new() { Value = Ticks(0.5), Spread = Ticks(2) }, new()
        {
            ["mse"] = Observed.Average(o => Square(0.5 - o)),
            ["brier"] = Observed.Average(o => Square(1 - climate.CumulativeDistribution(1) - (o >= 1 ? 1 : 0))),
            ["quantile_score 0.9"] = Observed.Average(o => Math.Max(0.1 * (q90 - o), -0.9 * (q90 - o))),
            ["crps"] = Observed.Average(o => Integrate(x => Square(climate.CumulativeDistribution(x) - (x >= o ? 1 : 0)), -20, 20, 800)),
        }, 2e-4);
    }

    [Fact]
    public void A_comparison_with_climatology_does_not_depend_on_what_else_was_asked()
    {
        var cases = Synthetic.Cases(12, 40);
        Array.ForEach(cases, c => c.Climatology.Value = null);
        var request = Ask(ForecastKinds.Members | ForecastKinds.Quantiles,
            "rmse_diff crps_diff rps_diff efi_diff quantile_crps_diff brier_diff", AtLeast(2));
        request = request with { Reference = ReferenceKind.Cases, HasClimatology = true };
        var together = request.Score(cases, i => cases[i].Climatology);
        Assert.All(together, row => Assert.Equal(40, row.N));
        Assert.Equal(
            together, request.Scores.SelectMany(name => (request with { Scores = [name] }).Score(cases, i => cases[i].Climatology)));
    }

    [Fact]
    public void Quantiles_are_compared_at_the_levels_that_both_have()
    {
        var c = new Case { Forecast = { Quantiles = { (100_000_000, Ticks(-5)), (500_000_000, Ticks(2)) } }, Observation = { Value = 0 } };
        var request = Ask(ForecastKinds.Quantiles, "quantile_score_diff") with { Reference = ReferenceKind.Cases };
        var row = Assert.Single(request.Score([c], _ => new() { Quantiles = { (500_000_000, Ticks(6)), (900_000_000, Ticks(9)) } }));
        Assert.Equal(("0.5", -2), (row.Threshold, row.Value));
    }

    [Fact]
    public void Skill_is_undefined_against_a_perfect_or_absent_reference()
    {
        var request = Ask(ForecastKinds.Value, "rmse_skill") with { Reference = ReferenceKind.Cases };
        Assert.Equal("the reference is perfect", request.Score([Pair(1, 0)], _ => new() { Value = 0 })[0].Note);
        Assert.Equal("no cases in common with the reference", request.Score([Pair(1, 0)])[0].Note);
    }

    [Fact]
    public void The_common_parts_of_two_models_equalize_them()
    {
        var request = Ask(ForecastKinds.Members, "me crps spread");
        var (plan, full) = (request.Plan(), Ensemble(0, 1, 3));
        var sample = new Sample(request, plan);
        Array.ForEach([Pair(1, 0), Ensemble(0, 1), full, Ensemble(0)], other => sample.Add(0, full, plan.Supported(other), null));
        Assert.Equal([3, 2, 1], Scorer.Score(request, sample).Select(row => row.N));
    }

    [Fact]
    public void The_summary_index_is_a_weighted_mean_and_needs_all_its_terms()
    {
        IndexTerm[] terms = [new("t2m", 3, 0.5, 10), new("rain", 1, 0.1, 5), new("cloud", 0, null, 0)];
        Near(0.4, SummaryIndex.Combine(terms).Value);
        Assert.Equal(
            new ScoreRow("", "index", null, null, null, 15, "undefined: fog"), SummaryIndex.Combine([.. terms, new("fog", 1, null, 0)]));
    }

    /// <summary>The reference's own score is the score less its difference.</summary>
    private static void AssertReferenceScores(
        ReferenceKind kind, Func<int, Forecast>? reference, Dictionary<string, double> expected, double tolerance = 1e-8)
    {
        foreach (var (key, value) in expected)
        {
            var (name, threshold) = (key.Split(' ')[0], key.Split(' ').ElementAtOrDefault(1));
            var request = Ask(~(ForecastKinds.Wind | ForecastKinds.Field), $"{name} {name}_diff", Synthetic.Wet) with { Reference = kind };
            var rows = request.Score(Cases, reference);
            Near(value, rows.Value(name, threshold) - rows.Value(name + "_diff", threshold), tolerance, key);
        }
    }
}
