using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>
/// The share of cells with an event in every square window that lies wholly inside the grid. An ensemble's share is taken over
/// all its members (Schwartz et al. 2010). After the tables are built here, a scale costs the same whatever its size.
/// </summary>
public sealed class Neighbourhoods
{
    private const int LargestDenseHistogram = 1 << 20;

    private readonly FieldPair pair;
    private readonly Event @event;
    private readonly SummedAreas forecast;
    private readonly SummedAreas observed;

    /// <param name="pair">The fields.</param>
    /// <param name="event">In ticks of <see cref="Resolution.Default"/>.</param>
    public Neighbourhoods(FieldPair pair, Event @event)
    {
        (this.pair, this.@event) = (pair, @event);
        forecast = SummedAreas.OfEvents(pair.Members, pair.Observed, CellTest.For(@event));
        observed = SummedAreas.OfEvents([pair.Observed], pair.Observed, CellTest.For(@event));
    }

    /// <summary>The sums behind the fractions skill score.</summary>
    /// <param name="scale">The side of a window, in cells.</param>
    /// <param name="minValid">The share of a window's cells that must have values. Its fractions are those of these cells.</param>
    public FieldSums Fractions(int scale, double minValid = 1)
    {
        var (quorum, whole) = (Quorum(scale, minValid), default(Products));
        var partial = new Dictionary<int, Products>();
        for (var row = 0; row <= pair.Rows - scale && scale <= pair.Columns; row++)
        {
            AddWholeWindows(row, scale, ref whole);
            if (pair.Gaps is not null && quorum < scale * scale)
            {
                AddPartialWindows(row, scale, quorum, partial);
            }
        }

        // Counts are summed exactly for each number of valid cells, and only then turned into fractions.
        var (sums, group, members) = (new FieldSums(), new FieldGroup(FieldMethods.Fss, @event, scale), pair.Members.Count);
        sums.Add(group, (Term.Cells, pair.Cells), (Term.Observed, observed.Total));
        foreach (var (cells, p) in partial.Append(new(scale * scale, whole)))
        {
            var denominator = BigInteger.Pow((long)cells * members, 2);
            Int128 Fraction(Int128 counts) => (Int128)((((BigInteger)counts * FieldSums.FractionOne) + (denominator / 2)) / denominator);
            var observedSquare = p.ObservedSquare * members * members;
            sums.Add(
                group, (Term.N, p.Windows), (Term.ForecastSquare, Fraction(p.ForecastSquare)),
                (Term.ObservedSquare, Fraction(observedSquare)),
                (Term.SquareError, Fraction(p.ForecastSquare - (2 * members * p.Cross) + observedSquare)));
        }

        return sums;
    }

    /// <summary>
    /// The forecast's share in each window as the probability of the event in the window's middle cell (Atger 2001).
    /// An even window has its middle just past the centre.
    /// </summary>
    /// <inheritdoc cref="Fractions"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FieldSums Probabilities(int scale, double minValid = 1)
    {
        var (quorum, area, test) = (Quorum(scale, minValid), scale * scale, CellTest.For(@event));
        var dense = new (int Cells, int Events)[Math.Min(area * pair.Members.Count, LargestDenseHistogram) + 1];
        var sparse = new Dictionary<(int Count, int Valid), (int Cells, int Events)>();
        var gaps = pair.Gaps;
        for (var row = 0; row <= pair.Rows - scale && scale <= pair.Columns; row++)
        {
            var counts = forecast.Windows(row, scale);
            var missing = gaps is null ? default : gaps.Windows(row, scale);
            var middles = pair.Observed.Values.Slice(((row + (scale / 2)) * pair.Columns) + (scale / 2), pair.Columns - scale + 1);
            for (var column = 0; column < middles.Length; column++)
            {
                var (count, valid) = (counts[column], gaps is null ? area : area - missing[column]);
                if (valid >= quorum && !float.IsNaN(middles[column]))
                {
                    ref var bin = ref valid == area && count < dense.Length
                        ? ref dense[count]
                        : ref CollectionsMarshal.GetValueRefOrAddDefault(sparse, (count, valid), out _);
                    bin = (bin.Cells + 1, bin.Events + (test.Holds(middles[column]) ? 1 : 0));
                }
            }
        }

        return ProbabilitySums(scale, dense.Select((bin, count) => (count, area, bin.Cells, bin.Events)).Where(bin => bin.Cells > 0)
            .Concat(sparse.Select(bin => (bin.Key.Count, bin.Key.Valid, bin.Value.Cells, bin.Value.Events))));
    }

    /// <summary>The even or odd counts as doubles: a whole number set into the digits of 2⁵² needs no conversion.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<double> Even, Vector<double> Odd) ToDoubles(Vector<int> counts)
    {
        var (pairs, offset) = (Vector.AsVectorUInt64(counts), new Vector<double>(1L << 52));
        return ((Vector.AsVectorDouble(pairs & new Vector<ulong>(uint.MaxValue)) | offset) - offset,
            (Vector.AsVectorDouble(pairs >>> 32) | offset) - offset);
    }

    private int Quorum(int scale, double minValid) => (long)scale * scale * pair.Members.Count <= int.MaxValue
        ? FieldPair.Quorum(scale, minValid)
        : throw new ArgumentException($"A window of scale {scale} over {pair.Members.Count} members holds 2^31 values or more.");

    private FieldSums ProbabilitySums(int scale, IEnumerable<(int Count, int Valid, int Cells, int Events)> bins)
    {
        var (totals, percents) = (new Int128[4], new (long Cells, long Forecast, long Events)[101]);
        foreach (var (count, valid, cells, events) in bins)
        {
            long p = Probability.Of(count, (long)valid * pair.Members.Count), q = Probability.One - p, others = cells - events;
            static Int128 Surprise(long p) => p == 0 ? 0 : Exact.Fine(-PortableLog.Base2((double)p / Probability.One));
            totals[0] += ((Int128)(q * q) * events) + ((Int128)(p * p) * others);
            totals[1] += (Int128)(p * p) * cells;
            totals[2] += (Surprise(p) * events) + (Surprise(q) * others);
            totals[3] += p == 0 ? events : q == 0 ? others : 0;
            ref var percent = ref percents[Probability.Percent((int)p)];
            percent = (percent.Cells + cells, percent.Forecast + (p * cells), percent.Events + events);
        }

        var (sums, group) = (new FieldSums(), new FieldGroup(FieldMethods.Probability, @event, scale));
        sums.Add(
            group, (Term.Fields, 1), (Term.SquareError, totals[0]), (Term.ForecastSquare, totals[1]), (Term.Ignorance, totals[2]),
            (Term.RuledOut, totals[3]));
        foreach (var (percent, (cells, probabilities, events)) in percents.Index().Where(percent => percent.Item.Cells > 0))
        {
            sums.Add(new FieldKey(group, Term.N, percent), cells);
            sums.Add(new FieldKey(group, Term.Forecast, percent), probabilities);
            sums.Add(new FieldKey(group, Term.Observed, percent), events);
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWholeWindows(int row, int scale, ref Products sums)
    {
        var gaps = pair.Gaps;
        WindowRow f = forecast.Windows(row, scale),
            o = observed.Windows(row, scale),
            missing = gaps is null ? default : gaps.Windows(row, scale);
        var (column, windows, width) = (0, pair.Columns - scale + 1, Vector<int>.Count);

        // Doubles add whole numbers exactly below 2⁵³, so they are emptied before they could get there.
        var most = (long)scale * scale * pair.Members.Count;
        var run = (int)Math.Min(windows, (1L << 53) / (most * most));
        while (run >= width && column <= windows - width)
        {
            Vector<double> ff = default, oo = default, fo = default;
            Vector<int> used = default;
            for (var last = Math.Min(windows, column + run) - width; column <= last; column += width)
            {
                var isWhole = gaps is null ? Vector<int>.AllBitsSet : Vector.Equals(missing.From(column), Vector<int>.Zero);
                var (f0, f1) = ToDoubles(f.From(column) & isWhole);
                var (o0, o1) = ToDoubles(o.From(column) & isWhole);
                ff += (f0 * f0) + (f1 * f1);
                oo += (o0 * o0) + (o1 * o1);
                fo += (f0 * o0) + (f1 * o1);
                used -= isWhole;
            }

            sums.Add(Vector.Sum(used), (long)Vector.Sum(ff), (long)Vector.Sum(oo), (long)Vector.Sum(fo));
        }

        for (; column < windows; column++)
        {
            if (gaps is null || missing[column] == 0)
            {
                sums.Add(f[column], o[column]);
            }
        }
    }

    private void AddPartialWindows(int row, int scale, int quorum, Dictionary<int, Products> byValidCells)
    {
        WindowRow f = forecast.Windows(row, scale), o = observed.Windows(row, scale), missing = pair.Gaps!.Windows(row, scale);
        for (var column = 0; column <= pair.Columns - scale; column++)
        {
            if (missing[column] is > 0 and var lacking && (scale * scale) - lacking >= quorum)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(byValidCells, (scale * scale) - lacking, out _).Add(f[column], o[column]);
            }
        }
    }

    /// <summary>Sums over windows of the products of their forecast and observed counts.</summary>
    private struct Products
    {
        public long Windows;
        public Int128 ForecastSquare;
        public Int128 ObservedSquare;
        public Int128 Cross;

        public void Add(long f, long o) => Add(1, f * f, o * o, f * o);

        public void Add(int windows, long forecastSquare, long observedSquare, long cross)
        {
            Windows += windows;
            ForecastSquare += forecastSquare;
            ObservedSquare += observedSquare;
            Cross += cross;
        }
    }
}
