using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>Splits the yes/no error of a field among scales of 1, 2, 4 and more cells (Casati, Ross and Stephenson 2004).</summary>
public static class IntensityScale
{
    /// <summary>
    /// A Haar component is the means of blocks less the means of blocks twice as wide. Taking these over the cells that have values
    /// keeps the components orthogonal on any grid, with any gaps, so nothing is padded or filled. The last is the overall mean.
    /// </summary>
    /// <param name="pair">The fields.</param>
    /// <param name="event">In ticks of <see cref="Resolution.Default"/>.</param>
    public static FieldSums Decompose(FieldPair pair, Event @event)
    {
        var energies = new List<Energy>();
        var (columns, rows) = (pair.Columns, pair.Rows);
        var cells = new CellLevel(pair.Forecast.Cells, pair.Observed.Cells, CellTest.For(@event));
        Block[] blocks = [cells[0]];
        for (; columns > 1 || rows > 1; (columns, rows) = ((columns + 1) / 2, (rows + 1) / 2))
        {
            blocks = energies.Count == 0
                ? Coarsen(cells, columns, rows, energies)
                : Coarsen(new BlockLevel(blocks), columns, rows, energies);
        }

        var whole = blocks[0];
        energies.Add(default(Energy).Plus(whole, 0, 0));
        var sums = new FieldSums();
        foreach (var (level, energy) in energies.Index())
        {
            static Int128 Whole(double sum) => (Int128)Math.Round(sum * FieldSums.FractionOne);
            sums.Add(
                new FieldGroup(FieldMethods.Haar, @event, 1 << level), (Term.N, whole.Cells), (Term.Forecast, whole.Forecast),
                (Term.Observed, whole.Observed), (Term.Components, (long)whole.Cells * energies.Count),
                (Term.SquareError, Whole(energy.Error)),
                (Term.ForecastSquare, Whole(energy.Forecast)), (Term.ObservedSquare, Whole(energy.Observed)));
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Block[] Coarsen<TLevel>(TLevel fine, int columns, int rows, List<Energy> energies)
        where TLevel : struct, ILevel
    {
        var (coarse, next, energy) = (new Block[((columns + 1) / 2) * ((rows + 1) / 2)], 0, default(Energy));
        for (var row = 0; row < rows; row += 2)
        {
            for (var column = 0; column < columns; column += 2)
            {
                var (at, right, below) = ((row * columns) + column, column + 1 < columns, row + 1 < rows);
                Block a = fine[at], b = right ? fine[at + 1] : default;
                Block c = below ? fine[at + columns] : default, d = right && below ? fine[at + columns + 1] : default;
                var parent = coarse[next++] = a + b + c + d;
                if (parent.Forecast + parent.Observed > 0)
                {
                    var (f, o) = ((double)parent.Forecast / parent.Cells, (double)parent.Observed / parent.Cells);
                    energy = energy.Plus(a, f, o).Plus(b, f, o).Plus(c, f, o).Plus(d, f, o);
                }
            }
        }

        energies.Add(energy);
        return coarse;
    }

    private interface ILevel
    {
        Block this[int index] { get; }
    }

    private readonly struct CellLevel(float[] forecast, float[] observed, CellTest test) : ILevel
    {
        public Block this[int index]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => new(float.IsNaN(forecast[index]) ? 0 : 1, test.Holds(forecast[index]) ? 1 : 0, test.Holds(observed[index]) ? 1 : 0);
        }
    }

    private readonly struct BlockLevel(Block[] blocks) : ILevel
    {
        public Block this[int index] => blocks[index];
    }

    /// <summary>The cells with values, and those with the event.</summary>
    private readonly record struct Block(int Cells, int Forecast, int Observed)
    {
        public static Block operator +(Block a, Block b) => new(a.Cells + b.Cells, a.Forecast + b.Forecast, a.Observed + b.Observed);
    }

    /// <summary>Sums over cells of a component's square.</summary>
    private readonly record struct Energy(double Forecast, double Observed, double Error)
    {
        public Energy Plus(Block block, double parentForecast, double parentObserved)
        {
            double n = block.Cells, f = (block.Forecast / n) - parentForecast, o = (block.Observed / n) - parentObserved;
            return n == 0 ? this : new(Forecast + (n * f * f), Observed + (n * o * o), Error + (n * (f - o) * (f - o)));
        }
    }
}
