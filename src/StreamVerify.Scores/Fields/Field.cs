using System.Globalization;

namespace StreamVerify.Scores;

/// <summary>
/// Values on a grid, row after row, with NaN for a missing cell. Displacements count columns as east and rows as north.
/// The array is not copied: do not change it while the field is in use.
/// </summary>
public sealed class Field
{
    public const int MaxSide = 32_768;
    public const int MaxCells = 100_000_000;

    /// <summary>Anything larger is taken for a missing-value code that nobody declared.</summary>
    public const float MaxValue = 1e6f;

    /// <exception cref="ArgumentException">The size is wrong or beyond the limits, or a value is beyond <see cref="MaxValue"/>.</exception>
    public Field(int columns, int rows, float[] values)
    {
        if (columns is < 1 or > MaxSide || rows is < 1 or > MaxSide || (long)columns * rows > MaxCells)
        {
            throw new ArgumentException($"A field of {columns} × {rows} cells is not within 1 to {MaxSide} a side and {MaxCells} in all.");
        }

        if (values.Length != columns * rows)
        {
            throw new ArgumentException($"A field of {columns} × {rows} cells needs {columns * rows} values, not {values.Length}.");
        }

        for (var i = 0; i < values.Length; i++)
        {
            if (Math.Abs(values[i]) > MaxValue)
            {
                throw new ArgumentException(string.Create(
                    CultureInfo.InvariantCulture,
                    $"The value {values[i]} in column {i % columns}, row {i / columns} is beyond ±{MaxValue}: is it a code for missing?"));
            }
        }

        (Columns, Rows, Cells) = (columns, rows, values);
    }

    private Field(float[] values, int columns, int rows) => (Columns, Rows, Cells) = (columns, rows, values);

    public int Columns { get; }

    public int Rows { get; }

    public ReadOnlySpan<float> Values => Cells;

    internal float[] Cells { get; }

    public float this[int column, int row] => Cells[(row * Columns) + column];

    /// <summary>For values made from those of fields, which need no second check.</summary>
    internal static Field Trusted(int columns, int rows, float[] values) => new(values, columns, rows);
}
