using System.Numerics;

namespace StreamVerify.Scores;

/// <summary>An event as a closed range of floats. A missing cell lies in no range.</summary>
internal readonly record struct CellTest(float Lowest, float Highest)
{
    /// <summary>
    /// A cell is on the threshold if it rounds to the same millionth, or is the float nearest to it: above 16, floats are coarser
    /// than millionths, and a stored 50.8 must still be at least 50.8.
    /// </summary>
    public static CellTest For(Event @event)
    {
        var (edge, nearest) = ((@event.Cut() - 0.5) / 1e6, (float)Resolution.Default.ToValue(@event.Ticks));
        var rounded = (float)edge < edge ? float.BitIncrement((float)edge) : (float)edge;
        var cut = @event.Cut() == @event.Ticks ? Math.Min(rounded, nearest) : Math.Max(rounded, float.BitIncrement(nearest));
        return @event.IsUpward() ? new(cut, float.PositiveInfinity) : new(float.NegativeInfinity, float.BitDecrement(cut));
    }

    public bool Holds(float value) => value >= Lowest & value <= Highest;

    /// <summary>−1 where the event holds.</summary>
    public Vector<int> Holds(Vector<float> values) =>
        Vector.GreaterThanOrEqual(values, new Vector<float>(Lowest)) & Vector.LessThanOrEqual(values, new Vector<float>(Highest));
}
