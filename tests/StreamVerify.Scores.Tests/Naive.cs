using MathNet.Numerics.Statistics;

namespace StreamVerify.Scores.Tests;

/// <summary>Textbook formulas in plain floating point, sharing no code with the library.</summary>
internal static class Naive
{
    public static double Real(long? ticks) => ticks!.Value / 1e6;

    public static double[] Forecasts(this Case[] cases) => [.. cases.Select(c => Real(c.Forecast.Value))];

    public static double[] Observed(this Case[] cases) => [.. cases.Select(c => Real(c.Observation.Value))];

    public static double[] Members(this Forecast forecast) => [.. forecast.Members.Select(member => Real(member))];

    public static double Square(double x) => x * x;

    public static double Variance(IEnumerable<double> x) => x.PopulationVariance();

    public static double Quantile(IEnumerable<double> x, double level) => x.QuantileCustom(level, QuantileDefinition.R7);

    /// <summary>The integral that defines the score, taken exactly between the steps of the two distributions.</summary>
    public static double Crps(double[] members, double observed, double from = double.NegativeInfinity, double to = double.PositiveInfinity)
    {
        double[] steps = [.. members.Append(observed).Select(x => Math.Clamp(x, from, to)).Order()];
        return steps.Zip(steps.Skip(1), (a, b) =>
            (b - a) * Square((members.Count(x => x <= a) / (double)members.Length) - (observed <= a ? 1 : 0))).Sum();
    }

    /// <summary>The Mann-Whitney statistic.</summary>
    public static double RocArea(double[] signal, bool[] happened) => (
        from yes in signal.Where((_, i) => happened[i])
        from no in signal.Where((_, i) => !happened[i])
        select yes > no ? 1 : yes == no ? 0.5 : 0).Average();

    public static double RankShare(double[] members, double value, int rank) =>
        rank > members.Count(x => x < value) && rank <= members.Count(x => x <= value) + 1 ? 1.0 / (members.Count(x => x == value) + 1) : 0;

    public static double Integrate(Func<double, double> f, double from, double to, int steps) =>
        Enumerable.Range(0, steps).Average(i => f(from + ((to - from) * (i + 0.5) / steps))) * (to - from);
}
