namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>The order in which a file stores a grid's points.</summary>
internal readonly record struct Scanning(bool Westward, bool Southward, bool ByColumn = false, bool Alternating = false)
{
    /// <summary>Puts stored values into rows from the south, each from the west.</summary>
    public double[] Normalise(double[] stored, int columns, int rows)
    {
        if (this == default)
        {
            return stored;
        }

        var values = new double[stored.Length];
        var length = ByColumn ? rows : columns;
        for (var line = 0; line < stored.Length / length; line++)
        {
            for (var k = 0; k < length; k++)
            {
                var along = Alternating && line % 2 == 1 ? length - 1 - k : k;
                var (i, j) = ByColumn ? (line, along) : (along, line);
                values[((Southward ? rows - 1 - j : j) * columns) + (Westward ? columns - 1 - i : i)] = stored[(line * length) + k];
            }
        }

        return values;
    }
}
