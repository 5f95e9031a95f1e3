using MathNet.Numerics.Distributions;
using Xunit.Abstractions;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>Simulations with known truth. They print the figures of docs/uncertainty.md.</summary>
public class IntervalTests(ITestOutputHelper output)
{
    private const double Bias = 0.3;

    // The observation has variance 4 and each error variance 1, seven tenths of it shared by all stations.
    private static readonly Dictionary<string, double> Truth = new()
    {
        ["me"] = Bias,
        ["mae"] = (Bias * ((2 * Normal.CDF(0, 1, Bias)) - 1)) + (2 * Normal.PDF(0, 1, Bias)),
        ["rmse"] = Math.Sqrt(1 + (Bias * Bias)),
        ["pearson"] = Math.Sqrt(0.8),
        ["pod"] = 2 * Naive.Integrate(o => Normal.PDF(0, 2, o) * Normal.CDF(0, 1, o + Bias), 0, 15, 3000),
        ["error_median"] = Bias,
        ["rmse_diff"] = 0,
        ["mae_diff"] = 0,
        ["ets_diff"] = 0,
    };

    private static readonly int Scale = Environment.GetEnvironmentVariable("LONG_SIMULATION") == "1" ? 10 : 1;

    [Theory]
    [InlineData(120, 0.5, 0.92)]
    [InlineData(30, 0.5, 0.88)]
    [InlineData(10, 0.5, 0.82)]
    [InlineData(120, 0.8, 0.85)]
    [InlineData(120, 0, 0.91)]
    public void Intervals_of_95_percent_cover_the_truth(int days, double correlation, double least)
    {
        var request = Request(string.Join(' ', Truth.Keys));
        var (random, trials) = (new Random(days), (least < 0.92 ? 200 : 1000) * Scale);
        var covered = Enumerable.Range(0, trials)
            .SelectMany(_ => Scorer.Score(request, Simulate(request, random, days, correlation).Last()))
            .Where(row => row.Lower <= Truth[row.Score] && Truth[row.Score] <= row.Upper).CountBy(row => row.Score).ToDictionary();
        output.WriteLine($"{days} days, AR {correlation}: "
            + string.Join(", ", Truth.Keys.Select(name => $"{name} {100.0 * covered[name] / trials:F1}")));
        Assert.All(Truth.Keys, name => Assert.InRange((double)covered[name] / trials, least, days < 120 ? 1 : 0.985));
    }

    [Fact]
    public void Looking_every_day_finds_false_differences_unless_the_looks_count_as_comparisons()
    {
        var (request, random, trials) = (Request("rmse_diff"), new Random(5), 40 * Scale);
        var careful = request with { Comparisons = 111 };
        static bool Differs(ScoreRequest r, Sample sample) => Scorer.Score(r, sample)[0] is { Lower: > 0 } or { Upper: < 0 };
        int naive = 0, allowed = 0;
        for (var trial = 0; trial < trials; trial++)
        {
            bool[][] looks = [.. Simulate(request, random, 120, 0.5)
                .Select(sample => Differs(request, sample) ? [true, Differs(careful, sample)] : new bool[2])];
            naive += looks.Any(look => look[0]) ? 1 : 0;
            allowed += looks.Any(look => look[1]) ? 1 : 0;
        }

        output.WriteLine($"daily looks: {100.0 * naive / trials:F1}, counted as comparisons: {100.0 * allowed / trials:F1}");
        Assert.InRange((double)naive / trials, 0.15, 1);
        Assert.InRange((double)allowed / trials, 0, 0.08);
    }

    [Theory]
    [InlineData(1, 30, 7)]
    [InlineData(5000, 120, 14)]
    public void More_comparisons_widen_the_interval_by_Students_t(int comparisons, int days, int degrees)
    {
        var request = Request("rmse_diff") with { Confidence = 0.5 };
        var sample = Simulate(request, new(1), days, 0.5).Last();
        double Width(ScoreRequest r) => Scorer.Score(r, sample).Select(row => row.Upper!.Value - row.Lower!.Value).Single();
        Near(
            StudentT.InvCDF(0, 1, degrees, 1 - (0.025 / comparisons)) / StudentT.InvCDF(0, 1, degrees, 0.75),
            Width(request with { Confidence = 0.95, Comparisons = comparisons }) / Width(request),
            1e-5);
    }

    [Fact]
    public void Both_sides_of_a_difference_are_resampled_on_the_same_days()
    {
        var cases = Synthetic.Cases(1, 300);
        Array.ForEach(cases, c => c.PreviousRun.Value = c.Forecast.Value + Ticks(0.5));
        var rows = Request("me me_diff").Score(cases, i => cases[i].PreviousRun);
        Assert.True(rows[0].Upper - rows[0].Lower > 0.1);
        Near(-0.5, rows[1].Lower);
        Near(-0.5, rows[1].Upper);
    }

    [Fact]
    public void An_interval_does_not_depend_on_what_else_was_asked()
    {
        var cases = Synthetic.Ragged(1, 300);
        Array.ForEach(cases[..100], c => c.Forecast.Members.Clear());
        var request = Ask(ForecastKinds.Members, "rmse mad crps") with { Confidence = 0.95 };
        Assert.Equal(request.Score(cases), request.Scores.SelectMany(name => (request with { Scores = [name] }).Score(cases)));
    }

    [Fact]
    public void Too_few_days_or_events_give_a_note_in_place_of_an_interval()
    {
        var request = Ask(ForecastKinds.Value, "pod", AtLeast(1)) with { Confidence = 0.95 };
        ScoreRow Row(int days) => request.Score(Enumerable.Range(0, days * 10).Select(i => Pair(i == 0 ? 1 : 0, i < 2 ? 1 : 0)))[0];
        Assert.Equal(new ScoreRow(">=1", "pod", 0.5, null, null, 90, "too few days for an interval: 9 of the 10 needed"), Row(9));
        Assert.Equal(new ScoreRow(">=1", "pod", 0.5, null, null, 400, "no interval: the score rests on too few of the days"), Row(40));
    }

    private static ScoreRequest Request(string scores) =>
        Ask(ForecastKinds.Value, scores, AtLeast(0)) with { Confidence = 0.95, Reference = ReferenceKind.Cases };

    /// <summary>Ten stations and two equally good models. Yields the growing sample after each day.</summary>
    private static IEnumerable<Sample> Simulate(ScoreRequest request, Random random, int days, double correlation)
    {
        var (sample, c, reference) = (new Sample(request, request.Plan()), new Case(), new Forecast());
        double[] shared = [random.Gauss(), random.Gauss(), random.Gauss()];
        double Local(int process) => (Math.Sqrt(0.7) * shared[process]) + (Math.Sqrt(0.3) * random.Gauss());
        for (var day = 0; day < days; day++)
        {
            shared = [.. shared.Select(x => random.Gauss(correlation * x, Math.Sqrt(1 - (correlation * correlation))))];
            for (var station = 0; station < 10; station++)
            {
                var observed = 2 * Local(0);
                (c.Observation.Value, c.Forecast.Value, reference.Value) =
                    (Ticks(observed), Ticks(observed + Bias + Local(1)), Ticks(observed + Bias + Local(2)));
                sample.Add(day, c, UInt128.MaxValue, reference);
            }

            yield return sample;
        }
    }
}
