namespace StreamVerify.Cli.Demo;

/// <summary>
/// Smooth random patterns over the stations, with unit variance: a sum of plane waves that drift east, each growing and
/// fading in its own time.
/// </summary>
internal sealed class WaveField
{
    private const int WaveCount = 16;
    private const double KilometresPerDegree = 111.2;
    private const double DriftKilometresPerHour = 25;

    private readonly Wave[] waves;
    private readonly double lifeHours;

    /// <param name="noise">Picks the waves' lengths and directions.</param>
    /// <param name="wavelength">In kilometres; the waves range from half to twice this.</param>
    /// <param name="lifeHours">How long a wave keeps its strength.</param>
    public WaveField(Noise noise, double wavelength, double lifeHours)
    {
        this.lifeHours = lifeHours;
        waves = [.. Enumerable.Range(0, WaveCount).Select(i =>
        {
            var number = Math.Tau / (wavelength * Math.Pow(2, (2 * noise.For(i).For(0).Uniform) - 1));
            var (north, east) = Math.SinCos(Math.PI * (i + noise.For(i).For(1).Uniform) / WaveCount);
            var phases = SyntheticStation.All
                .Select(station => (east * (station.Lon - 10) * Math.Cos(double.DegreesToRadians(station.Lat))) + (north * station.Lat))
                .Select(degrees => number * KilometresPerDegree * degrees)
                .ToArray();
            return new Wave(number * east * DriftKilometresPerHour, Array.ConvertAll(phases, Math.Cos), Array.ConvertAll(phases, Math.Sin));
        })];
    }

    /// <summary>Adds to each station's value the pattern that <paramref name="pattern"/> picks, as it stands at a time.</summary>
    public void Add(Span<double> values, double weight, Noise pattern, long time)
    {
        var hours = time / 3600.0;
        var scale = weight / Math.Sqrt(WaveCount);
        for (var i = 0; i < waves.Length; i++)
        {
            var (radiansPerHour, cosines, sines) = waves[i];
            var age = (hours / lifeHours) + ((double)i / WaveCount);
            var (a, b) = (scale * pattern.For(2 * i).Smooth(age), scale * pattern.For((2 * i) + 1).Smooth(age));
            var (sin, cos) = Math.SinCos(radiansPerHour * hours);
            var (ofCosine, ofSine) = ((a * cos) - (b * sin), (a * sin) + (b * cos));
            for (var station = 0; station < values.Length; station++)
            {
                values[station] += (ofCosine * cosines[station]) + (ofSine * sines[station]);
            }
        }
    }

    private sealed record Wave(double RadiansPerHour, double[] Cosines, double[] Sines);
}
