using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>A result for the eye: text to the left, numbers to the right with five significant digits, and no empty column.</summary>
internal static class AlignedTable
{
    public static void Write(ResultTable table, TextWriter output)
    {
        var columns = table.Columns
            .Select((name, column) => Lay(name, [.. table.Rows.Select(row => row[column])]))
            .OfType<string[]>()
            .ToArray();
        for (var line = 0; line <= table.Rows.Count; line++)
        {
            output.Write(string.Join("  ", columns.Select(cells => cells[line])).TrimEnd());
            output.Write('\n');
        }
    }

    // The name and the cells, padded to one width; null if every cell is empty.
    private static string[]? Lay(string name, object?[] cells)
    {
        string[] texts = [Show(name), .. cells.Select(Show)];
        if (cells.Length > 0 && texts.Skip(1).All(string.IsNullOrEmpty))
        {
            return null;
        }

        var width = texts.Max(text => text.Length);
        var isNumeric = cells.Any(cell => cell is double or long or int);
        return [.. texts.Select(text => isNumeric ? text.PadLeft(width) : text.PadRight(width))];
    }

    private static string Show(object? cell) => cell switch
    {
        double number when !double.IsFinite(number) => "",
        double number => (number + 0.0).ToString(Math.Abs(number) is >= 1e4 and < 1e12 ? "F0" : "G5", CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        _ => Quoting.Printable(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? ""),
    };
}
