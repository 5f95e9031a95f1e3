using System.Globalization;
using System.Text;
using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Writes the pairs of one model and variable in verif's text format.</summary>
public static class VerifWriter
{
    private const string Missing = "-999";

    /// <exception cref="InputException">The pairs are not those of one model and one variable.</exception>
    public static void Write(ResultFile pairs, ExportContext context, Stream output, Action<string> warn)
    {
        var (series, stations, slots) =
            (new HashSet<(string Model, string Variable)>(), new SortedSet<string>(StringComparer.Ordinal), new HashSet<Slot>());
        foreach (var pair in pairs.Cases(warn))
        {
            series.Add((pair.Model, pair.Variable));
            stations.Add(pair.Station);
            slots.UnionWith(pair.Forecasts.Select(forecast => forecast.Slot));
        }

        if (series.Count != 1)
        {
            throw new InputException($"A verif file holds numbers of one model and one variable, but there are {series.Count} such series "
                + $"({string.Join(", ", series.Take(10).Select(one => $"{one.Model} {one.Variable}"))}). Choose with --model and --variable.");
        }

        if (slots.RemoveWhere(
            slot => slot is { Kind: SlotKind.Probability, Comparison: ThresholdComparison.AtLeast or ThresholdComparison.Below }) > 0)
        {
            warn("verif holds the probability of <=, so probabilities of >= and < are left out.");
        }

        var extra = slots.Where(slot => slot != Slot.Value).OrderBy(slot => (slot.Kind, slot.Number, slot.Comparison)).DistinctBy(Name).ToArray();
        var variable = series.First().Variable;
        using var text = new StreamWriter(output, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        text.WriteLine($"# variable: {variable}");
        text.Write(context.Units.GetValueOrDefault(variable) is { } unit ? $"# units: {unit}\n" : "");
        var ids = Locations(stations, text, warn);
        text.WriteLine(string.Join(' ', extra.Select(Name).Prepend("unixtime leadtime location lat lon altitude obs fcst")));
        var last = default((string, long, int));
        foreach (var pair in pairs.Cases(warn))
        {
            if (last == (last = (pair.Station, pair.Valid, pair.Lead)))
            {
                warn("some pairs share their station and times; verif keeps only the last of them.");
            }

            var place = context.Stations.GetValueOrDefault(pair.Station);
            double?[] numbers =
                [place?.Lat, place?.Lon, place?.Elevation, pair.Observation, pair.Value, .. extra.Select(slot => ValueOf(pair, slot))];
            text.WriteLine($"{pair.Valid - pair.Lead} {Numbers.Format(Leads.ToHours(pair.Lead))} {ids[pair.Station]} "
                + string.Join(' ', numbers.Select(number => number is { } known && double.IsFinite(known) ? Numbers.Format(known) : Missing)));
        }
    }

    private static string Name(Slot slot) =>
        slot.Kind switch { SlotKind.Member => "e", SlotKind.Quantile => "q", _ => "p" } + Numbers.Format(slot.Number);

    private static double? ValueOf(MatchedCase pair, Slot slot) => pair.Forecasts.FindIndex(forecast => forecast.Slot == slot) is >= 0 and var index
        ? slot is { Kind: SlotKind.Probability, Comparison: ThresholdComparison.Above }
            ? Math.Round(1 - pair.Forecasts[index].Value, 12)
            : pair.Forecasts[index].Value
        : null;

    // verif reads an id as a number, so names that are not distinct numbers are replaced, all or none.
    private static Dictionary<string, string> Locations(SortedSet<string> stations, TextWriter text, Action<string> warn)
    {
        var numbers = stations.Select(name => int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var id) ? id : -1).ToHashSet();
        if (numbers.Count == stations.Count && !numbers.Contains(-1))
        {
            return stations.ToDictionary(name => name, name => name);
        }

        warn("verif needs numbers for stations, so they are numbered from 1; comments at the top of the file give their names.");
        var ids = stations.Index().ToDictionary(entry => entry.Item, entry => $"{entry.Index + 1}");
        foreach (var name in stations)
        {
            text.WriteLine($"# station {ids[name]}: {name}");
        }

        return ids;
    }
}
