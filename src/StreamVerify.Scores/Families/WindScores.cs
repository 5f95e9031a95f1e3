namespace StreamVerify.Scores;

internal static class WindScores
{
    /// <summary>In m/s. In lighter winds a vane's direction means little.</summary>
    private const double MinObservedSpeed = 3;

    private const string Error = "the error d in degrees, from −180 to 180";

    private static Basis<Means> Direction { get; } = new()
    {
        Family = "Wind",
        Lacks = request => request.Has(ForecastKinds.Wind) ? null : "needs a wind direction or wind components",
        Reading = _ => new DirectionRule().Reading(means => means),
        NoCases = "no pairs of directions with an observed speed of 3 m/s or more",
    };

    private static Basis<Means> Vector { get; } = Direction with
    {
        Reading = _ => new VectorRule().Reading(means => means),
        NoCases = "no pairs with both speed and direction",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Direction.Score(
            "me", Scale.Bias with { Minimum = -180, Maximum = 180 }, $"Mean of {Error}: positive when veered too far.", "mean(d)",
            Sources.Bougeault, s => s[0]),
        Direction.Score("mae", Scale.Error with { Maximum = 180 }, $"Mean size of {Error}.", "mean(|d|)", Sources.Bougeault, s => s[1]),
        Direction.Score("rmse", Scale.Error with { Maximum = 180 }, $"Root mean square of {Error}.", "√mean(d²)", Sources.Bougeault,
            s => s[2].Map(Math.Sqrt)),
        Vector.Score("vector_mae", Scale.Error, "Mean length of the vector error, in m/s.", "mean(√(Δu² + Δv²))", Sources.Bougeault,
            s => s[3]),
        Vector.Score("vector_rmse", Scale.Error, "Root mean square vector error, in m/s.", "√mean(Δu² + Δv²)", Sources.Bougeault,
            s => s[4].Map(Math.Sqrt)),
        Vector.Score("speed_bias", Scale.Bias, "Mean error of the speed, in m/s.", "mean(Δspeed)", Sources.Bougeault, s => s[0]),
        Vector.Score("speed_mae", Scale.Error, "Mean absolute error of the speed, in m/s.", "mean(|Δspeed|)", Sources.Bougeault, s => s[1]),
        Vector.Score("speed_rmse", Scale.Error, "Root mean square error of the speed, in m/s.", "√mean(Δspeed²)", Sources.Bougeault,
            s => s[2].Map(Math.Sqrt)),
    ];

    private static void Powers(double error, Span<double> terms) =>
        (terms[0], terms[1], terms[2]) = (error, Math.Abs(error), error * error);

    private sealed class DirectionRule() : MeanRule("wind-direction", Feed.Direction, 3)
    {
        // An unknown speed is NaN, and passes. The margin keeps a speed of 3 that was rebuilt from its components.
        protected override bool Accepts(Case c) => c.Forecast.Wind is { } forecast && c.Observation.Wind is { } observed
            && double.IsFinite(forecast.Direction - observed.Direction) && forecast.Speed != 0
                && !(observed.Speed < MinObservedSpeed - 1e-6);

        protected override void Measure(Case c, Span<double> terms)
        {
            // Rounded to a millionth of a degree, so that opposite winds are always +180.
            var error = Math.Round(Math.IEEERemainder(c.Forecast.Wind!.Value.Direction - c.Observation.Wind!.Value.Direction, 360), 6);
            Powers(error == -180 ? 180 : error, terms);
        }
    }

    private sealed class VectorRule() : MeanRule("wind-vector", Feed.Vector, 5)
    {
        protected override bool Accepts(Case c) => IsComplete(c.Forecast.Wind) && IsComplete(c.Observation.Wind);

        protected override void Measure(Case c, Span<double> terms)
        {
            var (forecast, observed) = (c.Forecast.Wind!.Value, c.Observation.Wind!.Value);
            var (f, o) = (forecast.Components(), observed.Components());
            Powers(forecast.Speed - observed.Speed, terms);
            terms[4] = ((f.U - o.U) * (f.U - o.U)) + ((f.V - o.V) * (f.V - o.V));
            terms[3] = Math.Sqrt(terms[4]);
        }

        private static bool IsComplete(Wind? wind) =>
            wind is { } known && (known.Speed == 0 || double.IsFinite(known.Speed + known.Direction));
    }
}
