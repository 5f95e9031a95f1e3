using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Scores;

namespace StreamVerify.Formats.FieldPairs;

/// <summary>Which edge of the map a matrix's first line is.</summary>
public enum FirstLine
{
    /// <summary>As a picture: each line runs east.</summary>
    North,

    /// <summary>Each line runs east.</summary>
    South,

    /// <summary>As R's image() takes it: each line runs north.</summary>
    West,
}

/// <summary>A field as lines of numbers, with no header, place or time. Commas, semicolons, tabs or spaces part the cells.</summary>
public static class MatrixFile
{
    /// <param name="path">The file, which is read now to find its size and again when its values are needed.</param>
    /// <param name="variable">What to call the values.</param>
    /// <param name="first">How it lies.</param>
    /// <param name="missing">A number that stands for a missing cell, as an empty one, NA and NaN always do.</param>
    /// <exception cref="InputException">It is not such a matrix.</exception>
    public static FieldSource Open(string path, string variable, FirstLine first = FirstLine.North, float? missing = null)
    {
        var (lines, width, _) = Parse(path, missing);
        var (columns, rows) = first == FirstLine.West ? (lines, width) : (width, lines);
        return new(path, variable, new(columns, rows, $"a bare matrix of {columns} × {rows} cells"), () =>
        {
            var cells = Parse(path, missing).Cells;
            var values = cells.Count == columns * rows
                ? new float[cells.Count]
                : throw new InputException($"{path}: it changed while being read");
            for (var i = 0; i < values.Length; i++)
            {
                var (row, column) = Math.DivRem(i, columns);
                values[i] = cells[first switch { FirstLine.North => ((rows - 1 - row) * columns) + column, FirstLine.West => (column * rows) + row, _ => i }];
            }

            return values;
        });
    }

    private static (int Lines, int Width, List<float> Cells) Parse(string path, float? missing)
    {
        var (cells, lines, width, number, separator) = (new List<float>(), 0, 0, 0, '\0');
        foreach (var text in File.ReadLines(path))
        {
            number++;
            if (string.IsNullOrWhiteSpace(text))
            {
                continue;
            }

            separator = lines > 0 ? separator : ";\t,".FirstOrDefault(text.Contains, ' ');
            foreach (var range in text.AsSpan().Split(separator))
            {
                var cell = text.AsSpan(range).Trim().Trim('"');
                if (separator != ' ' || !cell.IsEmpty)
                {
                    cells.Add(TryParse(cell, out var value) ? (value == missing ? float.NaN : value) : throw new InputException(
                        $"{path}:{number}: {Quoting.Quote(cell)} is not a number; a field must be GRIB, NetCDF, or a matrix of numbers "
                        + "with no header or row names"));
                }
            }

            width = lines++ == 0 ? cells.Count : width;
            if (cells.Count != (long)lines * width)
            {
                throw new InputException(
                    $"{path}:{number}: the line has {cells.Count - ((lines - 1) * width)} cells where the first has {width}");
            }

            if (Math.Max(width, lines) > Field.MaxSide || cells.Count > Field.MaxCells)
            {
                throw new InputException($"{path}:{number}: a field may have {Field.MaxSide} cells a side and {Field.MaxCells} in all");
            }
        }

        return lines > 0 ? (lines, width, cells) : throw new InputException($"{path}: the file is empty");
    }

    private static bool TryParse(ReadOnlySpan<char> cell, out float value)
    {
        value = float.NaN;
        return cell is "" or "NA" or "null" or "NULL"
            || (float.TryParse(
                cell.Contains(',') ? cell.ToString().Replace(',', '.') : cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                && !float.IsInfinity(value));
    }
}
