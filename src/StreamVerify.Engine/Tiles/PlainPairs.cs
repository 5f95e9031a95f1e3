using System.Runtime.CompilerServices;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Tiles;

/// <summary>The pairs of numbers of one slice, side by side, so that a summary can take them all at once.</summary>
internal sealed class PlainPairs
{
    private readonly long[] forecasts = new long[Column.Width];
    private readonly long[] observations = new long[Column.Width];
    private int count;

    public ReadOnlySpan<long> Forecasts => forecasts.AsSpan(0, count);

    public ReadOnlySpan<long> Observations => observations.AsSpan(0, count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(Slice slice, Observed observed, ulong stations)
    {
        var (column, next) = (slice.Value, 0);
        foreach (var station in new Bits(stations))
        {
            (forecasts[next], observations[next]) = (column![station], observed.Values[station]);
            next++;
        }

        count = next;
    }
}
