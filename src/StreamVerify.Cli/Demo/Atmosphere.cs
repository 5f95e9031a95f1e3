namespace StreamVerify.Cli.Demo;

/// <summary>The independent anomalies that make up the weather.</summary>
internal enum Element
{
    Warmth,
    Wetness,
    EastWind,
    NorthWind,
}

/// <summary>A made-up forecast system.</summary>
/// <param name="Name">Its name in records.</param>
/// <param name="Number">Gives it errors of its own.</param>
/// <param name="FirstError">The error at lead 0, as a fraction of the weather's own standard deviation.</param>
/// <param name="ErrorPerDay">How that fraction grows.</param>
/// <param name="Leads">In seconds.</param>
internal sealed record SyntheticModel(string Name, int Number, double FirstError, double ErrorPerDay, int[] Leads);

/// <summary>True and forecast anomalies at every station, each a function of the seed and its times alone.</summary>
internal sealed class Atmosphere(Noise noise)
{
    /// <summary>The members' spread, as a fraction of what would be reliable.</summary>
    private const double Dispersion = 0.85;

    private readonly WaveField airMasses = new(noise.For(0), wavelength: 3600, lifeHours: 96);
    private readonly WaveField storms = new(noise.For(1), wavelength: 1800, lifeHours: 48);
    private readonly WaveField errors = new(noise.For(2), wavelength: 1400, lifeHours: 36);
    private readonly Noise truths = noise.For(3);
    private readonly Noise forecasts = noise.For(4);

    public double[] Truth(Element element, long time)
    {
        var own = truths.For((int)element);
        var local = element switch { Element.Warmth => 0.12, Element.Wetness => 0.3, _ => 0.25 };
        var values = Scatter(own.For(0).For(time), local);
        (element == Element.Warmth ? airMasses : storms).Add(values, Complement(local), own.For(1), time);
        return values;
    }

    /// <summary>As variable as the truth, and less correlated with it as the lead grows.</summary>
    public double[] Forecast(SyntheticModel model, Element element, long issued, int lead)
    {
        var time = issued + lead;
        var own = forecasts.For(model.Number).For((int)element);

        // The error has three parts, whose squared weights sum to 1: the station's, the run's, and one that lasts from
        // run to run and so from day to day.
        var values = Scatter(own.For(0).For(issued).For(lead), 0.64);
        errors.Add(values, 0.48, own.For(1).For(issued), time);
        errors.Add(values, 0.6, own.For(2), time / 4);

        var error = Error(model, element, lead);
        return Blend(Truth(element, time), Complement(error), values, error);
    }

    /// <summary>Draws from a slightly too narrow version of the truth's distribution, given the model's forecast.</summary>
    public IEnumerable<double[]> Members(SyntheticModel model, Element element, long issued, int lead, int count)
    {
        var forecast = Forecast(model, element, issued, lead);
        var error = Error(model, element, lead);
        for (var member = 0; member < count; member++)
        {
            var own = forecasts.For(model.Number).For((int)element).For(3).For(issued).For(member);
            var departure = Scatter(own.For(0).For(lead), 0.6);
            errors.Add(departure, 0.8, own.For(1), issued + lead);
            yield return Blend(forecast, Complement(error), departure, Dispersion * error);
        }
    }

    private static double Error(SyntheticModel model, Element element, int lead) =>
        (model.FirstError + (model.ErrorPerDay * lead / 86400)) * (element == Element.Wetness ? 1.25 : 1);

    /// <summary>The weight that, beside this one, keeps the variance at 1.</summary>
    private static double Complement(double weight) => Math.Sqrt(1 - (weight * weight));

    private static double[] Scatter(Noise noise, double weight)
    {
        var values = new double[SyntheticStation.All.Count];
        for (var station = 0; station < values.Length; station++)
        {
            values[station] = weight * noise.For(station).Normal;
        }

        return values;
    }

    /// <summary>Overwrites and returns <paramref name="second"/>.</summary>
    private static double[] Blend(double[] first, double firstWeight, double[] second, double secondWeight)
    {
        for (var station = 0; station < second.Length; station++)
        {
            second[station] = (firstWeight * first[station]) + (secondWeight * second[station]);
        }

        return second;
    }
}
