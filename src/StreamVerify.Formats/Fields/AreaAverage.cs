namespace StreamVerify.Formats.FieldPairs;

/// <summary>
/// Remaps fields to a coarser grid: each cell takes the mean of those under it, weighted by the area of overlap. Overlaps are found
/// by clipping its outline in the finer grid's columns and rows, where cells are squares.
/// </summary>
public sealed class AreaAverage
{
    /// <summary>A coarse cell is missing unless cells with values cover this share of it.</summary>
    public const double MinCover = 0.95;

    /// <summary>The outline is drawn from points this near the centre, which lie inside the finer grid even along its edge.</summary>
    private const double Probe = 1.0 / 64;

    /// <summary>Slivers that rounding leaves along a shared edge.</summary>
    private const double Negligible = 1e-3;

    private readonly int[] starts;
    private readonly List<(int Cell, float Weight)> overlaps = [];

    public AreaAverage(FieldGrid from, FieldGrid to)
    {
        starts = new int[(to.Columns * to.Rows) + 1];
        var centres = new Direction[to.Columns * to.Rows];
        for (var i = 0; i < centres.Length; i++)
        {
            centres[i] = to.Centre(i % to.Columns, i / to.Columns);
        }

        var wraps = from.Columns > 2
            && (from.Centre(0, from.Rows / 2) - from.Centre(from.Columns - 1, from.Rows / 2)).Length is > 1e-9 and var seam
            && seam < 1.5 * from.Steps().East.Length;
        for (var i = 0; i < centres.Length; i++)
        {
            var (east, north) =
                (Tangent(centres, i, 1, i % to.Columns, to.Columns), Tangent(centres, i, to.Columns, i / to.Columns, to.Rows));
            (double X, double Y)? Find(Direction place) => from.Locate!(place.Lat, place.Lon);
            if (Find(centres[i]) is { } centre
                && HalfStep(centre, Find(centres[i] + (Probe * east)), Find(centres[i] - (Probe * east)), from.Columns) is { } a
                && HalfStep(centre, Find(centres[i] + (Probe * north)), Find(centres[i] - (Probe * north)), from.Columns) is { } b)
            {
                AddOverlaps(from, wraps, centre, a, b);
            }

            starts[i + 1] = overlaps.Count;
        }
    }

    /// <summary>Whether the grids have no place in common.</summary>
    public bool IsEmpty => overlaps.Count == 0;

    public float[] Apply(float[] values)
    {
        var means = new float[starts.Length - 1];
        for (var i = 0; i < means.Length; i++)
        {
            var (sum, cover) = (0.0, 0.0);
            for (var at = starts[i]; at < starts[i + 1]; at++)
            {
                var (value, weight) = ((double)values[overlaps[at].Cell], overlaps[at].Weight);
                (sum, cover) = double.IsNaN(value) ? (sum, cover) : (sum + (value * weight), cover + weight);
            }

            means[i] = cover >= MinCover ? (float)(sum / cover) : float.NaN;
        }

        return means;
    }

    /// <summary>The change of position per cell, to second order even at an edge.</summary>
    private static Direction Tangent(Direction[] centres, int at, int step, int place, int length)
    {
        var inward = place == 0 ? step : -step;
        return length == 1 ? default
            : place > 0 && place < length - 1 ? 0.5 * (centres[at + step] - centres[at - step])
            : length == 2 ? Math.Sign(inward) * (centres[at + inward] - centres[at])
            : 0.5 * Math.Sign(inward) * ((4 * centres[at + inward]) - (3 * centres[at]) - centres[at + (2 * inward)]);
    }

    private static (double X, double Y)? HalfStep(
        (double X, double Y) centre, (double X, double Y)? ahead, (double X, double Y)? behind, int columns)
    {
        var (to, from, span) = (ahead ?? centre, behind ?? centre, (ahead is null || behind is null ? 2 : 4) * Probe);
        return ahead is null && behind is null ? null : (Math.IEEERemainder(to.X - from.X, columns) / span, (to.Y - from.Y) / span);
    }

    /// <summary>Keeps the part of a convex outline on one side of a line (Sutherland and Hodgman 1974).</summary>
    private static Span<(double X, double Y)> Clip(
        ReadOnlySpan<(double X, double Y)> outline, Span<(double X, double Y)> into, int x, int y, double limit)
    {
        var count = 0;
        for (var i = 0; i < outline.Length; i++)
        {
            var (p, q) = (outline[i], outline[(i + 1) % outline.Length]);
            double from = limit - (x * p.X) - (y * p.Y), to = limit - (x * q.X) - (y * q.Y);
            if (from >= 0)
            {
                into[count++] = p;
            }

            if (from * to < 0)
            {
                into[count++] = (p.X + ((q.X - p.X) * from / (from - to)), p.Y + ((q.Y - p.Y) * from / (from - to)));
            }
        }

        return into[..count];
    }

    private static double Area(ReadOnlySpan<(double X, double Y)> outline)
    {
        var twice = 0.0;
        for (var i = 2; i < outline.Length; i++)
        {
            var (o, p, q) = (outline[0], outline[i - 1], outline[i]);
            twice += ((p.X - o.X) * (q.Y - o.Y)) - ((q.X - o.X) * (p.Y - o.Y));
        }

        return Math.Abs(twice) / 2;
    }

    private void AddOverlaps(FieldGrid from, bool wraps, (double X, double Y) centre, (double X, double Y) a, (double X, double Y) b)
    {
        (double, double) Corner(int i, int j) => (centre.X + (i * a.X) + (j * b.X), centre.Y + (i * a.Y) + (j * b.Y));
        ReadOnlySpan<(double X, double Y)> outline = [Corner(-1, -1), Corner(1, -1), Corner(1, 1), Corner(-1, 1)];
        Span<(double X, double Y)> strip = stackalloc (double, double)[16],
            half = stackalloc (double, double)[16],
            cell = stackalloc (double, double)[16];
        var (whole, reachX, reachY) =
            (Area(outline), Math.Min(Math.Abs(a.X) + Math.Abs(b.X), from.Columns / 2.0), Math.Abs(a.Y) + Math.Abs(b.Y));
        for (var row = Math.Max(0, (int)Math.Round(centre.Y - reachY));
            row <= Math.Min(from.Rows - 1, Math.Round(centre.Y + reachY));
            row++)
        {
            var inRow = Clip(Clip(outline, half, 0, 1, row + 0.5), strip, 0, -1, 0.5 - row);
            for (var column = (int)Math.Round(centre.X - reachX); column <= Math.Round(centre.X + reachX); column++)
            {
                var area = Area(Clip(Clip(inRow, half, 1, 0, column + 0.5), cell, -1, 0, 0.5 - column));
                if (area > Negligible * Math.Min(whole, 1) && (wraps || (uint)column < from.Columns))
                {
                    overlaps.Add(((row * from.Columns) + ((column + from.Columns) % from.Columns), (float)(area / whole)));
                }
            }
        }
    }
}
