using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>Reports the first position that a file of values gives for each station.</summary>
internal sealed class Positions(Tally tally)
{
    private const double DegreesApart = 0.05;

    private readonly Dictionary<string, (double Lat, double Lon)> _seen = [];

    /// <summary>What to call for each row; null if the table has no positions or nobody wants them.</summary>
    public static Action<string>? Watch(IRows rows, TablePlan plan, NumberCells numbers, Tally tally)
    {
        var (positions, lat, lon, elevation, name) = (new Positions(tally), plan["lat"], plan["lon"], plan["elevation"], plan["name"]);
        return tally.Options.FoundStation is null || lat < 0 || lon < 0 || plan.Kind == RecordKind.Station ? null
            : station => positions.Note(station, Read(lat), Read(lon), Read(elevation), name < 0 ? "" : rows[name]);

        double Read(int column)
        {
            Refusal? doubt = null;
            return column >= 0 && Numbers.TryParse(numbers.Read(column, ref doubt), out var number) && doubt is null ? number : double.NaN;
        }
    }

    public void Note(string station, double lat, double lon, double elevation, ReadOnlySpan<char> name)
    {
        if (!(Math.Abs(lat) <= 90 && Math.Abs(lon) <= 360))
        {
            return;
        }

        if (_seen.TryAdd(station, (lat, lon)))
        {
            tally.Options.FoundStation?.Invoke(new StationRecord(station)
            {
                Lat = lat,
                Lon = lon,
                Elevation = elevation is > -500 and < 9000 ? elevation : null,
                Name = name.Length is > 0 and <= RecordLimits.NameLength && !name.Contains('\uFFFD') ? Quoting.Printable(name.ToString()) : null,
            });
        }
        else if (_seen[station] is var first && Math.Max(Math.Abs(first.Lat - lat), Math.Abs(first.Lon - lon)) > DegreesApart)
        {
            tally.Warn("moves", $"some stations, such as {Quoting.Quote(station)}, have more than one position; each keeps its first.");
        }
    }
}
