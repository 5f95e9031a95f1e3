using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>
/// Reads a table of matched pairs. Beside a <c>threshold</c> the forecast is a probability; beside a <c>level</c>, a quantile.
/// </summary>
internal sealed class PairTable
{
    private const string Forecast = "forecast";
    private const string Observation = "observation";

    private static readonly Slot[] ObservedSlot = [Slot.Value];

    private readonly RecordAssembler _assembler = new();
    private readonly HashSet<string> _labelled = [];
    private readonly IRows _table;
    private readonly IPairSink _sink;
    private readonly Tally _tally;
    private readonly TablePlan _plan;
    private readonly int _forecast;
    private readonly int _observation;
    private readonly PlainRowReader? _plain;
    private readonly RowDrafter _drafter;
    private readonly Action<string>? _notePosition;

    public PairTable(IRows table, TablePlan plan, IPairSink sink, Tally tally)
    {
        (_table, _plan, _sink, _tally, _forecast, _observation) = (table, plan, sink, tally, plan[Forecast], plan[Observation]);
        _drafter = new RowDrafter(table, plan, _assembler.Draft, tally);
        _plain = PlainRowReader.For(table, plan, _drafter, _assembler.Names);
        _notePosition = Positions.Watch(table, plan, _drafter.Numbers, tally);
    }

    /// <summary>Offers a forecast for one station and lead with what was observed there at its valid time.</summary>
    public static Refusal? Offer(IPairSink sink, in ValueBlock forecast, double value, string? label) => sink.Add(forecast, new ValueBlock
    {
        Kind = RecordKind.Observation,
        Variable = forecast.Variable,
        Stations = forecast.Stations,
        Time = forecast.Time + forecast.Leads[0],
        Leads = [0],
        Slots = ObservedSlot,
        Values = new ReadOnlySpan<double>(in value),
        Labels = label is null ? default : new ReadOnlySpan<string?>(in label),
        Unit = forecast.Unit,
        Revision = forecast.Revision,
    });

    public ReadResult Read()
    {
        while (_table.MoveNext())
        {
            var line = _table.Line;
            _tally.At(line);
            if (_table.CheckShape() is { } refusal)
            {
                _tally.Count(line, refusal);
            }
            else if (_plain is not null && Numbers.TryParsePlain(_table[_observation], out var value) && !NumberCells.IsSentinel(value)
                && _plain.TryRead())
            {
                _tally.Count(line, Offer(Row.AsBlock(_plain.Row, RecordKind.Forecast), _table[_observation]));
            }
            else if (!_drafter.IsHeader())
            {
                ReadAsRecord();
            }
        }

        return _tally.Result(_plan.Count(_plan.Spare));
    }

    private static Refusal Rename(Refusal refusal, string column) =>
        refusal.Reason.Split('\'', 3) is ["", "value" or "probability", var rest] ? refusal with { Reason = $"'{column}'{rest}" } : refusal;

    private void ReadAsRecord()
    {
        var (draft, refusal) = (_assembler.Draft, _drafter.Fill());
        var predicted = _drafter.Numbers.Read(_forecast, ref refusal);
        var observed = _drafter.Numbers.Read(_observation, ref refusal);
        if (CsvTable.IsNull(predicted) || CsvTable.IsNull(observed))
        {
            _tally.Skipped++;
            return;
        }

        if (draft.Has(Field.Threshold))
        {
            _drafter.Add(Field.Value, "");
            _drafter.Add(Field.Probability, predicted);
        }

        _tally.Count(
            _table.Line,
            refusal ?? (_assembler.TryAssemble(RecordKind.Forecast, out var forecast) ? Offer(forecast, observed) : Rename(draft.Fault!, Forecast)));
    }

    private Refusal? Offer(in ValueBlock forecast, ReadOnlySpan<char> observed)
    {
        if (forecast.Slots[0].Kind is SlotKind.Member or SlotKind.Category)
        {
            return new Refusal(
                RefusalCodes.ConflictingFields,
                "one member or category is not a whole forecast; give forecasts and observations as two files");
        }

        var draft = _assembler.Draft;
        string? label = null;
        if (!Numbers.TryParsePlain(observed, out var value))
        {
            draft.Clear();
            _drafter.Add(Field.Value, observed);
            if (!_assembler.Read.NumberOrLabel(Field.Value, draft.StartOf(Field.Value), out value, out label))
            {
                return Rename(draft.Fault!, Observation);
            }
        }

        if (label is not null && !forecast.Labels.IsEmpty && _labelled.Add(forecast.Variable) && HasNumbers(forecast.Variable))
        {
            _tally.Warn("labels", $"{Quoting.Quote(label)} on line {_table.Line} is taken as a label, though other pairs of its variable "
                + "are numbers. Scores of numbers leave it out. Write it as in -1234.5, or name it with --missing.");
        }

        _notePosition?.Invoke(forecast.Stations[0]);
        return Offer(_sink, forecast, value, label);
    }

    private bool HasNumbers(string variable) => _table.Sample
        .Any(row => NumberCells.LooksNumeric(row[_observation]) && (_plan["variable"] < 0 || row[_plan["variable"]] == variable));
}
