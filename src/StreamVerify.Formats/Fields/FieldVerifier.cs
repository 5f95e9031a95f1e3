using StreamVerify.Contracts;
using StreamVerify.Scores;

namespace StreamVerify.Formats.FieldPairs;

/// <summary>Reads paired fields, brings them to one unit and grid, and compares them on all cores.</summary>
/// <param name="mask">Leaves out the cells where it is zero or missing.</param>
/// <param name="reports">For the practically perfect forecast.</param>
/// <param name="warn">Told of what was done to the input.</param>
public sealed class FieldVerifier(FieldSource? mask, IReadOnlyList<Sighting>? reports, Action<string> warn)
{
    private readonly List<(FieldGrid From, FieldGrid To, AreaAverage Average)> averages = [];
    private readonly Dictionary<string, FieldGrid> grids = [];
    private (FieldGrid Grid, Field Cells)? lastMask;

    /// <param name="sources">The fields.</param>
    /// <param name="unit">That of the thresholds and results; null for the observations' own.</param>
    /// <param name="optionsFor">What to compute on the common grid.</param>
    /// <exception cref="InputException">The grids or units cannot be reconciled, or a value is absurd.</exception>
    public ComparedField Compare(PairedSources sources, string? unit, Func<FieldGrid, FieldOptions> optionsFor)
    {
        var first = sources.First;
        FieldSource[] all = [.. sources.Observations, .. sources.Forecasts];
        unit ??= all.Select(source => source.Unit).FirstOrDefault(known => known is not null);
        var coarsest = all.Where(source => source.Grid.Position is not null).MaxBy(source => source.Grid.CellArea) ?? all[0];

        // Of two grids that are about as coarse, the observations keep theirs.
        var common = all[0].Grid.Position is not null && all[0].Grid.CellArea > 0.99 * coarsest.Grid.CellArea ? all[0] : coarsest;
        var grid = common.Grid;
        if (!grids.TryAdd(first.Name, grid) && !grids[first.Name].Coincides(grid))
        {
            warn($"{first.Name} is compared on both {grids[first.Name].Description} and {grid.Description}, so a scale has two meanings.");
        }

        Field Load(params IReadOnlyList<FieldSource> parts) => Checked(parts[0], grid, Total(parts, unit, common));
        var seen = reports is null ? null : Place(reports, first, grid);
        var pair = new FieldPair(
            sources.Forecasts.FirstOrDefault(source => source.Member is null) is { } single ? Load(single) : null,
            [.. sources.Forecasts.Where(source => source.Member is not null).Select(member => Load(member))],
            sources.Observations.Count > 0 ? Load(sources.Observations) : Paint(seen ?? [], grid),
            MaskOn(common));
        if (pair.Cells == 0)
        {
            warn(
                $"{first.Source}: {first.Name} valid at {Times.Format(first.Valid)} has no cell in common with the observations "
                + "and the mask.");
        }

        var options = optionsFor(grid);
        options = sources.Observations.Count > 0 ? options : options with { Methods = options.Methods & FieldMethods.Perfect };
        try
        {
            var comparison = FieldComparison.Run(pair, options, seen, jobs =>
                Parallel.Invoke(new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, jobs));
            return new(
                first.Model, first.Name, unit is null ? null : Units.Canonical(unit), first.Issued, first.Valid, grid, comparison, seen);
        }
        catch (AggregateException problem) when (problem.InnerException is ArgumentException or OverflowException)
        {
            throw new InputException($"{first.Source}: {problem.InnerException.Message}", problem);
        }
    }

    private static Field Checked(FieldSource source, FieldGrid grid, float[] values)
    {
        try
        {
            return new(grid.Columns, grid.Rows, values);
        }
        catch (ArgumentException problem)
        {
            throw new InputException($"{source.Source}: {problem.Message}", problem);
        }
    }

    /// <summary>Reports in place of an observed field, to be drawn.</summary>
    private static Field Paint(List<PointReport> reports, FieldGrid grid)
    {
        var values = new float[grid.Columns * grid.Rows];
        foreach (var (column, row, value) in reports)
        {
            values[(row * grid.Columns) + column] = Math.Max(values[(row * grid.Columns) + column], value ?? 1);
        }

        return new(grid.Columns, grid.Rows, values);
    }

    /// <summary>A cell that any part lacks is missing.</summary>
    private float[] Total(IReadOnlyList<FieldSource> parts, string? unit, FieldSource common)
    {
        var sums = new double[common.Grid.Columns * common.Grid.Rows];
        foreach (var part in parts)
        {
            var conversion = default(UnitConversion);
            if (part.Unit is not null && unit is not null && !Units.TryConvert(part.Unit, unit, out conversion))
            {
                throw new InputException($"{part.Source}: {part.Name} is in '{part.Unit}', which cannot be converted to '{unit}'");
            }

            var values = OnGrid(part, common, Checked(part, part.Grid, part.Read()).Values.ToArray());
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += conversion.IsIdentity || values[i] == 0 || float.IsNaN(values[i])
                    ? conversion.Apply(values[i])
                    : conversion.Apply(Numbers.Widen(values[i]));
            }
        }

        if (sums.Max(sum => double.IsNaN(sum) ? 0 : Math.Abs(sum)) is > 0 and < 0.01)
        {
            warn($"{parts[0].Name} is below 0.01 everywhere in some field, and sums are kept in millionths. "
                + $"If its unit is too large, set variables.{parts[0].Name}.unit.");
        }

        return Array.ConvertAll(sums, sum => (float)sum);
    }

    private float[] OnGrid(FieldSource source, FieldSource common, float[] values)
    {
        var (from, to) = (source.Grid, common.Grid);
        if (from.Coincides(to))
        {
            return values;
        }

        var difference = $"{source.Source} is on {from.Description}, and {common.Source} on {to.Description}";
        if (from.Position is null || to.Position is null)
        {
            var hint = (from.Columns, from.Rows) == (to.Rows, to.Columns) ? " One seems to be transposed." : "";
            throw new InputException($"{difference}. A bare matrix has no coordinates to remap by, so the sizes must agree.{hint}");
        }

        var average = averages.Find(known => known.From.Coincides(from) && known.To.Coincides(to)).Average;
        if (average is null)
        {
            averages.Add((from, to, average = new(from, to)));
            warn($"{from.Description} is averaged by area onto {to.Description}; scales count the cells of the latter.");
        }

        return average.IsEmpty ? throw new InputException($"{difference}. They do not overlap.") : average.Apply(values);
    }

    /// <summary>A mask on another grid keeps the cells that it covers at least half of.</summary>
    private Field? MaskOn(FieldSource common)
    {
        if (mask is not null && lastMask?.Grid.Coincides(common.Grid) != true)
        {
            var inside = OnGrid(mask, common, Array.ConvertAll(mask.Read(), value => value is 0 or float.NaN ? 0f : 1f));
            lastMask = (common.Grid, Checked(mask, common.Grid, Array.ConvertAll(inside, share => share >= 0.5 ? 1f : 0f)));
        }

        return lastMask?.Cells;
    }

    private List<PointReport> Place(IReadOnlyList<Sighting> all, FieldSource forecast, FieldGrid grid)
    {
        var (placed, outside) = (new List<PointReport>(), 0);
        foreach (var report in all.Where(r =>
            r.Time is not { } time || time == forecast.Valid
                || (time < forecast.Valid && time > forecast.Valid - forecast.Period)))
        {
            var at = report.IsInCells ? (report.X, report.Y)
                : grid.Locate is { } locate ? locate(report.Y, report.X)
                : throw new InputException($"{forecast.Source}: a bare matrix has no latitudes; give the reports a column and a row");
            var (column, row) = at is { } place ? ((int)Math.Round(place.Item1), (int)Math.Round(place.Item2)) : (-1, -1);

            // On a grid that circles the globe, the first column follows the last.
            column = report.IsInCells ? column : column % grid.Columns;
            if ((uint)column < grid.Columns && (uint)row < grid.Rows)
            {
                placed.Add(new(column, row, report.Value));
            }
            else
            {
                outside++;
            }
        }

        if (outside > 0 || placed.Count == 0)
        {
            warn(
                $"{forecast.Name} valid at {Times.Format(forecast.Valid)} has {placed.Count} reports; "
                + $"{outside} more lie outside the grid.");
        }

        return placed;
    }
}
