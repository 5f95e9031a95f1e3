using StreamVerify.Contracts;
using StreamVerify.Formats.Tables;
using StreamVerify.Scores;

namespace StreamVerify.Formats.FieldPairs;

/// <summary>Something seen at a place, such as hail or a gauge's total.</summary>
/// <param name="Time">Epoch seconds; null for a report that goes with every field.</param>
/// <param name="X">The longitude, or the column from the west, from 0.</param>
/// <param name="Y">The latitude, or the row from the south.</param>
/// <param name="IsInCells">Whether these are a column and row.</param>
/// <param name="Value">Null counts at every threshold.</param>
public readonly record struct Sighting(long? Time, double X, double Y, bool IsInCells, float? Value);

/// <summary>Reads point reports: a CSV table with lat and lon, or column and row, and optionally time and value.</summary>
public static class ReportFile
{
    public const int MaxReports = 10_000_000;

    private const int SampleLines = 100;

    /// <exception cref="InputException">A row is wrong. Leaving it out would turn an event into a non-event.</exception>
    public static List<Sighting> Read(string path)
    {
        using var input = File.OpenRead(path);
        var tally = new Tally(path, new ReadOptions(), _ => { });
        using var table = new CsvTable(input, Dialect.Find([.. File.ReadLines(path).Take(SampleLines)], tally), tally);
        int Column(params string[] names) => Array.FindIndex(table.Header, name => names.Contains(name, StringComparer.OrdinalIgnoreCase));
        var (x, y, time, value) = (Column("lon", "longitude"), Column("lat", "latitude"), Column("time"), Column("value"));
        var isInCells = x < 0 || y < 0;
        (x, y) = isInCells ? (Column("column"), Column("row")) : (x, y);
        if (x < 0 || y < 0)
        {
            throw new InputException($"{path}: reports need the columns lat and lon, or column and row");
        }

        InputException Fault(string reason) => new($"{path}:{table.Line}: {reason}");
        double Number(int column, double limit) => Numbers.TryParse(table[column], out var number) && Math.Abs(number) <= limit
            ? number
            : throw Fault($"{table.Header[column]}: {Quoting.Quote(table[column])} is not a number within ±{Numbers.Format(limit)}");
        var reports = new List<Sighting>();
        while (table.MoveNext())
        {
            if ((table.CheckShape()?.Reason ?? (reports.Count < MaxReports ? null : $"a file may hold {MaxReports} reports")) is { } wrong)
            {
                throw Fault(wrong);
            }

            reports.Add(new(
                time < 0 ? null : Times.TryParse(table[time], out var seconds, out var reason) ? seconds : throw Fault($"time: {reason}"),
                Number(x, isInCells ? Field.MaxSide : 360), Number(y, isInCells ? Field.MaxSide : 90), isInCells,
                value < 0 || CsvTable.IsNull(table[value]) ? null : (float)Number(value, Field.MaxValue)));
        }

        return reports;
    }
}
