using System.Globalization;
using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Formats.Met;

namespace StreamVerify.Formats;

/// <param name="LineTypes">Some of <see cref="StatWriter.LineTypes"/>.</param>
/// <param name="Thresholds">The events of CTC and CTS lines, and of an ensemble's PCT lines.</param>
/// <param name="Pool">One line for all valid times of a lead, as stat_analysis gives; otherwise one for each, as point_stat does.</param>
/// <param name="Alpha">One minus the confidence level.</param>
/// <param name="Bins">The number of equal probability bins.</param>
public sealed record StatOptions(string[] LineTypes, Threshold[] Thresholds, bool Pool, double Alpha, int Bins);

/// <summary>Writes pairs and their statistics as the .stat lines of MET 12.0.</summary>
public sealed class StatWriter
{
    private const string Version = "V12.0.0";
    private const string None = MetSpelling.None;
    private const string Header =
        "VERSION MODEL DESC FCST_LEAD FCST_VALID_BEG FCST_VALID_END OBS_LEAD OBS_VALID_BEG OBS_VALID_END FCST_VAR FCST_UNITS "
        + "FCST_LEV OBS_VAR OBS_UNITS OBS_LEV OBTYPE VX_MASK INTERP_MTHD INTERP_PNTS FCST_THRESH OBS_THRESH COV_THRESH ALPHA LINE_TYPE";

    private readonly ExportContext _context;
    private readonly StatOptions _options;
    private readonly TextWriter _text;
    private long _lines;

    private StatWriter(ExportContext context, StatOptions options, TextWriter text) => (_context, _options, _text) = (context, options, text);

    public static IReadOnlyList<string> LineTypes { get; } = ["MPR", "CTC", "CTS", "SL1L2", "CNT", "PCT", "RHIST"];

    /// <exception cref="InputException">The pairs give none of the lines that were asked for.</exception>
    public static void Write(ResultFile pairs, ExportContext context, StatOptions options, Stream output, Action<string> warn)
    {
        using var text = new StreamWriter(output, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        text.WriteLine(Header);
        var writer = new StatWriter(context, options, text);
        var held = new List<MatchedCase>();
        foreach (var pair in pairs.Cases(warn))
        {
            if (held is [var first, ..]
                && (first.Model != pair.Model || first.Variable != pair.Variable || (!options.Pool && first.Valid != pair.Valid)))
            {
                writer.WriteLeads(held);
            }

            held.Add(pair);
        }

        writer.WriteLeads(held);
        if (writer._lines == 0)
        {
            throw new InputException("These pairs give none of those lines. CTC and CTS need --threshold, RHIST an ensemble, "
                + "and PCT probabilities or an ensemble with --threshold.");
        }
    }

    private static string Word(string? name) =>
        name is null or "" ? None : string.Concat(name.Select(letter => char.IsWhiteSpace(letter) ? '_' : letter));

    // Five decimals, as MET prints; more where those would lose a small number.
    private static string Cell(object? value) => value switch
    {
        double number when !double.IsFinite(number) => None,
        double number => Math.Abs(number) is > 1e-12 and < 1e-3 ? number.ToString("G5", CultureInfo.InvariantCulture)
            : (Math.Round(number, 5) + 0.0).ToString("0.#####", CultureInfo.InvariantCulture),
        _ => Word(Convert.ToString(value, CultureInfo.InvariantCulture)),
    };

    private static bool Holds(Threshold threshold, double value) => threshold.Comparison switch
    {
        ThresholdComparison.AtLeast => value >= threshold.Value,
        ThresholdComparison.Above => value > threshold.Value,
        ThresholdComparison.AtMost => value <= threshold.Value,
        _ => value < threshold.Value,
    };

    private void WriteLeads(List<MatchedCase> cases)
    {
        foreach (var lead in cases.GroupBy(pair => pair.Lead).OrderBy(lead => lead.Key))
        {
            WriteValues([.. lead.Where(pair => !double.IsNaN(pair.Value))]);
            WriteProbabilities([.. lead]);
            foreach (var ensemble in lead.GroupBy(pair => pair.Members.Length).Where(same => same.Key > 0))
            {
                Line("RHIST", [.. ensemble], () => RankCounts([.. ensemble], ensemble.Key));
            }
        }

        cases.Clear();
    }

    private void WriteValues(MatchedCase[] cases)
    {
        var (forecasts, observations) = (Array.ConvertAll(cases, pair => pair.Value), Array.ConvertAll(cases, pair => pair.Observation));
        WritePairs(cases, forecasts, null);
        foreach (var threshold in _options.Thresholds)
        {
            long Count(bool forecast, bool observed) =>
                forecasts.Zip(observations).Count(pair => Holds(threshold, pair.First) == forecast && Holds(threshold, pair.Second) == observed);
            var table = new ContingencyColumns(Count(true, true), Count(true, false), Count(false, true), Count(false, false), _options.Alpha);
            Line("CTC", cases, table.Counts, threshold.ToString(), threshold);
            Line("CTS", cases, table.Statistics, threshold.ToString(), threshold);
        }

        Line("SL1L2", cases, () => new ContinuousColumns(forecasts, observations, _options.Alpha).PartialSums());
        Line("CNT", cases, () => new ContinuousColumns(forecasts, observations, _options.Alpha).Statistics());
    }

    private void WritePairs(MatchedCase[] cases, double[] forecasts, Threshold? probabilityOf)
    {
        for (var i = 0; i < cases.Length && _options.LineTypes.Contains("MPR"); i++)
        {
            var (pair, place) = (cases[i], _context.Stations.GetValueOrDefault(cases[i].Station));
            Line("MPR", [pair], () =>
            [
                cases.Length, i + 1, pair.Station, place?.Lat, place?.Lon, null, place?.Elevation, forecasts[i], pair.Observation,
                null, null, null, null, null, null,
            ], null, probabilityOf, probabilityOf is not null);
        }
    }

    // Probabilities as they were issued, or else the share of the members.
    private void WriteProbabilities(MatchedCase[] cases)
    {
        var issued = cases.SelectMany(pair => pair.Forecasts, (pair, forecast) => (Pair: pair, forecast.Slot, forecast.Value))
            .Where(forecast => forecast.Slot.Kind == SlotKind.Probability)
            .ToLookup(forecast => new Threshold(forecast.Slot.Comparison, forecast.Slot.Number), forecast => (forecast.Pair, forecast.Value));
        var edges = Enumerable.Range(0, _options.Bins + 1).Select(edge => (double)edge / _options.Bins).ToArray();
        foreach (var threshold in issued.Select(same => same.Key).Union(_options.Thresholds))
        {
            (MatchedCase Pair, double Value)[] forecasts = issued.Contains(threshold) ? [.. issued[threshold]]
                : [.. cases.Where(pair => pair.Members.Length > 0)
                    .Select(pair => (pair, pair.Members.Average(member => Holds(threshold, member) ? 1.0 : 0)))];
            var used = Array.ConvertAll(forecasts, forecast => forecast.Pair);
            WritePairs(issued.Contains(threshold) ? used : [], Array.ConvertAll(forecasts, forecast => forecast.Value), threshold);
            var bins = forecasts.ToLookup(forecast =>
                (Math.Min((int)((forecast.Value * _options.Bins) + 1e-9), _options.Bins - 1), Holds(threshold, forecast.Pair.Observation)));
            Line("PCT", used, () =>
            [
                used.Length, edges.Length,
                .. edges[..^1].SelectMany((edge, bin) => new object?[] { edge, bins[(bin, true)].Count(), bins[(bin, false)].Count() }),
                1.0,
            ], string.Join(',', edges.Select(edge => ">=" + Cell(edge))), threshold, isProbability: true);
        }
    }

    // MET breaks ties at random; a fixed seed makes the file the same each time.
    private static object?[] RankCounts(MatchedCase[] cases, int members)
    {
        var (counts, random) = (new long[members + 1], new Random(cases.Length ^ cases[0].Lead ^ (int)(cases[0].Valid / 60)));
        foreach (var pair in cases)
        {
            var ties = pair.Members.Count(member => member == pair.Observation);
            counts[pair.Members.Count(member => member < pair.Observation) + random.Next(1 + ties)]++;
        }

        return [cases.Length, counts.Length, .. counts.Cast<object?>()];
    }

    private void Line(string type, MatchedCase[] cases, Func<object?[]> cells, string? forecastEvent = null,
        Threshold? observedEvent = null, bool isProbability = false)
    {
        if (cases.Length == 0 || !_options.LineTypes.Contains(type))
        {
            return;
        }

        // Names that came from a .stat file go back into their columns.
        var first = cases[0];
        var model = MetSpelling.Parts(first.Model) is { Length: 4 or 5 } source ? source : [first.Model, "FULL", None, None];
        var field = MetSpelling.Parts(first.Variable) is { Length: 3 or 5 } parts ? parts : [first.Variable, None, None];
        var (observed, unit) = (field.Length == 5 ? field[3..] : field, _context.Units.GetValueOrDefault(first.Variable));
        var (begin, end) = (MetSpelling.Time(cases.Min(pair => pair.Valid)), MetSpelling.Time(cases.Max(pair => pair.Valid)));
        object?[] header =
        [
            Version, model[0], model.ElementAtOrDefault(4), MetSpelling.Span(first.Lead), begin, end, "000000", begin, end,
            isProbability ? $"PROB({field[0]}{observedEvent})" : field[0],
            isProbability ? null : unit, field[1], observed[0], unit, observed[1], field[2],
            model[1], model[2], model[3], forecastEvent, observedEvent, null, type is "CTS" or "CNT" ? _options.Alpha : null, type,
        ];
        _text.WriteLine(string.Join(' ', header.Concat(cells()).Select(Cell)));
        _lines++;
    }
}
