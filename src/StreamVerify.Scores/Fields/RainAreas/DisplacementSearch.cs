using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>
/// Tries every shift of a forecast rain area over the observed one. Moving it changes neither Σ f² nor Σ o², so the least
/// square error is at the greatest Σ f′o.
/// </summary>
internal static class DisplacementSearch
{
    /// <summary>Sums that differ by less than this share are a tie, which goes to the shorter shift.</summary>
    private const double Tie = 1e-10;

    /// <summary>Where the forecast lies, in columns and rows from where it fits best. The cells are in ascending order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int X, int Y) Best(FieldPair pair, int[] forecast, int[] observed, int limit)
    {
        var columns = pair.Columns;
        Box f = Box.Around(forecast, columns), o = Box.Around(observed, columns);
        var shifts = new Box(
            Math.Clamp(o.Left - f.Right, -limit, 0), Math.Clamp(o.Right - f.Left, 0, limit),
            Math.Clamp(o.First - f.Last, -limit, 0), Math.Clamp(o.Last - f.First, 0, limit));

        // The observed part alone, with room on both sides for every shift of every forecast cell, in whole vectors.
        var lanes = Vector<double>.Count;
        var width = (shifts.Width + lanes - 1) / lanes * lanes;
        var (left, stride) = (f.Left + shifts.Left, f.Width + width);
        var rain = new double[stride * o.Height];
        foreach (var cell in observed)
        {
            if ((cell % columns) - left is >= 0 and var place && place < stride)
            {
                rain[(((cell / columns) - o.First) * stride) + place] = pair.Observed.Cells[cell];
            }
        }

        // Each lane keeps one shift's sum, so the result does not depend on the width of the vectors.
        var overlaps = new double[width * shifts.Height];
        foreach (var cell in forecast)
        {
            var (row, column) = Math.DivRem(cell, columns);
            var value = new Vector<double>(pair.Forecast.Cells[cell]);
            for (var y = Math.Max(shifts.First, o.First - row); y <= Math.Min(shifts.Last, o.Last - row); y++)
            {
                var from = MemoryMarshal.Cast<double, Vector<double>>(
                    rain.AsSpan(((row + y - o.First) * stride) + column - f.Left, width));
                var into = MemoryMarshal.Cast<double, Vector<double>>(
                    overlaps.AsSpan((y - shifts.First) * width, width));
                for (var i = 0; i < into.Length; i++)
                {
                    into[i] += value * from[i];
                }
            }
        }

        return Shortest(overlaps, width, shifts);
    }

    private static (int X, int Y) Shortest(double[] overlaps, int width, Box shifts)
    {
        var greatest = Enumerable.Range(0, shifts.Height).Max(row => new ArraySegment<double>(overlaps, row * width, shifts.Width).Max());
        var (best, shortest) = ((0, 0), int.MaxValue);
        for (var y = shifts.First; y <= shifts.Last; y++)
        {
            for (var x = shifts.Left; x <= shifts.Right; x++)
            {
                if (overlaps[((y - shifts.First) * width) + x - shifts.Left] >= greatest * (1 - Tie) && (x * x) + (y * y) < shortest)
                {
                    (best, shortest) = ((-x, -y), (x * x) + (y * y));
                }
            }
        }

        return best;
    }

    private readonly record struct Box(int Left, int Right, int First, int Last)
    {
        public int Width => Right - Left + 1;

        public int Height => Last - First + 1;

        public static Box Around(int[] cells, int columns) =>
            new(cells.Min(cell => cell % columns), cells.Max(cell => cell % columns), cells[0] / columns, cells[^1] / columns);
    }
}
