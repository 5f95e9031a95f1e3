namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>Points in rows, numbered from the south-west.</summary>
internal abstract class Mesh
{
    public abstract int Count { get; }

    public abstract (double Lat, double Lon) Position(int point);

    /// <summary>The bearing of the grid's y axis, in radians.</summary>
    public abstract double North(int point);

    /// <summary>The points around a place, with their bilinear weights; null outside.</summary>
    public abstract (int Point, double Weight)[]? Corners(double lat, double lon);

    /// <summary>The square around a point; null if the grid's edge cuts it.</summary>
    public abstract int[]? Window(int point, int reach);

    public int? Nearest(double lat, double lon) =>
        Corners(lat, lon)?.MinBy(corner => Sphere.Separation(Position(corner.Point), (lat, lon))).Point;

    /// <summary>The two indices around a fractional one, and their weights.</summary>
    protected static (int Index, double Weight)[] Between(double index, int count)
    {
        // Rounding must not give weight to a neighbour, which may be missing.
        index = Math.Abs(index - Math.Round(index)) < 1e-9 ? Math.Round(index) : index;
        var low = (int)Math.Floor(index);
        return index == low ? [(low % count, 1)] : [(low, 1 - (index - low)), ((low + 1) % count, index - low)];
    }

    protected static int[]? Around(int index, int reach, int count, bool isCircle) =>
        (isCircle ? 2 * reach < count : index >= reach && index + reach < count)
            ? [.. Enumerable.Range(index - reach, (2 * reach) + 1).Select(i => (i + count) % count)] : null;
}

/// <summary>Rows of one length.</summary>
internal abstract class Lattice(int columns, int rows, bool isCircle) : Mesh
{
    public int Columns => columns;

    public int Rows => rows;

    public override int Count => columns * rows;

    public abstract (double Lat, double Lon) Position(double column, double row);

    public abstract (double Column, double Row)? Locate(double lat, double lon);

    public override (double Lat, double Lon) Position(int point) => Position(point % columns, point / columns);

    public override double North(int point) => Sphere.Bearing(Position(point), Position(point % columns, (point / columns) + 1e-4));

    public override (int Point, double Weight)[]? Corners(double lat, double lon) => Locate(lat, lon) is not var (column, row) ? null
        : [.. from y in Between(row, rows) from x in Between(column, columns) select ((y.Index * columns) + x.Index, x.Weight * y.Weight)];

    public override int[]? Window(int point, int reach) =>
        Around(point / columns, reach, rows, false) is { } ys && Around(point % columns, reach, columns, isCircle) is { } xs
            ? [.. from y in ys from x in xs select (y * columns) + x] : null;
}

internal sealed class ProjectedLattice(Projection projection, Axis x, Axis y) : Lattice(x.Count, y.Count, x.IsCircle)
{
    public override (double Lat, double Lon) Position(double column, double row) => projection.Inverse(x.At(column), y.At(row));

    public override double North(int point) => projection is Geographic ? 0 : base.North(point);

    public override (double Column, double Row)? Locate(double lat, double lon)
    {
        var place = projection.Forward(lat, lon);
        return x.Find(place.X) is { } column && y.FindLatitude(place.Y, x.IsCircle && projection is not Mercator) is { } row
            ? (column, row)
            : null;
    }
}

/// <summary>Rows of latitude that have fewer points towards the poles.</summary>
internal sealed class ReducedMesh : Mesh
{
    private readonly Projection _projection;
    private readonly Axis _latitudes;
    private readonly Row[] _rows;
    private readonly int[] _starts;

    public ReducedMesh(Projection projection, Axis latitudes, Row[] rows)
    {
        (_projection, _latitudes, _rows, _starts) = (projection, latitudes, rows, new int[rows.Length + 1]);
        for (var i = 0; i < rows.Length; i++)
        {
            _starts[i + 1] = checked(_starts[i] + rows[i].Count);
        }
    }

    public override int Count => _starts[^1];

    public override (double Lat, double Lon) Position(int point) => Position(point, 0);

    public override double North(int point) => _projection is Geographic ? 0 : Sphere.Bearing(Position(point), Position(point, 1e-4));

    public override (int Point, double Weight)[]? Corners(double lat, double lon)
    {
        var (x, y) = _projection.Forward(lat, lon);
        if (_latitudes.FindLatitude(y, _rows[0].IsCircle) is not { } row
            || Between(row, _rows.Length).Any(r => _rows[r.Index].Find(x) is null))
        {
            return null;
        }

        return [.. from r in Between(row, _rows.Length)
                   from c in Between(_rows[r.Index].Find(x)!.Value, _rows[r.Index].Count)
                   select (_starts[r.Index] + c.Index, r.Weight * c.Weight)];
    }

    public override int[]? Window(int point, int reach)
    {
        var (centre, lon) = RowOf(point);
        List<int> points = [];
        foreach (var r in Around(centre, reach, _rows.Length, false) ?? [])
        {
            if (_rows[r].Find(lon) is not { } column
                || Around((int)Math.Round(column), reach, _rows[r].Count, _rows[r].IsCircle) is not { } columns)
            {
                return null;
            }

            points.AddRange(columns.Select(c => _starts[r] + c));
        }

        return points.Count == 0 ? null : [.. points];
    }

    private (double Lat, double Lon) Position(int point, double northward)
    {
        var (row, lon) = RowOf(point);
        return _projection.Inverse(lon, _latitudes.At(row + northward));
    }

    private (int Row, double Lon) RowOf(int point)
    {
        var row = Array.BinarySearch(_starts, point) is var found && found >= 0 ? found : ~found - 1;
        while (_rows[row].Count == 0)
        {
            row++;
        }

        return (row, _rows[row].West + ((point - _starts[row]) * 360.0 / _rows[row].InCircle));
    }

    /// <summary>Some or all of the points that are evenly spaced round a circle of latitude.</summary>
    internal readonly record struct Row(double West, int Count, int InCircle)
    {
        public bool IsCircle => Count == InCircle;

        public double? Find(double lon)
        {
            var column = Math.Max(0, Sphere.Positive(lon - West + 1e-7) - 1e-7) * InCircle / 360;
            return Count == 0 ? null : IsCircle ? column : column <= Count - 1 + 1e-4 ? Math.Min(column, Count - 1) : null;
        }
    }
}
