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
    private readonly CsvTable _table;
    private readonly IPairSink _sink;
    private readonly Tally _tally;
    private readonly Columns _columns;
    private readonly int _forecast;
    private readonly int _observation;
    private readonly PlainRowReader _plain;
    private readonly RowDrafter _drafter;

    public PairTable(CsvTable table, IPairSink sink, Tally tally)
    {
        (_table, _sink, _tally) = (table, sink, tally);
        _columns = new Columns(table.Header, FieldOf, tally);
        (_forecast, _observation) = (_columns.Require(Forecast), _columns.Require(Observation));
        foreach (var field in (Field[])[Field.Model, Field.Station, Field.Variable, Field.Issued])
        {
            _columns.Require(field);
        }

        _columns.Require(Field.Lead, Field.Time);
        _plain = new PlainRowReader(table, _columns, RecordKind.Forecast, _assembler.Names);
        _drafter = new RowDrafter(table, _columns, _assembler.Draft);
    }

    public ReadResult Read()
    {
        while (_table.MoveNext())
        {
            if (_table.CheckShape() is { } refusal)
            {
                _tally.Count(_table.Line, refusal);
            }
            else if (CsvTable.IsNull(_table[_forecast]) || CsvTable.IsNull(_table[_observation]))
            {
                _tally.Skipped++;
            }
            else
            {
                _tally.Count(_table.Line, _plain.TryRead() ? Offer(Row.AsBlock(_plain.Row, RecordKind.Forecast)) : ReadAsRecord());
            }
        }

        return _tally.Result(_columns.Count(_columns.Unknown.Except([_observation])));
    }

    private static Field FieldOf(string name) => name == Forecast ? Field.Value
        : Columns.FieldOf(name, RecordKind.Forecast) is not (Field.Value or Field.Probability) and var field ? field : Field.Unknown;

    private static Refusal Rename(Refusal refusal, string column) =>
        refusal.Reason.Split('\'', 3) is ["", "value" or "probability", var rest] ? refusal with { Reason = $"'{column}'{rest}" } : refusal;

    private Refusal? ReadAsRecord()
    {
        var draft = _assembler.Draft;
        _drafter.Fill();
        if (draft.Has(Field.Threshold))
        {
            _drafter.Add(Field.Value, "");
            _drafter.Add(Field.Probability, _table[_forecast]);
        }

        return _assembler.TryAssemble(RecordKind.Forecast, out var forecast) ? Offer(forecast) : Rename(draft.Fault!, Forecast);
    }

    private Refusal? Offer(in ValueBlock forecast)
    {
        if (forecast.Slots[0].Kind is SlotKind.Member or SlotKind.Category)
        {
            return new Refusal(
                RefusalCodes.ConflictingFields,
                "one member or category is not a whole forecast; give forecasts and observations as two files");
        }

        var draft = _assembler.Draft;
        string? label = null;
        if (!Numbers.TryParsePlain(_table[_observation], out var value))
        {
            draft.Clear();
            _drafter.Add(Field.Value, _table[_observation]);
            if (!_assembler.Read.NumberOrLabel(Field.Value, draft.StartOf(Field.Value), out value, out label))
            {
                return Rename(draft.Fault!, Observation);
            }
        }

        var observation = new ValueBlock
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
        };
        return _sink.Add(forecast, observation);
    }
}
