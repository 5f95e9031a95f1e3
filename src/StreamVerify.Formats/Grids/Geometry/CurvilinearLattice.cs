namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>A grid known only by the position of each point.</summary>
internal sealed class CurvilinearLattice(int columns, int rows, double[] lats, double[] lons) : Lattice(columns, rows, false)
{
    // In cells. Files round their positions, often to a thousandth of a degree.
    private const double Slack = 0.02;

    public override (double Lat, double Lon) Position(double column, double row)
    {
        var (x, y, z) = Blend(column, row);
        return (Math.Atan2(z, double.Hypot(x, y)) / Sphere.Degree, Sphere.Wrap(Math.Atan2(y, x) / Sphere.Degree));
    }

    // Newton's method in the plane that touches the globe at the place, where neither a pole nor a seam is special.
    public override (double Column, double Row)? Locate(double lat, double lon)
    {
        var (east, north) = (Direction(0, lon + 90), Direction(lat + 90, lon));
        var start = Enumerable.Range(0, 81).Select(i => (Column: i % 9 * (Columns - 1) / 8.0, Row: i / 9 * (Rows - 1) / 8.0));
        var (column, row) = start.MinBy(at => Sphere.Separation(Position(at.Column, at.Row), (lat, lon)));
        for (var round = 0; round < 40; round++)
        {
            var (here, right, up) = (Offset(column, row), Offset(column + 1e-3, row), Offset(column, row + 1e-3));
            var (a, b, c, d) = (right.X - here.X, up.X - here.X, right.Y - here.Y, up.Y - here.Y);
            var scale = 1e-3 / ((a * d) - (b * c));
            var (across, along) = (scale * ((b * here.Y) - (d * here.X)), scale * ((c * here.X) - (a * here.Y)));
            (column, row) = (Math.Clamp(column + across, -1, Columns), Math.Clamp(row + along, -1, Rows));
            if (Math.Abs(across) + Math.Abs(along) < 1e-7)
            {
                var isInside = column >= -Slack && column <= Columns - 1 + Slack && row >= -Slack && row <= Rows - 1 + Slack;
                return isInside && Dot(Blend(column, row), Direction(lat, lon)) > 0
                    ? (Math.Clamp(column, 0, Columns - 1), Math.Clamp(row, 0, Rows - 1)) : null;
            }
        }

        return null;

        (double X, double Y) Offset(double i, double j) => (Dot(Blend(i, j), east), Dot(Blend(i, j), north));
    }

    private static double Dot((double X, double Y, double Z) a, (double X, double Y, double Z) b) =>
        (a.X * b.X) + (a.Y * b.Y) + (a.Z * b.Z);

    private static (double X, double Y, double Z) Direction(double lat, double lon)
    {
        var ((z, across), (sin, cos)) = (Math.SinCos(lat * Sphere.Degree), Math.SinCos(lon * Sphere.Degree));
        return (across * cos, across * sin, z);
    }

    private (double X, double Y, double Z) Blend(double column, double row)
    {
        var (i, j) = (Math.Clamp((int)Math.Floor(column), 0, Columns - 2), Math.Clamp((int)Math.Floor(row), 0, Rows - 2));
        (double X, double Y, double Z) sum = default;
        for (var corner = 0; corner < 4; corner++)
        {
            var point = ((j + (corner / 2)) * Columns) + i + (corner % 2);
            var weight = (corner % 2 == 0 ? 1 - (column - i) : column - i) * (corner < 2 ? 1 - (row - j) : row - j);
            var (x, y, z) = Direction(lats[point], lons[point]);
            sum = (sum.X + (weight * x), sum.Y + (weight * y), sum.Z + (weight * z));
        }

        return sum;
    }
}
