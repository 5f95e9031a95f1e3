using StreamVerify.Contracts;
using StreamVerify.Formats.Tables;

namespace StreamVerify.Formats.Met;

/// <summary>MET's ASCII point observations, of 11 columns or the older 10, as a long table. The level is part of the variable's name.</summary>
internal sealed class PointObservations : IRows
{
    // WMO GRIB edition 1, code table 2, under NCEP's abbreviations.
    private static readonly Dictionary<string, (string Name, string Unit)> Codes = new()
    {
        ["1"] = ("PRES", "Pa"),
        ["2"] = ("PRMSL", "Pa"),
        ["7"] = ("HGT", "m"),
        ["11"] = ("TMP", "K"),
        ["15"] = ("TMAX", "K"),
        ["16"] = ("TMIN", "K"),
        ["17"] = ("DPT", "K"),
        ["20"] = ("VIS", "m"),
        ["31"] = ("WDIR", "deg"),
        ["32"] = ("WIND", "m/s"),
        ["33"] = ("UGRD", "m/s"),
        ["34"] = ("VGRD", "m/s"),
        ["51"] = ("SPFH", "kg/kg"),
        ["52"] = ("RH", "%"),
        ["53"] = ("MIXR", "kg/kg"),
        ["61"] = ("APCP", "mm"),
        ["62"] = ("NCPCP", "mm"),
        ["63"] = ("ACPCP", "mm"),
        ["71"] = ("TCDC", "%"),
    };

    private readonly TextLines _lines;
    private readonly Tally _tally;
    private readonly int _width;
    private string[] _cells = [];
    private Refusal? _refusal;

    public PointObservations(SniffedStream content, Tally tally)
    {
        (_lines, _tally, _width) = (new TextLines(content, tally), tally, FirstRow(content.Lines)!.Length);
        tally.Explain("format", "MET point observations");
    }

    public string[] Header { get; } = ["station", "valid", "lat", "lon", "elevation", "variable", "unit", "value"];

    public IReadOnlyList<string[]> Sample => [];

    public long Line => _lines.Number;

    public ReadOnlySpan<char> this[int column] => _cells[column];

    public static bool Recognises(string[] lines) => FirstRow(lines) is not null;

    public bool MoveNext()
    {
        if (_lines.NextWords() is not { } words)
        {
            return false;
        }

        _refusal = words.Length != _width ? new Refusal(RefusalCodes.WrongLength, $"the row has {words.Length} columns where the first has {_width}")
            : MetSpelling.Number(words[^1]) is null
                ? new Refusal(RefusalCodes.BadNumber, $"the value {Quoting.Quote(words[^1])} is not a number or NA")
            : null;
        if (_refusal is null)
        {
            // Only a code fixes the unit: a name is free text.
            var (name, unit) = Codes.GetValueOrDefault(words[6], (words[6], _tally.Options.Constants.GetValueOrDefault("unit", "")));
            _cells = [words[1], words[2], words[3], words[4], words[5], Variable(name, words), unit, words[^1]];
        }

        if (_refusal is null && _width == 11 && !words[9].Equals(MetSpelling.None, StringComparison.OrdinalIgnoreCase))
        {
            _tally.Warn("quality", $"quality marks, such as {Quoting.Quote(words[9])} on line {Line}, are not applied: every report is used.");
        }

        return true;
    }

    public Refusal? CheckShape() => _refusal;

    public void Dispose() => _lines.Dispose();

    private static string[]? FirstRow(string[] lines) => lines.Take(20).Select(line => Dialect.Split(line, Dialect.Spaces))
        .FirstOrDefault(words => words.Length >= 10 && words[0] is not ['#', ..]) is { Length: 10 or 11 } first
        && MetSpelling.TryParseTime(first[2], out _) ? first : null;

    // As MET names levels: A24 is an amount over 24 hours, P850 a pressure, Z2 a height above the ground.
    private static string Variable(string name, string[] words)
    {
        var (level, height, elevation) =
            (MetSpelling.Number(words[7]) ?? double.NaN, MetSpelling.Number(words[8]) ?? double.NaN, MetSpelling.Number(words[5]));
        if (name is "APCP" or "NCPCP" or "ACPCP" && MetSpelling.TryParseSpan(words[7].Split('.')[0], out var period))
        {
            return $"{name}_A{Numbers.Format(period / 3600.0)}";
        }

        // A surface report's level is the station's pressure, and its height is often the station's own.
        var isSurface = words[0] is "ADPSFC" or "SFCSHP" or "MSONET";
        return !isSurface && !double.IsNaN(level) ? $"{name}_P{Numbers.Format(level)}"
            : double.IsNaN(height) || (isSurface && height == elevation) ? name
            : $"{name}_Z{Numbers.Format(isSurface && height > elevation && elevation > 100 ? Math.Round(height - elevation.Value, 1) : height)}";
    }
}
