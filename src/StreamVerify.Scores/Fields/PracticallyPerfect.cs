namespace StreamVerify.Scores;

/// <summary>A report in a cell. One without a value counts as the event at every threshold.</summary>
public readonly record struct PointReport(int Column, int Row, float? Value = null);

/// <summary>
/// The forecast that one would have issued knowing the reports: a Gaussian around each block that has one (Brooks et al. 1998).
/// Its best csi bounds what a real forecast can hope for. A block without a report counts as a non-event.
/// </summary>
public static class PracticallyPerfect
{
    public const double MinSigma = 0.5;
    public const double MaxSigma = 100;

    /// <summary>The probabilities, given a field that is 1 where there are reports and 0 elsewhere.</summary>
    /// <param name="reported">A missing cell has no report.</param>
    /// <param name="sigma">The kernel's standard deviation, in cells of that field.</param>
    public static Field Smooth(Field reported, double sigma)
    {
        if (sigma is not (>= MinSigma and <= MaxSigma))
        {
            throw new ArgumentException(FormattableString.Invariant($"Sigma must lie between {MinSigma} and {MaxSigma} blocks."));
        }

        // Beyond six standard deviations a weight is below a float's precision.
        var (columns, rows, reach) = (reported.Columns, reported.Rows, (int)Math.Ceiling(6 * sigma));
        double[] weights =
        [
            .. Enumerable.Range(0, reach + 1).Select(d => Math.Exp(-d * d / (2 * sigma * sigma)) / (sigma * Math.Sqrt(Math.Tau))),
        ];
        double[] Spread(double[] from, int step, int length)
        {
            var into = new double[from.Length];
            for (var i = 0; i < from.Length; i++)
            {
                var place = i / step % length;
                for (var d = -Math.Min(reach, place); from[i] > 0 && d <= Math.Min(reach, length - 1 - place); d++)
                {
                    into[i + (d * step)] += from[i] * weights[Math.Abs(d)];
                }
            }

            return into;
        }

        var smooth = Spread(Spread(Array.ConvertAll(reported.Cells, cell => (double)cell), 1, columns), columns, rows);
        return Field.Trusted(columns, rows, Array.ConvertAll(smooth, p => (float)Math.Min(p, 1)));
    }

    /// <summary>The counts of the forecast and of the practically perfect one, against the reports.</summary>
    /// <param name="forecast">A block has the event if any of its cells has. Reports in missing cells are left out.</param>
    /// <param name="reports">Those of the forecast's period.</param>
    /// <param name="event">In ticks of <see cref="Resolution.Default"/>.</param>
    /// <param name="scale">The side of a block, in cells.</param>
    /// <param name="sigma">In blocks, to the nearest hundredth.</param>
    public static FieldSums Compare(Field forecast, IEnumerable<PointReport> reports, Event @event, int scale, double sigma)
    {
        _ = FieldPair.Quorum(scale, 1);
        var (test, hundredths) = (CellTest.For(@event), (int)Math.Round(sigma * 100));
        var (columns, rows) = ((forecast.Columns + scale - 1) / scale, (forecast.Rows + scale - 1) / scale);
        var (valid, warned, reported) = (new bool[columns * rows], new bool[columns * rows], new float[columns * rows]);
        for (var row = 0; row < forecast.Rows; row++)
        {
            for (var column = 0; column < forecast.Columns; column++)
            {
                var block = (row / scale * columns) + (column / scale);
                valid[block] |= !float.IsNaN(forecast[column, row]);
                warned[block] |= test.Holds(forecast[column, row]);
            }
        }

        foreach (var (column, row, value) in reports)
        {
            if ((uint)column >= forecast.Columns || (uint)row >= forecast.Rows)
            {
                throw new ArgumentException($"The report in column {column}, row {row} lies outside the grid.", nameof(reports));
            }

            if (!float.IsNaN(forecast[column, row]) && (value is null || test.Holds(value.Value)))
            {
                reported[(row / scale * columns) + (column / scale)] = 1;
            }
        }

        var smooth = Smooth(Field.Trusted(columns, rows, reported), hundredths / 100.0).Cells;
        var (events, others, hits, falseAlarms) = (new long[101], new long[101], 0, 0);
        foreach (var block in Enumerable.Range(0, valid.Length).Where(block => valid[block]))
        {
            (reported[block] > 0 ? events : others)[(int)(smooth[block] * 100.0)]++;
            hits += warned[block] && reported[block] > 0 ? 1 : 0;
            falseAlarms += warned[block] && reported[block] == 0 ? 1 : 0;
        }

        var (best, sums) = (BestCut(events, others), new FieldSums());
        sums.Add(
            new FieldGroup(FieldMethods.Perfect, @event, scale, hundredths), (Term.N, events.Sum() + others.Sum()),
            (Term.Observed, events.Sum()), (Term.Hits, hits), (Term.FalseAlarms, falseAlarms), (Term.BestHits, best.Hits),
            (Term.BestFalseAlarms, best.FalseAlarms));
        return sums;
    }

    /// <summary>The whole percent, from 1 up, that gives the highest csi; in a tie, the higher percent.</summary>
    private static (long Hits, long FalseAlarms) BestCut(long[] events, long[] others)
    {
        (long Hits, long FalseAlarms) best = default, cut = default;
        var observed = events.Sum();
        for (var percent = 100; percent >= 1; percent--)
        {
            cut = (cut.Hits + events[percent], cut.FalseAlarms + others[percent]);
            best = cut.Hits * (observed + best.FalseAlarms) > best.Hits * (observed + cut.FalseAlarms) ? cut : best;
        }

        return best;
    }
}
