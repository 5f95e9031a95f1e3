using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Reads a table with a column for each variable, model or member. A missing cell says nothing, and withdraws nothing.</summary>
internal sealed class WideTable
{
    private readonly RecordAssembler _assembler = new();
    private readonly IRows _table;
    private readonly TablePlan _plan;
    private readonly IRecordSink? _records;
    private readonly IPairSink? _pairs;
    private readonly Tally _tally;
    private readonly RowDrafter _drafter;
    private readonly Action<string>? _notePosition;
    private readonly int _observation;
    private readonly double[] _values;
    private readonly Slot[] _slots;
    private readonly HashSet<int> _withoutNumbers;

    public WideTable(IRows table, TablePlan plan, IRecordSink? records, IPairSink? pairs, Tally tally)
    {
        (_table, _plan, _records, _pairs, _tally, _observation) = (table, plan, records, pairs, tally, plan["observation"]);
        _drafter = new RowDrafter(table, plan, _assembler.Draft, tally);
        _notePosition = Positions.Watch(table, plan, _drafter.Numbers, tally);
        (_values, _slots) = (new double[table.Header.Length], new Slot[table.Header.Length]);
        _withoutNumbers = [.. plan.Groups.SelectMany(group => group.Columns)
            .Where(column => !table.Sample.Any(row => NumberCells.LooksNumeric(row[column])))];
        var names = plan.Groups.SelectMany(group => (string?[])[group.Model, group.Variable, group.Unit]).OfType<string>();
        if (names.FirstOrDefault(name => _assembler.Names.Find(name) is null) is { } bad)
        {
            throw tally.Fault(
                $"the column {Quoting.Quote(bad)} cannot be a name. If the file is not UTF-8, add --encoding; or rename it with --values");
        }
    }

    public ReadResult Read()
    {
        while (_table.MoveNext())
        {
            _tally.At(_table.Line);
            if (_table.CheckShape() is { } refusal)
            {
                _tally.Count(_table.Line, refusal);
            }
            else if (!_drafter.IsHeader())
            {
                ReadRow();
            }
        }

        return _tally.Result(_plan.Count(_plan.Spare));
    }

    private void ReadRow()
    {
        // The row's station and times are checked once, as a record with a stand-in for its names and its value.
        var (refusal, first) = (_drafter.Fill(), _plan.Groups[0]);
        AddIfNamed(Field.Model, first.Model);
        AddIfNamed(Field.Variable, first.Variable);
        var isEvent = _assembler.Draft.Has(Field.Threshold) || _assembler.Draft.Has(Field.Category);
        _drafter.Add(isEvent ? Field.Probability : Field.Value, "0");
        if (refusal is not null || !_assembler.TryAssemble(_plan.Kind, out var row))
        {
            _tally.Count(_table.Line, refusal ?? _assembler.Draft.Fault);
            return;
        }

        _notePosition?.Invoke(row.Stations[0]);
        string? observedLabel = null;
        var observed = _pairs is null ? 0 : ReadCell(_observation, ref observedLabel, ref refusal);
        var offered = false;
        foreach (var group in double.IsNaN(observed) ? [] : _plan.Groups)
        {
            offered |= Offer(row, group, observed, observedLabel, ref refusal);
        }

        if (!offered && refusal is null)
        {
            _tally.Skipped++;
            return;
        }

        _tally.Count(_table.Line, refusal);
    }

    private void AddIfNamed(Field field, string? name)
    {
        if (name is not null)
        {
            _drafter.Add(field, name);
        }
    }

    private bool Offer(in ValueBlock row, ValueGroup group, double observed, string? observedLabel, ref Refusal? refusal)
    {
        var (count, label, fault) = (0, (string?)null, (Refusal?)null);
        for (var i = 0; i < group.Columns.Length; i++)
        {
            (_values[count], _slots[count]) =
                (ReadCell(group.Columns[i], ref label, ref fault), group.Slots[i] == Slot.Value ? row.Slots[^1] : group.Slots[i]);
            _slots[count] = row.Kind == RecordKind.Observation ? Slot.Value : _slots[count];
            fault ??= CheckValue(count, group.Columns[i], label);
            count += double.IsNaN(_values[count]) ? 0 : 1;
        }

        if (count > 0 && fault is null)
        {
            var block = row with
            {
                Model = group.Model ?? row.Model,
                Variable = group.Variable ?? row.Variable,
                Unit = group.Unit ?? row.Unit,
                Slots = _slots.AsSpan(0, count),
                Values = _values.AsSpan(0, count),
                Labels = label is null ? default : new[] { label },
            };
            fault = _pairs is null ? _records!.Add(block) : PairTable.Offer(_pairs, block, observed, observedLabel);
        }

        refusal ??= fault;
        return count > 0;
    }

    private Refusal? CheckValue(int index, int column, string? label)
    {
        var (code, reason) = _slots[index].Kind switch
        {
            not SlotKind.Value when label is not null => (RefusalCodes.BadNumber, "is not a number"),
            SlotKind.Probability or SlotKind.Category when _values[index] is < 0 or > 1 =>
                (RefusalCodes.BadProbability, "is not a probability from 0 to 1"),
            SlotKind.Quantile when index > 0 && _values[index] < _values[index - 1] =>
                (RefusalCodes.CrossingQuantiles, "is below a lower level's quantile"),
            _ => (null, null),
        };
        return code is null ? null : new Refusal(code, $"{Quoting.Quote(_table.Header[column])}: {Quoting.Quote(_table[column])} {reason}");
    }

    /// <summary>NaN for a cell that is missing or refused.</summary>
    private double ReadCell(int column, ref string? label, ref Refusal? refusal)
    {
        Refusal? doubt = null;
        var cell = _drafter.Numbers.Read(column, ref doubt);
        refusal ??= doubt;
        if (doubt is not null || CsvTable.IsNull(cell))
        {
            return double.NaN;
        }

        var isNumber = Numbers.TryParse(cell, out var number);
        if (isNumber && double.IsFinite(number))
        {
            return number + 0.0;
        }

        var (name, isText) = (Quoting.Quote(_table.Header[column]), !isNumber && _withoutNumbers.Contains(column));
        if (isText && _tally.Options.Values.Count == 0)
        {
            _tally.Warn(name, $"the text in the column {name} is ignored. To take it as labels, name the column with --values.");
        }
        else if (isText && !Numbers.LooksBroken(cell) && (label = _assembler.Names.Find(cell)) is not null)
        {
            return 0;
        }
        else
        {
            refusal ??= new Refusal(RefusalCodes.BadNumber,
                $"{name}: {Quoting.Quote(cell)} is not a number; if it marks a missing value, name it with --missing");
        }

        return double.NaN;
    }
}
