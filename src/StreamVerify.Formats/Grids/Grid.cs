using StreamVerify.Formats.Grids.Geometry;

namespace StreamVerify.Formats.Grids;

/// <summary>Where a field's values lie. Row 0 is the grid's southern edge and column 0 its western, however the file was scanned.</summary>
public sealed class Grid : IEquatable<Grid>
{
    /// <summary>Three times a global grid of 0.05°.</summary>
    public const int MaxPoints = 80_000_000;

    private readonly string _identity;

    internal Grid(string kind, Mesh mesh)
    {
        Mesh = mesh;
        (Columns, Rows) = mesh is Lattice lattice ? (lattice.Columns, lattice.Rows) : (0, 0);
        var size = Columns == 0 ? $"{mesh.Count} points" : $"{Columns} × {Rows}";
        Description = $"{kind}, {size}, from {Place(0)} to {Place(mesh.Count - 1)}";
        _identity = $"{size} {Place(0)} {Place(Math.Max(0, Columns - 1))} {Place(mesh.Count / 2)} {Place(mesh.Count - 1)}";
    }

    /// <summary>0 for a reduced grid, whose rows differ in length.</summary>
    public int Columns { get; }

    /// <summary>0 for a reduced grid.</summary>
    public int Rows { get; }

    public string Description { get; }

    internal Mesh Mesh { get; }

    private Lattice Lattice => Mesh as Lattice ?? throw new InvalidOperationException("A reduced grid has no columns.");

    /// <summary>Degrees north, and east from -180 to 180.</summary>
    /// <exception cref="InvalidOperationException">The grid is reduced.</exception>
    public (double Lat, double Lon) Position(double column, double row) => Lattice.Position(column, row);

    /// <summary>
    /// Null beyond the outermost points. On a grid that circles the globe, a column above <c>Columns - 1</c> lies between the
    /// last and the first.
    /// </summary>
    /// <exception cref="InvalidOperationException">The grid is reduced.</exception>
    public (double Column, double Row)? Locate(double lat, double lon) => Lattice.Locate(lat, lon);

    /// <summary>Equal grids have one shape, and their corners and middle agree to a thousandth of a degree.</summary>
    public bool Equals(Grid? other) => _identity == other?._identity;

    public override bool Equals(object? obj) => Equals(obj as Grid);

    public override int GetHashCode() => _identity.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Description;

    internal string Place(int point)
    {
        var (lat, lon) = Mesh.Position(point);
        (lat, lon) = (Math.Round(lat, 3), Math.Round(lon, 3));
        return FormattableString.Invariant($"{Math.Abs(lat)}{(lat < 0 ? 'S' : 'N')}{Math.Abs(lon)}{(lon < 0 ? 'W' : 'E')}");
    }
}
