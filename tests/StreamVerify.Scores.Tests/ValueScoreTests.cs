using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using static StreamVerify.Scores.Tests.Naive;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>Each score of single values against a naive calculation on random data.</summary>
public class ValueScoreTests
{
    public static TheoryData<int> Seeds => [1, 2, 3];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Continuous(int seed)
    {
        var cases = Synthetic.Cases(seed, 200);
        double[] f = cases.Forecasts(), o = cases.Observed(), e = [.. f.Zip(o, (x, y) => x - y)];
        double r = Correlation.Pearson(f, o), mse = e.Average(Square), sdRatio = Math.Sqrt(Variance(f) / Variance(o));
        Matches(new(), cases, new()
        {
            ["forecast_mean"] = f.Average(),
            ["observed_mean"] = o.Average(),
            ["forecast_sd"] = Math.Sqrt(Variance(f)),
            ["observed_sd"] = Math.Sqrt(Variance(o)),
            ["me"] = e.Average(),
            ["mae"] = e.Average(Math.Abs),
            ["mse"] = mse,
            ["rmse"] = Math.Sqrt(mse),
            ["error_sd"] = Math.Sqrt(Variance(e)),
            ["bcmse"] = mse - Square(e.Average()),
            ["covariance"] = f.PopulationCovariance(o),
            ["pearson"] = r,
            ["slope"] = Fit.Line(f, o).B,
            ["rv"] = (r * r) - Square(r - sdRatio) - (Square(e.Average()) / Variance(o)),
            ["rv_potential"] = r * r,
            ["rv_conditional_bias"] = Square(r - sdRatio),
            ["rv_unconditional_bias"] = Square(e.Average()) / Variance(o),
            ["multiplicative_bias"] = f.Sum() / o.Sum(),
            ["kge"] = 1 - Math.Sqrt(Square(r - 1) + Square(sdRatio - 1) + Square((f.Sum() / o.Sum()) - 1)),
        }, "Continuous");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void From_the_pairs(int seed)
    {
        var cases = Synthetic.Cases(seed, 150 + seed);
        double[] f = cases.Forecasts(), o = cases.Observed(), e = [.. f.Zip(o, (x, y) => x - y)];
        double Cdf(double x) => o.Count(y => y <= x) / (double)o.Length;
        static double[] Signs(double[] x) => [.. x.SelectMany(a => x.Select(b => (double)Math.Sign(a - b)))];
        var leps = f.Zip(o, (x, y) => Math.Abs(Cdf(x) - Cdf(y))).Average();
        var expected = new Dictionary<string, double>
        {
            ["mad"] = e.Select(Math.Abs).Median(),
            ["error_mad"] = e.Select(x => Math.Abs(x - e.Median())).Median(),
            ["bcmae"] = e.Average(x => Math.Abs(x - e.Average())),
            ["spearman"] = Correlation.Spearman(f, o),
            ["kendall"] = Correlation.Pearson(Signs(f), Signs(o)),
            ["leps"] = leps,
            ["leps_skill"] = 1 - (leps / o.Average(y => Math.Abs(0.5 - Cdf(y)))),
            ["value_roc_area >=1"] = RocArea(f, [.. o.Select(y => y >= 1)]),
            ["value_roc_area <=0"] = RocArea([.. f.Select(x => -x)], [.. o.Select(y => y <= 0)]),
        };
        foreach (var (name, values) in new[] { ("forecast", f), ("observed", o), ("error", e) })
        {
            expected[$"{name}_median"] = values.Median();
            expected[$"{name}_iqr"] = Quantile(values, 0.75) - Quantile(values, 0.25);
            Array.ForEach(Synthetic.Levels, level => expected[$"{name}_quantile {level}"] = Quantile(values, level));
        }

        Matches(new() { Events = [Synthetic.Wet, Synthetic.Frost] }, cases, expected, "From the pairs");
    }

    [Theory]
    [InlineData(Comparison.AtLeast)]
    [InlineData(Comparison.Above)]
    [InlineData(Comparison.AtMost)]
    [InlineData(Comparison.Below)]
    public void Yes_no(Comparison comparison)
    {
        var cases = Synthetic.Cases(4, 400);
        bool Holds(double x) =>
            comparison switch { Comparison.AtLeast => x >= 1, Comparison.Above => x > 1, Comparison.AtMost => x <= 1, _ => x < 1 };
        double Count(bool f, bool o) =>
            cases.Forecasts().Zip(cases.Observed()).Count(pair => Holds(pair.First) == f && Holds(pair.Second) == o);
        double a = Count(true, true), b = Count(true, false), c = Count(false, true), d = Count(false, false), n = 400;
        double h = a / (a + c), fa = b / (b + d), chance = (a + b) * (a + c) / n, right = chance + ((d + b) * (d + c) / n),
            odds = a * d / (b * c);
        Matches(new() { Events = [new(comparison, Ticks(1))] }, cases, new()
        {
            ["hits"] = a,
            ["false_alarms"] = b,
            ["misses"] = c,
            ["correct_negatives"] = d,
            ["base_rate"] = (a + c) / n,
            ["forecast_rate"] = (a + b) / n,
            ["accuracy"] = (a + d) / n,
            ["frequency_bias"] = (a + b) / (a + c),
            ["pod"] = h,
            ["podn"] = 1 - fa,
            ["miss_rate"] = 1 - h,
            ["far"] = b / (a + b),
            ["pofd"] = fa,
            ["success_ratio"] = a / (a + b),
            ["csi"] = a / (a + b + c),
            ["ets"] = (a - chance) / (a + b + c - chance),
            ["hss"] = (a + d - right) / (n - right),
            ["pss"] = h - fa,
            ["odds_ratio"] = odds,
            ["orss"] = (odds - 1) / (odds + 1),
            ["eds"] = (2 * Math.Log((a + c) / n) / Math.Log(a / n)) - 1,
            ["seds"] = (Math.Log(chance / n) / Math.Log(a / n)) - 1,
            ["edi"] = (Math.Log(fa) - Math.Log(h)) / (Math.Log(fa) + Math.Log(h)),
            ["sedi"] = (Math.Log(fa) - Math.Log(h) - Math.Log(1 - fa) + Math.Log(1 - h))
                / (Math.Log(fa) + Math.Log(h) + Math.Log(1 - fa) + Math.Log(1 - h)),
        }, "Yes/no, per threshold");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void K_categories(bool labelled)
    {
        var cases = Synthetic.Cases(5, 300);
        int Class(string label, long? value) =>
            labelled ? Array.IndexOf(Synthetic.Labels, label) : Real(value) < 0 ? 0 : Real(value) < 2 ? 1 : 2;
        var pairs = cases.Select(c => (F: Class(c.Forecast.Label, c.Forecast.Value), O: Class(c.Observation.Label, c.Observation.Value)))
            .ToArray();
        int[] all = [0, 1, 2];
        double[] f = [.. all.Select(k => pairs.Count(p => p.F == k) / 300.0)], o = [.. all.Select(k => pairs.Count(p => p.O == k) / 300.0)];
        double accuracy = pairs.Count(p => p.F == p.O) / 300.0, chance = all.Sum(k => f[k] * o[k]);
        double[] odds = [(1 - o[0]) / o[0], o[2] / (1 - o[2])];
        double Gerrity(int low, int high) => (odds[..low].Sum(x => 1 / x) - (high - low) + odds[high..].Sum()) / 2;
        var names = labelled ? Synthetic.Labels : ["<0", "0..<2", ">=2"];
        var expected = new Dictionary<string, double>
        {
            ["accuracy"] = accuracy,
            ["hss"] = (accuracy - chance) / (1 - chance),
            ["pss"] = (accuracy - chance) / (1 - o.Sum(Square)),
            ["performance_index"] = (accuracy - chance) / (1 - o.Sum(Square)),
            ["gerrity"] = pairs.Average(p => Gerrity(Math.Min(p.F, p.O), Math.Max(p.F, p.O))),
            ["category_bias"] = all.Sum(k => Square(f[k] - o[k])),
        };
        foreach (var k in all)
        {
            var hits = pairs.Count(p => p == (k, k)) / 300.0;
            expected[$"pod {names[k]}"] = hits / o[k];
            expected[$"far {names[k]}"] = 1 - (hits / f[k]);
            expected[$"frequency_bias {names[k]}"] = f[k] / o[k];
            expected[$"csi {names[k]}"] = hits / (f[k] + o[k] - hits);
            expected[$"ets {names[k]}"] = (hits - (f[k] * o[k])) / (f[k] + o[k] - hits - (f[k] * o[k]));
            Array.ForEach(all, j => expected[$"category_count forecast {names[k]} observed {names[j]}"] = pairs.Count(p => p == (k, j)));
        }

        ScoreRequest request =
            labelled ? new() { Kinds = ForecastKinds.Label, Categories = names } : new() { Edges = [Ticks(2), Ticks(0)] };
        Matches(request, cases, expected, "K categories");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Against_climatology(int seed)
    {
        var cases = Synthetic.Cases(seed, 120);
        static double[] Values(Case c) => [.. c.Climatology.Quantiles.Select(q => Real(q.Value))];
        static double[] Levels(Case c) => [.. c.Climatology.Quantiles.Select(q => q.Level / 1e9)];
        static double Cdf(Case c, long? x) => Math.Clamp(Interpolate.Linear(Values(c), Levels(c)).Interpolate(Real(x)), 0, 1);
        static double Dry(Case c) => 1 - (c.Climatology.Probabilities[0].Probability / 1e9);
        static double Seeps(Case c)
        {
            double p1 = Dry(c), p3 = (1 - p1) / 3, limit = Math.Round(Interpolate.Linear(Levels(c), Values(c)).Interpolate(1 - p3), 6);
            int Class(long? x) => Real(x) < 1 ? 0 : Real(x) <= limit ? 1 : 2;
            double[][] matrix = [[0, 1 / (1 - p1), 4 / (1 - p1)], [1 / p1, 0, 3 / (1 - p1)], [(1 / p1) + (3 / (2 + p1)), 3 / (2 + p1), 0]];
            return matrix[Class(c.Forecast.Value)][Class(c.Observation.Value)] / 2;
        }

        // With p = sin²θ the weight of the integral becomes constant.
        static double Efi(Case c)
        {
            double[] levels = [.. c.Forecast.Members.Select(member => Cdf(c, member))];
            return 4
                / Math.PI * Integrate(t => Square(Math.Sin(t)) - (levels.Count(u => u < Square(Math.Sin(t))) / 7.0), 0, Math.PI / 2, 5000);
        }

        double[] f = [.. cases.Select(c => Real(c.Forecast.Value - c.Climatology.Value))];
        double[] o = [.. cases.Select(c => Real(c.Observation.Value - c.Climatology.Value))];
        double[] efi = [.. cases.Select(Efi)];
        var leps = cases.Average(c => Math.Abs(Cdf(c, c.Forecast.Value) - Cdf(c, c.Observation.Value)));
        var request = new ScoreRequest { HasClimatology = true, Events = [Synthetic.Wet], Edges = [Ticks(1)] };
        var expected = new Dictionary<string, double>
        {
            ["acc"] = Correlation.Pearson(f, o),
            ["acc_uncentered"] = f.Zip(o, (x, y) => x * y).Sum() / Math.Sqrt(f.Sum(Square) * o.Sum(Square)),
            ["seeps"] = cases.Where(c => Math.Round(Dry(c), 2) is >= 0.1 and <= 0.85).Average(Seeps),
            ["leps"] = leps,
            ["leps_skill"] = 1 - (leps / cases.Average(c => Math.Abs(0.5 - Cdf(c, c.Observation.Value)))),
            ["performance_index"] = cases.Sum(c =>
                    (Real(c.Forecast.Value) < 1 == Real(c.Observation.Value) < 1 ? 1 : 0) - (Real(c.Forecast.Value) < 1
                        ? Dry(c) : 1 - Dry(c)))
                / cases.Sum(c => 2 * Dry(c) * (1 - Dry(c))),
        };
        Matches(request, cases, expected, null);
        expected["efi"] = efi.Average();
        expected["efi_roc_area"] = RocArea([.. efi.Select(x => Math.Round(x, 2))], [.. cases.Observed().Select(y => y >= 1)]);
        Matches(request, cases, expected, "Against climatology", 3e-4);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Wind_scores(int seed)
    {
        var random = new Random(seed);
        var winds = Enumerable.Range(0, 200).Select(_ =>
            (F: new System.Numerics.Complex(random.Gauss(1, 4), random.Gauss(-2, 4)),
                O: new System.Numerics.Complex(random.Gauss(1, 4), random.Gauss(-2, 4))))
            .ToArray();
        Case[] cases = [.. winds.Select(w => new Case
        {
            Forecast = { Wind = Wind.FromComponents(w.F.Real, w.F.Imaginary) },
            Observation = { Wind = Wind.FromComponents(w.O.Real, w.O.Imaginary) },
        })];
        double[] turn = [.. winds.Where(w => w.O.Magnitude >= 3).Select(w => double.RadiansToDegrees((w.O / w.F).Phase))];
        double[] speed = [.. winds.Select(w => w.F.Magnitude - w.O.Magnitude)], vector = [.. winds.Select(w => (w.F - w.O).Magnitude)];
        Matches(new() { Kinds = ForecastKinds.Wind }, cases, new()
        {
            ["me"] = turn.Average(),
            ["mae"] = turn.Average(Math.Abs),
            ["rmse"] = turn.RootMeanSquare(),
            ["vector_mae"] = vector.Average(),
            ["vector_rmse"] = vector.RootMeanSquare(),
            ["speed_bias"] = speed.Average(),
            ["speed_mae"] = speed.Average(Math.Abs),
            ["speed_rmse"] = speed.RootMeanSquare(),
        }, "Wind", 1e-6);
    }
}
