using MathNet.Numerics.Distributions;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>Seeded synthetic cases that hold every kind of forecast at once. Values have one decimal, so ties are common.</summary>
internal static class Synthetic
{
    public static readonly string[] Labels = ["dry", "rain", "hail"];
    public static readonly double[] Levels = [0.1, 0.25, 0.5, 0.75, 0.9];
    public static readonly Event Wet = AtLeast(1);
    public static readonly Event Frost = new(Comparison.AtMost, 0);

    public static double Gauss(this Random random, double mean = 0, double sd = 1) => Normal.Sample(random, mean, sd);

    public static Case[] Cases(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => Next(random))];
    }

    /// <summary>Cases of which each lacks a random few of its ingredients.</summary>
    public static Case[] Ragged(int seed, int count)
    {
        var random = new Random(seed);
        var cases = Cases(seed, count);
        foreach (var c in cases)
        {
            Action[] losses =
            [
                () => c.Forecast.Value = null, () => c.Forecast.Label = null, () => c.Observation.Label = null,
                () => c.Observation.Value = null,
                () => c.Forecast.Members.RemoveRange(0, random.Next(c.Forecast.Members.Count + 1)), c.Forecast.Probabilities.Clear,
                c.Forecast.Categories.Clear, () => c.Forecast.Quantiles.RemoveRange(0, random.Next(6)), () => c.Forecast.Wind = null,
                c.Climatology!.Quantiles.Clear, () => c.Climatology = null, () => c.PreviousRun = null,
            ];
            Array.ForEach([.. losses.Where(_ => random.Next(6) == 0)], loss => loss());
            c.Forecast.Sums.RemoveAll(_ => c.Forecast.Label is null);
        }

        return cases;
    }

    /// <summary>Requests under which, between them, every score and diagram applies in each of its forms.</summary>
    public static ScoreRequest[] Settings()
    {
        var basic = new ScoreRequest { Events = [Wet, Frost], Categories = Labels };
        long[] edges = [Ticks(0), Ticks(2)];
        return
        [
            basic,
            basic with { Kinds = ForecastKinds.Value | ForecastKinds.Members, Edges = edges, HasClimatology = true },
            basic with { Kinds = ForecastKinds.Members, ObservationUncertainty = true, ObservationErrorSd = Ticks(0.3) },
            basic with { Kinds = ForecastKinds.Label | ForecastKinds.CategoryProbabilities },
            basic with { Kinds = ForecastKinds.EventProbabilities | ForecastKinds.Quantiles | ForecastKinds.Wind },
            basic with { Kinds = ForecastKinds.Field, Events = [] },
        ];
    }

    private static Case Next(Random random)
    {
        long Near(double mean, double sd) => Ticks(Math.Round(random.Gauss(mean, sd), 1));
        string Label(double value) => Labels[value < 0.5 ? 0 : value < 2.5 ? 1 : 2];
        double climate = random.Gauss(1, 0.5), signal = random.Gauss(climate, 1.5), width = 0.5 + random.NextDouble();
        var c = new Case
        {
            Forecast = Issue(),
            PreviousRun = Issue(),
            Climatology = new() { Value = Near(climate, 0), Spread = Ticks(1.8) },
            Observation = { Value = Near(signal, 1), Label = Label(random.Gauss(signal)), Wind = Breeze() },
        };
        c.Climatology.Probabilities.Add((Wet, Probability.FromFraction(random.Next(5, 95) / 100.0)));
        c.Climatology.Quantiles.AddRange(
            Enumerable.Range(0, 11).Select(i =>
                (Probability.FromFraction(i / 10.0), Ticks(Math.Round(climate, 1) + (Math.Pow(i - 5, 3) / 12) + (0.4 * (i - 5))))));
        return c;

        Wind Breeze() => Wind.FromComponents(random.Gauss(2 * signal, 2), random.Gauss(1, 3));

        Forecast Issue()
        {
            var forecast = new Forecast { Value = Near(signal + 0.3, 0.7), Label = Label(random.Gauss(signal)), Wind = Breeze() };
            forecast.Members.AddRange(Enumerable.Range(0, 7).Select(_ => Near(signal + 0.2, width)));
            forecast.Probabilities.Add(
                (Wet, Probability.FromFraction(Math.Clamp(Math.Round(Normal.CDF(1, 1.3, signal), 3), 0.001, 0.999))));
            var dry = (int)(10 * Normal.CDF(signal, 1, 0.5));
            var rain = random.Next(11 - dry);
            forecast.Categories.AddRange(
                Labels.Zip([dry, rain, 10 - dry - rain], (label, tenths) => (label, tenths * (Probability.One / 10))));
            forecast.Quantiles.AddRange(
                Levels.Select(level => (Probability.FromFraction(level), Near(Normal.InvCDF(signal, width, level), 0))));
            forecast.Sums.AddRange(SyntheticFields.Sums(signal + forecast.Value.Value));
            return forecast;
        }
    }
}
