using System.Text;
using nietras.SeparatedValues;
using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>What other tools' formats say beside the pairs.</summary>
public sealed record ExportContext(IReadOnlyDictionary<string, StationRecord> Stations, IReadOnlyDictionary<string, string?> Units);

/// <summary>All that one model said for one station and time, and what was observed.</summary>
internal sealed record MatchedCase(string Model, string Variable, string Station, long Valid, int Lead, double Observation)
{
    public List<(Slot Slot, double Value)> Forecasts { get; } = [];

    public double[] Members => [.. Forecasts.Where(forecast => forecast.Slot.Kind == SlotKind.Member).Select(forecast => forecast.Value)];

    /// <summary>The single forecast, or else the mean of the members; NaN if there is neither.</summary>
    public double Value => Forecasts.FindIndex(forecast => forecast.Slot == Slot.Value) is >= 0 and var single ? Forecasts[single].Value
        : Members is { Length: > 0 } members ? members.Average() : double.NaN;
}

/// <summary>Scores or pairs as <see cref="RowWriter"/> wrote them to a CSV file, to be gone through any number of times.</summary>
public sealed class ResultFile(Stream csv)
{
    public string[] Columns => field ??= Lines().First();

    public IEnumerable<string[]> Rows() => Lines().Skip(1);

    /// <summary>The pairs of numbers, in the file's order. Labels and categories are left out, with a warning.</summary>
    internal IEnumerable<MatchedCase> Cases(Action<string> warn)
    {
        var columns = Columns;
        var group = new List<MatchedCase>();
        foreach (var row in Rows())
        {
            string Cell(string name) => Array.IndexOf(columns, name) is >= 0 and var column ? row[column] : "";
            double? Number(string name) => Numbers.TryParse(Cell(name), out var number) && double.IsFinite(number) ? number : null;

            if (Number("forecast") is not { } forecast || Number("observation") is not { } observation || Cell("category") != ""
                || !Times.TryParse(Cell("issued"), out var issued, out _) || !Leads.TryParse(Cell("lead"), out var lead, out _))
            {
                warn($"{Cell("variable")}: pairs of labels or categories have no place in this format, and are left out.");
                continue;
            }

            var next = new MatchedCase(Cell("model"), Cell("variable"), Cell("station"), issued + lead, lead, observation);
            if (group is [var first, ..] && (first.Model, first.Variable, first.Station, first.Valid, first.Lead)
                != (next.Model, next.Variable, next.Station, next.Valid, lead))
            {
                foreach (var whole in group)
                {
                    yield return whole;
                }

                group.Clear();
            }

            // A file of pairs may hold one station and time more than once.
            var slot = Number("member") is { } member ? Slot.Member((int)member) : Number("level") is { } level ? Slot.Quantile(level)
                : Threshold.TryParse(Cell("threshold"), out var threshold) ? Slot.Probability(threshold) : Slot.Value;
            var home = group.Find(known => known.Observation == observation && !known.Forecasts.Exists(other => other.Slot == slot));
            if (home is null)
            {
                group.Add(home = next);
            }

            home.Forecasts.Add((slot, forecast));
        }

        foreach (var whole in group)
        {
            yield return whole;
        }
    }

    private IEnumerable<string[]> Lines()
    {
        csv.Position = 0;
        using var text = new StreamReader(csv, Encoding.UTF8, leaveOpen: true);
        using var reader = new SepReaderOptions(new Sep(',')) { HasHeader = false, Unescape = true }.From(text);
        while (reader.MoveNext())
        {
            yield return Cells(reader);
        }
    }

    private static string[] Cells(SepReader reader)
    {
        var cells = new string[reader.Current.ColCount];
        for (var column = 0; column < cells.Length; column++)
        {
            var cell = reader.Current[column].ToString();
            cells[column] = cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell; // Takes off the guard against formulas.
        }

        return cells;
    }
}
