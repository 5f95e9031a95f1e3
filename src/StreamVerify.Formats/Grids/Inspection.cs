using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.NetCdf;

namespace StreamVerify.Formats.Grids;

/// <summary>Describes a file by reading it: a line for each grid and variable, then the warnings.</summary>
internal sealed class Inspection : IRecordSink
{
    private readonly SortedDictionary<string, Summary> _variables = new(StringComparer.Ordinal);
    private int _stations;

    public static string Of(string path, GridOptions options)
    {
        var (seen, selection, format) = (new Inspection(), new Selection(options), GridFiles.FormatOf(path));
        HashSet<string> warnings = [];
        var file = format == BinaryFormat.NetCdf ? new NetCdfFile(path) : null;
        var isVerif = file is not null && VerifFile.Recognises(file);
        var kind = isVerif || (file is not null && CfAxes.HasIssueTime(file, options)) ? InputKind.Forecasts : InputKind.Observations;
        List<string> lines =
            [$"format: {format switch { BinaryFormat.Grib => "GRIB", BinaryFormat.Bufr => "BUFR", _ => isVerif ? "verif NetCDF" : "CF NetCDF" }}"];
        var delivery = new Delivery(seen, row => Warn(row.Refusal.Reason));
        if (GridFiles.ReadStations(path, kind, options, selection, delivery, Warn))
        {
            lines.Add($"stations: {seen._stations}");
        }
        else
        {
            var fields = new FieldCatalog([path], options, Warn).Fields(selection, areAnalyses: false);
            lines.AddRange(fields.Select(field => $"grid: {field.Grid}").Distinct());
            lines.AddRange(fields.Select(field => $"model: {field.Model ?? Delivery.UnnamedModel}").Distinct());
            foreach (var field in fields)
            {
                var origin = field.NativeName == "" ? "from the wind's components" : $"from {field.NativeName}";
                var turned = field.IsGridRelative && field.Parameter.Stem is "u" or "v" or "wd" ? ", turned to true north" : "";
                seen.Note(field.Name, field.Unit, $"fields, {origin}{turned}", field.Issued, field.Valid, 1)
                    .Slots.Add(field.Member is { } m ? Slot.Member(m) : Slot.Value);
            }
        }

        selection.ReportAbsent(path, Warn);
        lines.AddRange(seen._variables.Select(entry => $"variable: {entry.Key} {entry.Value}"));
        return string.Join('\n', lines.Concat(warnings.Select(warning => $"warning: {warning}"))) + "\n";

        void Warn(string warning) => _ = warnings.Count < 20 && warnings.Add(warning);
    }

    public Refusal? Add(in ValueBlock block)
    {
        var issued = block.Kind == RecordKind.Forecast ? block.Time : (long?)null;
        Note(block.Variable, block.Unit, "values", issued, block.Time + block.Leads[0], block.Stations.Length)
            .Slots.UnionWith(block.Slots.ToArray());
        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        _stations++;
        return null;
    }

    private Summary Note(string variable, string? unit, string what, long? issued, long valid, int count)
    {
        var summary = _variables[variable] = _variables.GetValueOrDefault(variable) ?? new Summary(unit, what);
        summary.Count += count;
        summary.Valid = (Math.Min(summary.Valid.First, valid), Math.Max(summary.Valid.Last, valid));
        summary.Issued = issued is { } time ? (Math.Min(summary.Issued.First, time), Math.Max(summary.Issued.Last, time)) : summary.Issued;
        return summary;
    }

    private sealed class Summary(string? unit, string what)
    {
        public long Count { get; set; }

        public (long First, long Last) Valid { get; set; } = (long.MaxValue, long.MinValue);

        public (long First, long Last) Issued { get; set; } = (long.MaxValue, long.MinValue);

        public HashSet<Slot> Slots { get; } = [];

        public override string ToString() =>
            $"({unit ?? "no unit"}), {Count} {what}; valid {Range(Valid)}; "
            + $"{(Issued.First > Issued.Last ? "no issue time" : "issued " + Range(Issued))}"
            + Some(SlotKind.Member, "members") + Some(SlotKind.Probability, "probabilities") + Some(SlotKind.Quantile, "quantiles");

        private static string Range((long First, long Last) times) =>
            Time(times.First) + (times.First == times.Last ? "" : " to " + Time(times.Last));

        private static string Time(long time) =>
            DateTimeOffset.FromUnixTimeSeconds(time).ToString("yyyy-MM-dd'T'HH:mm'Z'", CultureInfo.InvariantCulture);

        private string Some(SlotKind kind, string name) =>
            Slots.Count(slot => slot.Kind == kind) is > 0 and var count ? $"; {count} {name}" : "";
    }
}
