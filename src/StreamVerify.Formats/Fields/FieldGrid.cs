namespace StreamVerify.Formats.FieldPairs;

/// <summary>Where the cells of a field lie. Columns run east and rows north, as far as the projection allows.</summary>
/// <param name="Columns">Cells in a row.</param>
/// <param name="Rows">Cells in a column.</param>
/// <param name="Description">For messages.</param>
/// <param name="Position">The centre of a cell, in degrees; null for a bare matrix.</param>
/// <param name="Locate">The fractional column and row of a latitude and longitude, or null outside; null for a bare matrix.</param>
public sealed record FieldGrid(
    int Columns, int Rows, string Description, Func<int, int, (double Lat, double Lon)>? Position = null,
    Func<double, double, (double Column, double Row)?>? Locate = null)
{
    /// <summary>Files round their coordinates, so centres this near, as a share of the spacing, are the same.</summary>
    private const double SameCentre = 0.02;

    /// <summary>The area of a cell in the middle, on a sphere of radius 1.</summary>
    internal double CellArea
    {
        get
        {
            var (east, north) = Steps();
            return Direction.Cross(east, north).Length;
        }
    }

    internal bool Coincides(FieldGrid other)
    {
        if (Columns != other.Columns || Rows != other.Rows || Position is null || other.Position is null)
        {
            return Columns == other.Columns && Rows == other.Rows;
        }

        var tolerance = Math.Max(SameCentre * Math.Sqrt(CellArea), 1e-9);
        return new[] { 0, Columns / 2, Columns - 1 }.All(column => new[] { 0, Rows / 2, Rows - 1 }
            .All(row => (Centre(column, row) - other.Centre(column, row)).Length <= tolerance));
    }

    internal Direction Centre(int column, int row) => Direction.Of(Position!(column, row));

    /// <summary>From a cell in the middle to the next column and to the next row.</summary>
    internal (Direction East, Direction North) Steps()
    {
        var (column, row) = ((Columns - 1) / 2, (Rows - 1) / 2);
        return (Centre(Math.Min(column + 1, Columns - 1), row) - Centre(column, row),
            Centre(column, Math.Min(row + 1, Rows - 1)) - Centre(column, row));
    }
}

/// <summary>A place as a vector from the Earth's centre, which knows no seam and no pole.</summary>
internal readonly record struct Direction(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this, this));

    public double Lat => double.RadiansToDegrees(Math.Atan2(Z, double.Hypot(X, Y)));

    public double Lon => double.RadiansToDegrees(Math.Atan2(Y, X));

    public static Direction operator +(Direction a, Direction b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Direction operator -(Direction a, Direction b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Direction operator *(double k, Direction a) => new(k * a.X, k * a.Y, k * a.Z);

    public static Direction Of((double Lat, double Lon) place)
    {
        var (lat, lon) = (double.SinCosPi(place.Lat / 180), double.SinCosPi(place.Lon / 180));
        return new(lat.CosPi * lon.CosPi, lat.CosPi * lon.SinPi, lat.SinPi);
    }

    public static double Dot(Direction a, Direction b) => (a.X * b.X) + (a.Y * b.Y) + (a.Z * b.Z);

    public static Direction Cross(Direction a, Direction b) =>
        new((a.Y * b.Z) - (a.Z * b.Y), (a.Z * b.X) - (a.X * b.Z), (a.X * b.Y) - (a.Y * b.X));
}
