using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>The contiguous rain areas of a pair of fields at one threshold (Ebert and McBride 2000).</summary>
public sealed class ContiguousRainAreas
{
    private readonly FieldPair pair;
    private readonly RainAreaOptions options;
    private readonly FieldGroup group;

    /// <param name="pair">The fields.</param>
    /// <param name="event">In ticks of <see cref="Resolution.Default"/>; see <see cref="Suits"/>.</param>
    /// <param name="options">Null for the defaults.</param>
    public ContiguousRainAreas(FieldPair pair, Event @event, RainAreaOptions? options = null)
    {
        (this.pair, this.options, group) = (pair, options ??= new(), new(FieldMethods.Cra, @event));
        if (!Suits(@event)
            || options is not
            { MinCells: >= 1, MaxShift: >= 0 and <= RainAreaOptions.LargestShift, Gap: >= 0 and <= RainAreaOptions.LargestGap })
        {
            throw new ArgumentException("Rain areas need a threshold such as >=1 or >0, at least 1 cell, "
                + $"a shift of 0 to {RainAreaOptions.LargestShift} cells and a gap of 0 to {RainAreaOptions.LargestGap}.");
        }

        Sums.Add(group, (Term.Fields, 1));
        Areas = [.. Connect(CellTest.For(@event)).OrderByDescending(area => area.Forecast.Length + area.Observed.Length)
            .Select(area => Describe(area.Forecast, area.Observed))];
    }

    /// <summary>The largest first.</summary>
    public IReadOnlyList<RainArea> Areas { get; }

    public FieldSums Sums { get; } = new();

    /// <summary>Whether all values in the event are above zero, as amounts of rain are.</summary>
    public static bool Suits(Event @event) => @event.IsUpward() && @event.Cut() > 0;

    private static long Ticks(float value) => Resolution.Default.ToTicks(value);

    /// <summary>Groups the cells that are wet in either field with their neighbours, diagonal ones too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<(int[] Forecast, int[] Observed)> Connect(CellTest test)
    {
        var (f, o, columns, reach) = (pair.Forecast.Cells, pair.Observed.Cells, pair.Columns, options.Gap + 1);
        var (unvisited, cells, areas) = (new bool[f.Length], new List<int>(), new List<(int[], int[])>());
        for (var i = 0; i < f.Length; i++)
        {
            unvisited[i] = test.Holds(f[i]) | test.Holds(o[i]);
        }

        for (var seed = 0; (seed = Array.IndexOf(unvisited, true, seed)) >= 0; cells.Clear())
        {
            unvisited[seed] = false;
            cells.Add(seed);
            for (var next = 0; next < cells.Count; next++)
            {
                var (row, column) = Math.DivRem(cells[next], columns);
                for (var y = Math.Max(0, row - reach); y <= Math.Min(pair.Rows - 1, row + reach); y++)
                {
                    for (var i = (y * columns) + Math.Max(0, column - reach);
                        i <= (y * columns) + Math.Min(columns - 1, column + reach);
                        i++)
                    {
                        if (unvisited[i])
                        {
                            unvisited[i] = false;
                            cells.Add(i);
                        }
                    }
                }
            }

            cells.Sort();
            int[] forecast = [.. cells.Where(i => test.Holds(f[i]))], observed = [.. cells.Where(i => test.Holds(o[i]))];
            if (Math.Max(forecast.Length, observed.Length) >= options.MinCells)
            {
                areas.Add((forecast, observed));
            }
        }

        return areas;
    }

    private RainArea Describe(int[] forecast, int[] observed)
    {
        var (f, o) = (Entity(pair.Forecast, forecast, out var forecastVolume), Entity(pair.Observed, observed, out var observedVolume));
        if (f is null || o is null)
        {
            Sums.Add(group, (f is null ? Term.Misses : Term.FalseAlarms, 1));
            return new(group.Event, f, o, null);
        }

        var (x, y) = DisplacementSearch.Best(pair, forecast, observed, options.MaxShift);
        var errors = Measure(forecast, observed, x, y);

        // The search sees the area alone. If the rain around it, moved along, undoes the gain, there is no displacement to speak of.
        if (errors.Shifted >= errors.Total)
        {
            (x, y, errors) = (0, 0, Measure(forecast, observed, 0, 0));
        }

        var isClipped = Math.Max(Math.Abs(x), Math.Abs(y)) == options.MaxShift || forecast.Concat(observed).Any(TouchesEdge);
        Sums.Add(
            group, (Term.N, 1), (Term.Cells, errors.Cells), (Term.SquareError, errors.Total), (Term.ShiftedError, errors.Shifted),
            (Term.VolumeError, errors.Volume), (Term.ShiftX, x), (Term.ShiftY, y),
            (Term.Distance, Resolution.Default.ToTicks(Math.Sqrt((x * x) + (y * y)))), (Term.ForecastCells, forecast.Length),
            (Term.ObservedCells, observed.Length), (Term.Forecast, forecastVolume), (Term.Observed, observedVolume),
            (Term.ForecastPeak, Resolution.Default.ToTicks(f.Peak)), (Term.ObservedPeak, Resolution.Default.ToTicks(o.Peak)),
            (Term.Clipped, isClipped ? 1 : 0));
        double Mean(Int128 sum) => Resolution.Default.ScaleSquare(Exact.ToDouble(sum) / errors.Cells);
        return new(group.Event, f, o, new(
            x, y, errors.Cells, Mean(errors.Total), Mean(errors.Total - errors.Shifted), Mean(errors.Volume),
            Mean(errors.Shifted - errors.Volume), isClipped));
    }

    private RainEntity? Entity(Field field, int[] cells, out Int128 volume)
    {
        (volume, var peak, var column, var row) = (0, 0L, 0.0, 0.0);
        foreach (var cell in cells)
        {
            var ticks = Ticks(field.Cells[cell]);
            (volume, peak) = (volume + ticks, Math.Max(peak, ticks));
            (column, row) = (column + ((double)ticks * (cell % pair.Columns)), row + ((double)ticks * (cell / pair.Columns)));
        }

        var total = Exact.ToDouble(volume);
        return cells.Length == 0
            ? null
            : new(cells, Resolution.Default.Scale(total), Resolution.Default.ToValue(peak), column / total, row / total);
    }

    /// <summary>The cell so many columns and rows on, or -1 if that is missing or off the grid.</summary>
    private int Moved(int cell, int x, int y)
    {
        var (column, row) = ((cell % pair.Columns) + x, (cell / pair.Columns) + y);
        return (uint)column < pair.Columns && (uint)row < pair.Rows && !float.IsNaN(pair.Forecast[column, row])
            ? (row * pair.Columns) + column
            : -1;
    }

    private bool TouchesEdge(int cell) => (Moved(cell, 1, 0) | Moved(cell, -1, 0) | Moved(cell, 0, 1) | Moved(cell, 0, -1)) < 0;

    /// <summary>
    /// Sums of square errors. A cell for which the shifted forecast is not known counts neither before nor after the shift.
    /// </summary>
    private (int Cells, Int128 Total, Int128 Shifted, Int128 Volume) Measure(int[] forecast, int[] observed, int x, int y)
    {
        var (cells, total, shifted, bias) = (0, Int128.Zero, Int128.Zero, Int128.Zero);
        foreach (var cell in forecast.Concat(observed).Concat(forecast.Select(cell => Moved(cell, -x, -y))).ToHashSet())
        {
            if (cell >= 0 && Moved(cell, x, y) is >= 0 and var source)
            {
                var o = Ticks(pair.Observed.Cells[cell]);
                long before = Ticks(pair.Forecast.Cells[cell]) - o, after = Ticks(pair.Forecast.Cells[source]) - o;
                (cells, total, shifted, bias) =
                    (cells + 1, total + Math.BigMul(before, before), shifted + Math.BigMul(after, after), bias + after);
            }
        }

        return (cells, total, shifted, cells == 0 ? 0 : (Int128)(BigInteger.Pow(bias, 2) / cells));
    }
}
