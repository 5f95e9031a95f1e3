namespace StreamVerify.Contracts.Decoding;

/// <summary>The values of a record: checks its nested arrays against its stations, leads and slots, and lays them out flat.</summary>
internal sealed class Payload(Draft draft, FieldReader read)
{
    private const int KeptCapacity = 1 << 18;

    private double[] _values = [];
    private string?[] _labels = [];
    private bool _hasLabels;
    private int _stations;
    private int _leads;
    private int _slots;

    public ReadOnlySpan<double> Values => _values.AsSpan(0, _stations * _leads * _slots);

    public ReadOnlySpan<string?> Labels => _hasLabels ? _labels.AsSpan(0, Values.Length) : default;

    public void Trim()
    {
        _values = _values.Length > KeptCapacity ? [] : _values;
        _labels = _labels.Length > KeptCapacity ? [] : _labels;
    }

    /// <summary>Starts a block in which every value is null.</summary>
    public bool Begin(int stations, int leads, int slots)
    {
        var perStation = (long)leads * slots;
        if (perStation > RecordLimits.ValuesPerStation || perStation * stations > RecordLimits.ValuesPerRecord)
        {
            return draft.Fail(
                RefusalCodes.TooLarge,
                $"a record may hold {RecordLimits.ValuesPerStation} values for each station and {RecordLimits.ValuesPerRecord} in "
                + "all; split it");
        }

        (_stations, _leads, _slots, _hasLabels) = (stations, leads, slots, false);
        if (_values.Length < perStation * stations)
        {
            _values = new double[perStation * stations];
        }

        _values.AsSpan(0, Values.Length).Fill(ValueBlock.Null);
        return true;
    }

    /// <summary>The most members that any lead has.</summary>
    public int MostMembers(int leads)
    {
        var at = draft.StartOf(Field.Members);
        var stations = draft.IsArray(Field.Station) && draft.IsArray(Field.Members) ? draft[at++].Count : 1;
        var most = 0;
        for (var station = 0; station < stations; station++)
        {
            var entries = draft[at].Kind == NodeKind.Array && (leads > 1 || WrapsOneLead(at)) ? draft[at++].Count : 1;
            for (var lead = 0; lead < entries; lead++)
            {
                // Deeper arrays make this count too low, and reading then refuses them.
                var members = draft[at].Kind == NodeKind.Array ? draft[at].Count : 0;
                most = Math.Max(most, members);
                at += 1 + members;
            }
        }

        return most;
    }

    /// <summary>Fills one slot of every station and lead.</summary>
    public bool Read(Field field, int slot) => Read(new Part(field, slot, 1, Field.Unknown));

    /// <summary>
    /// Fills several slots of every station and lead from an innermost array, which has an entry for each item of <paramref name="along"/>.
    /// </summary>
    public bool Read(Field field, int firstSlot, int slots, Field along) => Read(new Part(field, firstSlot, slots, along));

    private bool Read(in Part part)
    {
        var at = draft.StartOf(part.Field);
        if (draft[at].Kind == NodeKind.Null)
        {
            return true;
        }

        if (draft.IsArray(Field.Station) && !Enter(part.Field, ref at, _stations, Field.Station))
        {
            return false;
        }

        for (var station = 0; station < _stations; station++)
        {
            if (!ReadStation(part, ref at, station))
            {
                return false;
            }
        }

        return true;
    }

    private bool ReadStation(in Part part, ref int at, int station)
    {
        if (draft[at].Kind == NodeKind.Null)
        {
            at++;
            return true;
        }

        // With a single lead, the array around it is optional.
        var isBare = draft[at].Kind != NodeKind.Array || (part.Along != Field.Unknown && !WrapsOneLead(at));
        if (!(_leads == 1 && isBare) && !Enter(part.Field, ref at, _leads, draft.Has(Field.Lead) ? Field.Lead : Field.Time))
        {
            return false;
        }

        for (var (lead, index) = (0, (station * _leads * _slots) + part.FirstSlot); lead < _leads; lead++, index += _slots)
        {
            if (!(part.Along == Field.Unknown ? ReadValue(part.Field, at++, index) : ReadSlots(part, ref at, index)))
            {
                return false;
            }
        }

        return true;
    }

    private bool WrapsOneLead(int at) => draft[at].Count > 0
        && (draft[at + 1].Kind == NodeKind.Array
            || (draft[at].Count == 1 && draft[at + 1].Kind == NodeKind.Null && draft.IsArray(Field.Lead)));

    private bool ReadSlots(in Part part, ref int at, int index)
    {
        if (draft[at].Kind == NodeKind.Null)
        {
            at++;
            return true;
        }

        var count = part.Along == Field.Members ? Math.Min(draft[at].Count, part.Slots) : part.Slots;
        if (!Enter(part.Field, ref at, count, part.Along))
        {
            return false;
        }

        _values.AsSpan(index + count, part.Slots - count).Fill(ValueBlock.NotSent);
        for (var slot = 0; slot < count; slot++)
        {
            if (!ReadValue(part.Field, at++, index + slot))
            {
                return false;
            }
        }

        return true;
    }

    private bool Enter(Field field, ref int at, int expected, Field along)
    {
        var node = draft[at++];
        if (node.Kind != NodeKind.Array)
        {
            return read.WrongType(
                field, at - 1, along == Field.Members ? "an array of members" : $"an array to match {draft.Spell(along)}");
        }

        return node.Count == expected || read.Fail(
            RefusalCodes.WrongLength, field,
            $"an array has {node.Count} entries where {draft.Spell(along)} has {expected}; give one for each, or null");
    }

    private bool ReadValue(Field field, int at, int index)
    {
        ref var value = ref _values[index];
        if (draft[at].Kind == NodeKind.Null)
        {
            return true;
        }

        switch (field)
        {
            case Field.Probability or Field.Frequency:
                return read.Number(field, at, out value) && (value is >= 0 and <= 1
                    || read.Fail(
                        RefusalCodes.BadProbability, field,
                        $"{Numbers.Format(value)} must lie between 0 and 1; divide a percentage by 100"));
            case Field.ErrorSd or Field.Sd:
                return read.Number(field, at, out value)
                    && (value >= 0
                        || read.Fail(RefusalCodes.OutOfRange, field, $"{Numbers.Format(value)} is negative, which no spread can be"));
            case Field.Sums:
                return read.Number(field, at, out value)
                    && ((double.IsInteger(value) && Math.Abs(value) <= RecordLimits.LargestSum)
                        || read.Fail(
                            RefusalCodes.BadNumber, field,
                            $"{Numbers.Format(value)} is not a whole number within ±2^53; split a wider sum over two statistics"));
            case Field.Value or Field.Members when draft[at].Kind == NodeKind.Text && !draft.Has(Field.Level):
                return read.NumberOrLabel(field, at, out value, out var label) && (label is null || SetLabel(index, label));
            default:
                return read.Number(field, at, out value);
        }
    }

    private bool SetLabel(int index, string label)
    {
        if (!_hasLabels)
        {
            _labels = _labels.Length < Values.Length ? new string?[Values.Length] : _labels;
            Array.Clear(_labels, 0, Values.Length);
            _hasLabels = true;
        }

        _labels[index] = label;
        return true;
    }

    private readonly record struct Part(Field Field, int FirstSlot, int Slots, Field Along);
}
