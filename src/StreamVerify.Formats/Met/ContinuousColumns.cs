using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;

namespace StreamVerify.Formats.Met;

/// <summary>The columns of MET's SL1L2 and CNT lines. Bootstrap limits, and statistics that need a climatology, are left missing.</summary>
internal sealed class ContinuousColumns(double[] forecasts, double[] observations, double alpha)
{
    /// <summary>From this many pairs on, MET takes the normal distribution in place of Student's.</summary>
    private const int LargeSample = 30;

    private static readonly double[] Levels = [0.1, 0.25, 0.5, 0.75, 0.9];

    private readonly int _n = forecasts.Length;
    private readonly double[] _errors = [.. forecasts.Zip(observations, (forecast, observed) => forecast - observed)];
    private readonly double _z = Normal.InvCDF(0, 1, 1 - (alpha / 2));

    public object?[] PartialSums() =>
    [
        _n, forecasts.Average(), observations.Average(), forecasts.Zip(observations, (forecast, observed) => forecast * observed).Average(),
        MeanSquare(forecasts), MeanSquare(observations), _errors.Average(Math.Abs),
    ];

    public object?[] Statistics()
    {
        var (bias, mse, median) = (_errors.Average(), MeanSquare(_errors), Quantile(_errors, 0.5));
        var pearson = Correlation.Pearson(forecasts, observations);
        var fisher = _n > 3 ? _z / Math.Sqrt(_n - 3) : double.NaN;
        return
        [
            _n, .. MeanAndSpread(forecasts), .. MeanAndSpread(observations),
            pearson, Math.Tanh(Math.Atanh(pearson) - fisher), Math.Tanh(Math.Atanh(pearson) + fisher), null, null,
            Correlation.Pearson(forecasts.Ranks(), observations.Ranks()), Kendall(), _n, _n - forecasts.Distinct().Count(),
            _n - observations.Distinct().Count(),
            .. MeanAndSpread(_errors),
            .. Bare(forecasts.Average() / observations.Average(), _errors.Average(Math.Abs), mse, _errors.PopulationVariance(), Math.Sqrt(mse)),
            .. Bare([.. Levels.Select(level => Quantile(_errors, level))]),
            .. Bare(Quantile(_errors, 0.75) - Quantile(_errors, 0.25), Quantile(Array.ConvertAll(_errors, error => Math.Abs(error - median)), 0.5)),
            null, null, null, null, null,
            .. Bare(bias * bias, 1 - (mse / observations.Variance()), double.NaN, double.NaN, double.NaN, Math.Sqrt(mse) / observations.Average()),
        ];
    }

    private static double MeanSquare(double[] values) => values.Average(value => value * value);

    private static double Quantile(double[] values, double level) => values.QuantileCustom(level, QuantileDefinition.R7);

    private static IEnumerable<object?> Bare(params double[] values) => values.SelectMany(value => new object?[] { value, null, null });

    private static double TiedPairs<T>(IEnumerable<T> values)
        where T : notnull => values.CountBy(value => value).Sum(same => same.Value * (same.Value - 1.0) / 2);

    private object?[] MeanAndSpread(double[] values)
    {
        if (_n < 2)
        {
            return [values[0], .. new object?[9]];
        }

        var (mean, sd) = (values.Average(), values.StandardDeviation());
        var margin = (_n >= LargeSample ? _z : StudentT.InvCDF(0, 1, _n - 1, 1 - (alpha / 2))) * sd / Math.Sqrt(_n);
        return [mean, mean - margin, mean + margin, null, null, sd, sd * SpreadFactor(1 - (alpha / 2)), sd * SpreadFactor(alpha / 2), null, null];
    }

    private double SpreadFactor(double level)
    {
        var half = (_n - 1) / 2.0;
        return Math.Sqrt(half / Bisection.FindRoot(x => SpecialFunctions.GammaLowerRegularized(half, x) - level, 0, (2 * half) + 50, 1e-10, 200));
    }

    // Tau-b. Discordant pairs are counted in a Fenwick tree, so that a pooled season does not cost n² steps.
    private double Kendall()
    {
        var (ranks, tree, discordant, seen) = (observations.Ranks(RankDefinition.Max), new int[_n + 1], 0.0, 0);
        foreach (var pair in Enumerable.Range(0, _n).OrderBy(pair => forecasts[pair]).ThenBy(pair => observations[pair]))
        {
            discordant += seen++;
            for (var node = (int)ranks[pair]; node > 0; node -= node & -node)
            {
                discordant -= tree[node];
            }

            for (var node = (int)ranks[pair]; node <= _n; node += node & -node)
            {
                tree[node]++;
            }
        }

        var (all, forecastTies, observedTies) = (_n * (_n - 1.0) / 2, TiedPairs(forecasts), TiedPairs(observations));
        return (all - forecastTies - observedTies + TiedPairs(forecasts.Zip(observations)) - (2 * discordant))
            / Math.Sqrt((all - forecastTies) * (all - observedTies));
    }
}
