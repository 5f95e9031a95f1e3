using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static StreamVerify.Scores.Tests.Naive;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>Each score of probabilities, ensembles and quantiles against a naive calculation on random data.</summary>
public class DistributionScoreTests
{
    public static TheoryData<int> Seeds => [1, 2, 3];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Probabilities_of_an_event_or_its_complement(bool asIssued)
    {
        var cases = Synthetic.Cases(6, 300);
        decimal[] issued = [.. cases.Select(c => c.Forecast.Probabilities[0].Probability / 1e9m).Select(x => asIssued ? x : 1 - x)];
        decimal[] percents = [.. issued.Select(x => Math.Round(x, 2, MidpointRounding.AwayFromZero))];
        bool[] happened = [.. cases.Observed().Select(y => y >= 1 == asIssued)];
        var pairs = issued.Select((x, i) => (P: (double)x, O: happened[i] ? 1.0 : 0, Percent: percents[i])).ToArray();
        var tenths = pairs.GroupBy(x => Math.Round(x.Percent, 1, MidpointRounding.AwayFromZero)).ToArray();
        double rate = pairs.Average(x => x.O), brier = pairs.Average(x => Square(x.P - x.O)), uncertainty = rate * (1 - rate);
        var reliability = tenths.Sum(g => g.Count() * Square(g.Average(x => x.P - x.O))) / 300;
        var resolution = tenths.Sum(g => g.Count() * Square(g.Average(x => x.O) - rate)) / 300;
        double Value(double cost) =>
            (Math.Min(cost, rate) - percents.Append(2).Min(act => pairs.Average(x => x.Percent >= act ? cost : x.O)))
            / (Math.Min(cost, rate) - (cost * rate));
        var threshold = asIssued ? ">=1" : "<1";
        Matches(Ask(ForecastKinds.EventProbabilities, "", asIssued ? Synthetic.Wet : new(Comparison.Below, Ticks(1))), cases, new()
        {
            ["brier"] = brier,
            ["brier_skill"] = 1 - (brier / uncertainty),
            ["brier_reliability"] = reliability,
            ["brier_resolution"] = resolution,
            ["brier_uncertainty"] = uncertainty,
            ["brier_remainder"] = brier - reliability + resolution - uncertainty,
            ["roc_area"] = RocArea([.. percents.Select(x => (double)x)], happened),
            ["global_bias"] = Square(pairs.Average(x => x.P - x.O)),
            ["sharpness"] = Variance(pairs.Select(x => x.P)),
            ["discrimination"] = pairs.Where(x => x.O == 1).Average(x => x.P) - pairs.Where(x => x.O == 0).Average(x => x.P),
            ["ignorance"] = pairs.Average(x => -Math.Log2(x.O == 1 ? x.P : 1 - x.P)),
            [$"economic_value {threshold} cost/loss=0.15"] = Value(0.15),
            [$"economic_value {threshold} cost/loss=0.8"] = Value(0.8),
        }, "Probability, per threshold");
    }

    [Theory]
    [InlineData("labels")]
    [InlineData("edges")]
    [InlineData("thresholds")]
    public void Probabilities_of_K_categories(string classes)
    {
        var cases = Synthetic.Cases(7, 300);
        int[] all = [0, 1, 2];
        int Class(double x) => (classes == "edges" ? x < 0 : x <= 0) ? 0 : x < 1 ? 1 : 2;
        var vectors = cases.Select(c => classes == "labels"
            ? (P: c.Forecast.Categories.Select(x => x.Probability / 1e9).ToArray(), O: Array.IndexOf(Synthetic.Labels, c.Observation.Label))
            : (P: [.. all.Select(k => c.Forecast.Members().Count(x => Class(x) == k) / 7.0)], O: Class(Real(c.Observation.Value))))
                .ToArray();
        static double Plain((double[] P, int O) v, int k) => v.P[k] - (v.O == k ? 1 : 0);
        static double Cumulative((double[] P, int O) v, int k) => v.P[..(k + 1)].Sum() - (v.O <= k ? 1 : 0);
        double Bias(IEnumerable<(double[], int)> set, Func<(double[], int), int, double> error) =>
            all.Sum(k => Square(set.Average(v => error(v, k))));
        double Reliability(Func<(double[], int), int, double> error) =>
            vectors.GroupBy(v => string.Join(' ', v.P)).Sum(set => set.Count() * Bias(set, error)) / 300;
        double[] climate = [.. all.Select(k => vectors.Count(v => v.O == k) / 300.0)];
        double brier = vectors.Average(v => Bias([v], Plain)), ranked = vectors.Average(v => Bias([v], Cumulative));
        Array.ForEach(cases, c => c.Forecast.Probabilities.Clear());
        Array.ForEach(classes == "labels" ? [] : cases, c => c.Forecast.Categories.Clear());
        ScoreRequest request = classes switch
        {
            "labels" => new() { Kinds = ForecastKinds.CategoryProbabilities, Categories = Synthetic.Labels },
            "edges" => new() { Kinds = ForecastKinds.Members, Edges = [0, Ticks(1)] },
            _ => new() { Kinds = ForecastKinds.Members, Events = [Synthetic.Wet, Synthetic.Frost] },
        };
        Matches(request, cases, new()
        {
            ["brier_multi"] = brier,
            ["brier_multi_skill"] = 1 - (brier / vectors.Average(v => Bias([(climate, v.O)], Plain))),
            ["brier_multi_bias"] = Bias(vectors, Plain),
            ["brier_multi_reliability"] = Reliability(Plain),
            ["rps"] = ranked / 2,
            ["rps_sum"] = ranked,
            ["rps_skill"] = 1 - (ranked / vectors.Average(v => Bias([(climate, v.O)], Cumulative))),
            ["rps_bias"] = Bias(vectors, Cumulative),
            ["rps_reliability"] = Reliability(Cumulative),
        }, "Probabilities of K categories");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Ensembles(int seed)
    {
        var cases = Synthetic.Cases(seed, 150);
        var sets = cases.Select(c => (X: c.Forecast.Members(), O: Real(c.Observation.Value))).ToArray();
        double crps = sets.Average(s => Crps(s.X, s.O)), spread = Math.Sqrt(sets.Average(s => s.X.Variance()));
        var rmse = sets.Select(s => s.X.Average() - s.O).RootMeanSquare();
        var expected = new Dictionary<string, double>
        {
            ["crps"] = crps,
            ["crps_skill"] = 1 - (crps / sets.Average(s => Crps(cases.Observed(), s.O))),
            ["crps_fair"] =
                sets.Average(s => s.X.Average(x => Math.Abs(x - s.O)) - (s.X.Sum(x => s.X.Sum(y => Math.Abs(x - y))) / (2 * 7 * 6))),
            ["twcrps >=1"] = sets.Average(s => Crps(s.X, s.O, from: 1)),
            ["twcrps <=0"] = sets.Average(s => Crps(s.X, s.O, to: 0)),
            ["spread"] = spread,
            ["spread_skill"] = spread / rmse,
            ["spread_skill_fair"] = Math.Sqrt(8.0 / 7) * spread / rmse,
            ["brier <=0"] = sets.Average(s => Square((s.X.Count(x => x <= 0) / 7.0) - (s.O <= 0 ? 1 : 0))),
        };
        var runs = new Dictionary<string, double>
        {
            ["consistency"] = cases.Select(c => Real(c.Forecast.Value - c.PreviousRun.Value)).RootMeanSquare(),
        };
        foreach (var rank in Enumerable.Range(1, 8))
        {
            expected[$"rank_count {rank}"] = sets.Sum(s => RankShare(s.X, s.O, rank));
            runs[$"consistency_rank_count {rank}"] =
                cases.Sum(c => c.Forecast.Members().Average(x => RankShare(c.PreviousRun.Members(), x, rank)));
        }

        var request = Ask(ForecastKinds.Members, "", Synthetic.Wet, Synthetic.Frost);
        Matches(request, cases, expected, "Ensemble");
        Matches(request, cases, runs, "Run-to-run consistency");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Quantiles_and_intervals(int seed)
    {
        var sets = Synthetic.Cases(seed, 200)
            .Select(c => (Q: c.Forecast.Quantiles.Select(q => Real(q.Value)).ToArray(), O: Real(c.Observation.Value)))
            .ToArray();
        static double Pinball(double level, double q, double o) => Math.Max(level * (o - q), (level - 1) * (o - q));
        var expected = new Dictionary<string, double>
        {
            ["quantile_crps"] = 2 * sets.Average(s => Synthetic.Levels.Zip(s.Q, (level, q) => Pinball(level, q, s.O)).Average()),
        };
        foreach (var (i, level) in Synthetic.Levels.Index())
        {
            expected[$"quantile_score {level}"] = sets.Average(s => Pinball(level, s.Q[i], s.O));
            expected[$"quantile_frequency {level}"] = sets.Count(s => s.O <= s.Q[i]) / 200.0;
        }

        foreach (var (label, l, u, alpha) in new[] { ("0.1..0.9", 0, 4, 0.2), ("0.25..0.75", 1, 3, 0.5) })
        {
            expected[$"coverage {label}"] = sets.Count(s => s.Q[l] <= s.O && s.O <= s.Q[u]) / 200.0;
            expected[$"interval_width {label}"] = sets.Average(s => s.Q[u] - s.Q[l]);
            expected[$"interval_score {label}"] =
                sets.Average(s => s.Q[u] - s.Q[l] + (2 / alpha * Math.Abs(s.O - Math.Clamp(s.O, s.Q[l], s.Q[u]))));
        }

        Matches(new() { Kinds = ForecastKinds.Quantiles }, Synthetic.Cases(seed, 200), expected, "Quantile and interval");
    }

    /// <summary>Small ensembles are compared pair by pair, and large or far-flung ones are sorted.</summary>
    [Theory]
    [InlineData(1_000)]
    [InlineData(60_000_000_000)]
    [InlineData(Resolution.MaxTicks)]
    public void The_crps_of_an_ensemble_of_any_size_is_exact(long reach)
    {
        var random = new Random(9);
        var request = Ask(ForecastKinds.Members, "crps") with { Resolution = new(1) };
        foreach (var size in Enumerable.Range(1, 13).Concat([51, 255, 256, 257]))
        {
            long[] x = [.. Enumerable.Range(0, size).Select(_ => random.NextInt64(-reach, reach))];
            var twice = x.Sum(a => x.Sum(b => (decimal)Math.Abs(a - 7) + Math.Abs(b - 7) - Math.Abs(a - b)));
            var c = new Case { Observation = { Value = 7 } };
            c.Forecast.Members.AddRange(x);
            Near((double)(twice / 2 / size / size), request.Score([c])[0].Value, reach > 1000 ? 1e-15 : 1e-12);
        }
    }

    [Fact]
    public void An_uncertain_observation_is_a_normal_distribution()
    {
        var cases = Synthetic.Cases(8, 12);
        cases[0].Observation.ErrorSd = Ticks(1.5);
        var sets = cases.Select((c, i) => (X: c.Forecast.Members(), O: new Normal(Real(c.Observation.Value), i == 0 ? 1.5 : 0.4)))
            .ToArray();
        var random = new Random(8);
        var request =
            Ask(ForecastKinds.Members, "", Synthetic.Frost) with { ObservationUncertainty = true, ObservationErrorSd = Ticks(0.4) };
        Matches(request, cases, new()
        {
            ["crps"] =
                sets.Average(s => Integrate(y => Square((s.X.Count(x => x <= y) / 7.0) - s.O.CumulativeDistribution(y)), -20, 20, 8000)),
            ["brier"] = sets.Average(s => Square((s.X.Count(x => x <= 0) / 7.0) - s.O.CumulativeDistribution(0))),
            ["spread"] = Math.Sqrt(sets.Average(s => s.X.Variance() + s.O.Variance)),
        }, null, 1e-5);
        double Drawn(int rank) =>
            sets.Sum(s =>
                Enumerable.Range(0, 4000).Count(_ => s.X.Count(x => random.Gauss(x, s.O.StdDev) < s.O.Mean) == rank - 1) / 4000.0);
        Matches(request, cases, new() { ["rank_count 1"] = Drawn(1), ["rank_count 4"] = Drawn(4) }, null, 0.06);
    }

    [Fact]
    public void An_observed_probability_counts_only_on_request()
    {
        var c = Chance(Synthetic.Wet, 0.5, 0);
        c.Observation.Probabilities.Add((Synthetic.Wet, Probability.FromFraction(0.3)));
        var request = Ask(ForecastKinds.EventProbabilities, "brier", Synthetic.Wet);
        Near(0.25, request.Score([c]).Value("brier"));
        Near(0.04, (request with { ObservationUncertainty = true }).Score([c]).Value("brier"));
    }

    [Fact]
    public void A_label_that_the_forecast_does_not_list_had_probability_zero()
    {
        var c = new Case
        {
            Forecast = { Categories = { ("dry", Probability.One / 2), ("rain", Probability.One / 2) } },
            Observation = { Label = "fog" }
        };
        var rows = (Ask(ForecastKinds.CategoryProbabilities, "brier_multi rps") with { Categories = ["dry", "rain"] }).Score([c]);
        Near(1.5, rows.Value("brier_multi"));
        Assert.Contains("not among", rows.Row("rps").Note, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(new[] { 0.0, 0, 0, 0, 0, 0, 1, 3, 5, 7 }, 0, 0.03)]
    [InlineData(new[] { 20.0, 30 }, 1, 1e-9)]
    public void The_extreme_forecast_index_is_0_for_the_climate_and_1_beyond_it(double[] members, double expected, double tolerance)
    {
        var climate = new Forecast();
        climate.Quantiles.AddRange(
            new[] { 0.0, 0, 0, 0, 0, 0, 0, 2, 4, 6, 8 }.Select((value, i) => (i * (Probability.One / 10), Ticks(value))));
        Near(expected, ExtremeForecastIndex.Of(Ensemble(0, members).Forecast, climate), tolerance);
    }
}
