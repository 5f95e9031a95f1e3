namespace StreamVerify.Scores;

/// <param name="Speed">In m/s; NaN when only the direction is known.</param>
/// <param name="Direction">Degrees clockwise from north, from which the wind blows.</param>
public readonly record struct Wind(double Speed, double Direction)
{
    /// <param name="u">The component towards the east.</param>
    /// <param name="v">The component towards the north.</param>
    public static Wind FromComponents(double u, double v)
    {
        var speed = Math.Sqrt((u * u) + (v * v));
        return new(speed, speed == 0 ? 0 : ((double.Atan2Pi(-u, -v) * 180) + 360) % 360);
    }

    internal (double U, double V) Components() =>
        Speed == 0 ? (0, 0) : (-Speed * double.SinPi(Direction / 180), -Speed * double.CosPi(Direction / 180));
}
