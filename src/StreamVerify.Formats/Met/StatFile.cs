using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;
using StreamVerify.Formats.Tables;

namespace StreamVerify.Formats.Met;

/// <summary>Reads the pairs (MPR and ORANK lines) of a MET .stat file. Header columns are found by name, so any version will do.</summary>
internal sealed class StatFile(Stream input, Tally tally)
{
    // Counted from TOTAL. Later versions have only added columns after these.
    private const int Station = 2, Lat = 3, Lon = 4, Elevation = 6, PairForecast = 7, PairObservation = 8;
    private const int RankObservation = 7, MemberCount = 11;

    private static readonly string[] Needed =
        ["MODEL", "FCST_LEAD", "FCST_VALID_END", "FCST_VAR", "FCST_LEV", "OBS_VAR", "OBS_LEV", "OBTYPE", "VX_MASK", "INTERP_MTHD",
            "INTERP_PNTS", "LINE_TYPE"];

    private readonly NamePool _names = new RecordAssembler().Names;
    private readonly Positions _positions = new(tally);
    private string[] _header = [];
    private string[] _words = [];

    private string this[string column] => Array.IndexOf(_header, column) is >= 0 and var index ? _words[index] : MetSpelling.None;

    public static bool Recognises(string[] lines) => lines.Take(20).Any(line => Dialect.Split(line, Dialect.Spaces) is var words && IsHeader(words));

    public ReadResult Read(IPairSink sink)
    {
        tally.Explain("format", "MET .stat");
        using var lines = new TextLines(input, tally);
        var others = new SortedSet<string>(StringComparer.Ordinal);
        while (lines.NextWords() is { } words)
        {
            _words = words;
            if (IsHeader(words))
            {
                _header = [.. words.Select(word => word.ToUpperInvariant())];
                _header = Needed.Except(_header).FirstOrDefault() is not { } lacking ? _header[..(Array.IndexOf(_header, "LINE_TYPE") + 1)]
                    : throw tally.Fault($"line {lines.Number}: the header lacks MET's column {lacking}");
            }
            else if (words.Length <= _header.Length || this["LINE_TYPE"] is "MPR" or "ORANK"
                || (_header.Length > 0 && !IsLineType(this["LINE_TYPE"])))
            {
                tally.At(lines.Number);
                if (ReadPair(sink, out var refusal))
                {
                    tally.Count(lines.Number, refusal);
                }
                else
                {
                    tally.Skipped++;
                }
            }
            else if (_header.Length > 0 && others.Count < 50)
            {
                others.Add(this["LINE_TYPE"]);
            }
        }

        tally.Explain("lines of statistics", others.Count == 0 ? "none" : $"{string.Join(", ", others)}: ignored");
        return tally.Rows > 0 ? tally.Result(new Dictionary<string, long>()) : throw tally.Fault(
            $"there are no pairs here (MPR or ORANK lines), only MET's statistics ({string.Join(", ", others)}). "
                + "Have MET write them: set mpr or orank in its output_flag");
    }

    private static bool IsLineType(string word) => word is not MetSpelling.None && char.IsAsciiLetterUpper(word.FirstOrDefault()) && word.Length <= 12
        && word.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_');

    private static bool IsHeader(string[] words) => words is [var first, ..] && first.Equals("VERSION", StringComparison.OrdinalIgnoreCase)
        && words.Contains("LINE_TYPE", StringComparer.OrdinalIgnoreCase);

    /// <summary>False for a line that lacks its forecast or its observation.</summary>
    private bool ReadPair(IPairSink sink, out Refusal? refusal)
    {
        var cells = _words.Length > _header.Length && this["LINE_TYPE"] is "MPR" or "ORANK" ? _words[_header.Length..] : [];
        var isEnsemble = cells.Length > 0 && this["LINE_TYPE"] == "ORANK";
        var count = !isEnsemble ? 1
            : cells.Length > MemberCount && MetSpelling.Number(cells[MemberCount]) is >= 1 and <= RecordLimits.Members and var n ? (int)n : 0;
        var first = isEnsemble ? MemberCount + 1 : PairForecast;

        // Every version has a column after the values, so a line that was cut off inside one of them is noticed.
        if (count == 0 || cells.Length <= (isEnsemble ? first + count : PairObservation + 1))
        {
            refusal = new Refusal(RefusalCodes.WrongLength, "the line is cut off, or does not fit the header above it; keep each file's own header");
            return true;
        }

        var texts = cells[first..(first + count)].Append(cells[isEnsemble ? RankObservation : PairObservation]).ToArray();
        if (texts.FirstOrDefault(text => MetSpelling.Number(text) is null) is { } broken)
        {
            refusal = new Refusal(RefusalCodes.BadNumber, $"{Quoting.Quote(broken)} is not a number or NA");
            return true;
        }

        var numbers = Array.ConvertAll(texts, text => MetSpelling.Number(text)!.Value);
        var present = Enumerable.Range(0, count).Where(member => !double.IsNaN(numbers[member])).ToArray();
        var isPair = present.Length > 0 && !double.IsNaN(numbers[^1]);
        refusal = !isPair ? null
            : Offer(sink, cells, [.. present.Select(member => isEnsemble ? Slot.Member(member) : Slot.Value)],
                [.. present.Select(member => numbers[member])], numbers[^1]);
        return isPair;
    }

    private Refusal? Offer(IPairSink sink, string[] cells, Slot[] slots, double[] values, double observed)
    {
        if (!MetSpelling.TryParseTime(this["FCST_VALID_END"], out var valid) || !MetSpelling.TryParseSpan(this["FCST_LEAD"], out var lead))
        {
            return new Refusal(RefusalCodes.BadTime,
                $"{Quoting.Quote(this["FCST_VALID_END"])} and {Quoting.Quote(this["FCST_LEAD"])} are not a valid time "
                + "(YYYYMMDD_HHMMSS) and a lead (HHMMSS)");
        }

        var (field, unit) = (this["FCST_VAR"], this["FCST_UNITS"]);
        if (slots[0] == Slot.Value && field.StartsWith("PROB", StringComparison.Ordinal))
        {
            var stated = this["OBS_THRESH"] != MetSpelling.None
                ? this["OBS_THRESH"]
                : field[Math.Max(field.IndexOfAny(['<', '>']), 0)..].TrimEnd(')');
            if (!Threshold.TryParse(stated, out var threshold) || values[0] is < 0 or > 1)
            {
                return new Refusal(RefusalCodes.BadProbability,
                    $"{Quoting.Quote(field)} needs one threshold in OBS_THRESH, and a probability from 0 to 1");
            }

            (slots[0], field, unit) = (Slot.Probability(threshold), this["OBS_VAR"], this["OBS_UNITS"]);
        }

        var constants = tally.Options.Constants;
        string[] described = this["DESC"] == MetSpelling.None ? [] : [this["DESC"]];
        string[] observedAs = field == this["OBS_VAR"] && this["FCST_LEV"] == this["OBS_LEV"] ? [] : [this["OBS_VAR"], this["OBS_LEV"]];
        var model = _names.Find(MetSpelling.Join([this["MODEL"], this["VX_MASK"], this["INTERP_MTHD"], this["INTERP_PNTS"], .. described]));
        var variable = _names.Find(MetSpelling.Join([field, this["FCST_LEV"], this["OBTYPE"], .. observedAs]));
        var station = _names.Find(cells[Station] == MetSpelling.None ? $"{cells[Lat]}_{cells[Lon]}" : cells[Station]);
        if (model is null || variable is null || station is null)
        {
            return new Refusal(RefusalCodes.BadName, $"a name is longer than {RecordLimits.NameLength} characters, or is not UTF-8 (see --encoding)");
        }

        _positions.Note(station, Known(cells[Lat]), Known(cells[Lon]), Known(cells[Elevation]), "");
        var forecast = new ValueBlock
        {
            Kind = RecordKind.Forecast,
            Model = model,
            Variable = variable,
            Stations = new ReadOnlySpan<string>(in station),
            Time = valid - lead,
            Leads = new ReadOnlySpan<int>(in lead),
            Slots = slots,
            Values = values,
            Unit = unit == MetSpelling.None ? constants.GetValueOrDefault("unit") : _names.Find(unit),
        };
        return PairTable.Offer(sink, forecast, observed, null);

        static double Known(string text) => MetSpelling.Number(text) ?? double.NaN;
    }
}
