using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>
/// A pair of fields upscaled to the means of square blocks (Zepeda-Arce et al. 2000), and compared block by block. Blocks start at
/// the first cell and do not overlap; those that would cross the far edges are left out. At scale 1 they are the cells.
/// </summary>
public sealed class Blocks
{
    private readonly int scale;
    private readonly float[] forecast;
    private readonly float[] observed;

    /// <param name="pair">The fields.</param>
    /// <param name="scale">The side of a block, in cells.</param>
    /// <param name="minValid">The share of a block's cells that must have values.</param>
    public Blocks(FieldPair pair, int scale, double minValid = 1)
    {
        var quorum = FieldPair.Quorum(scale, minValid);
        (this.scale, forecast, observed) = (scale, Means(pair.Forecast, scale, quorum), Means(pair.Observed, scale, quorum));
    }

    /// <summary>The sums behind the continuous scores, of values rounded to millionths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FieldSums Amounts()
    {
        var (m, dry, resolution) = (default(Moments), 0, Resolution.Default);
        for (var i = 0; i < forecast.Length; i++)
        {
            if (forecast[i] == 0 && observed[i] == 0)
            {
                dry++;
            }
            else if (resolution.TryToTicks(forecast[i], out var f) && resolution.TryToTicks(observed[i], out var o))
            {
                m.Add(f, o, 1);
            }
        }

        var sums = new FieldSums();
        sums.Add(
            new FieldGroup(FieldMethods.Amounts, Scale: scale), (Term.Fields, 1), (Term.N, m.N + dry), (Term.Forecast, m.Forecast),
            (Term.Observed, m.Observed), (Term.AbsoluteError, m.AbsoluteError), (Term.ForecastSquare, m.ForecastSquare),
            (Term.ObservedSquare, m.ObservedSquare), (Term.SquareError, m.SquareError));
        return sums;
    }

    /// <summary>The counts behind the yes/no scores.</summary>
    /// <param name="event">In ticks of <see cref="Resolution.Default"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FieldSums Table(Event @event)
    {
        var (test, i) = (CellTest.For(@event), 0);
        Vector<int> present = default, inForecast = default, inObserved = default, inBoth = default;
        for (; i <= forecast.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            var values = new Vector<float>(forecast, i);
            var (f, o) = (test.Holds(values), test.Holds(new Vector<float>(observed, i)));
            present -= Vector.Equals(values, values);
            inForecast -= f;
            inObserved -= o;
            inBoth -= f & o;
        }

        var (n, hits) = (Vector.Sum(present), Vector.Sum(inBoth));
        var (falseAlarms, misses) = (Vector.Sum(inForecast) - hits, Vector.Sum(inObserved) - hits);
        for (; i < forecast.Length; i++)
        {
            var (f, o) = (test.Holds(forecast[i]), test.Holds(observed[i]));
            n += float.IsNaN(forecast[i]) ? 0 : 1;
            hits += f && o ? 1 : 0;
            falseAlarms += f && !o ? 1 : 0;
            misses += o && !f ? 1 : 0;
        }

        var sums = new FieldSums();
        sums.Add(
            new FieldGroup(FieldMethods.Table, @event, scale), (Term.Fields, 1), (Term.N, n), (Term.Hits, hits),
            (Term.FalseAlarms, falseAlarms), (Term.Misses, misses));
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Means(Field field, int scale, int quorum)
    {
        if (scale == 1)
        {
            return field.Cells;
        }

        var (columns, rows) = (field.Columns / scale, field.Rows / scale);
        var (means, sums, counts) = (new float[columns * rows], new double[columns], new int[columns]);
        for (var row = 0; row < rows * scale; row++)
        {
            for (var block = 0; block < columns; block++)
            {
                var (sum, count) = (0.0, 0);
                foreach (var value in field.Values.Slice((row * field.Columns) + (block * scale), scale))
                {
                    if (!float.IsNaN(value))
                    {
                        sum += value;
                        count++;
                    }
                }

                sums[block] += sum;
                counts[block] += count;
                if (row % scale == scale - 1)
                {
                    means[(row / scale * columns) + block] = counts[block] >= quorum ? (float)(sums[block] / counts[block]) : float.NaN;
                    (sums[block], counts[block]) = (0, 0);
                }
            }
        }

        return means;
    }
}
