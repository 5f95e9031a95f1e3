using System.Globalization;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>The step to which a variable's values are rounded. A value is held as a whole number of steps, called ticks.</summary>
public readonly record struct Resolution
{
    public const long MaxTicks = 100_000_000_000_000;

    // Step is digits / power, both whole, so that a decimal value survives the round trip exactly.
    private readonly double digits;
    private readonly double power;
    private readonly double ticksPerUnit;

    public Resolution(double Step)
    {
        if (Step is not (>= 1e-15 and <= 1e9))
        {
            throw new ArgumentOutOfRangeException(nameof(Step), Step, "A resolution must lie between 1e-15 and 1e9, such as 0.1.");
        }

        this.Step = Step;
        var whole = (decimal)Step;
        power = 1;
        while (whole != decimal.Truncate(whole))
        {
            whole *= 10;
            power *= 10;
        }

        digits = (double)whole;
        ticksPerUnit = power / digits;
    }

    public static Resolution Default { get; } = new(1e-6);

    public double Step { get; }

    public long ToTicks(double value) => TryToTicks(value, out var ticks)
        ? ticks
        : throw new ArgumentOutOfRangeException(
            nameof(value),
            string.Create(CultureInfo.InvariantCulture, $"{value} is beyond ±{ToValue(MaxTicks)}, the range at resolution {Step}."));

    /// <summary>Rounds halves away from zero. False for a value that is not finite or lies beyond <see cref="MaxTicks"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryToTicks(double value, out long ticks)
    {
        var scaled = value * ticksPerUnit;
        var fits = Math.Abs(scaled) <= MaxTicks;

        // The largest double below one half: adding 0.5 itself would carry 0.49999999999999994 up to 1.
        ticks = fits ? double.ConvertToIntegerNative<long>(scaled + Math.CopySign(0.49999999999999994, scaled)) : 0;
        return fits;
    }

    public double ToValue(long ticks) => Scale(ticks);

    internal double Scale(double ticks) => ticks * digits / power;

    internal double ScaleSquare(double squareTicks) => squareTicks * (digits * digits) / (power * power);

    internal string Format(long ticks) => ((decimal)ToValue(ticks)).ToString(CultureInfo.InvariantCulture);
}
