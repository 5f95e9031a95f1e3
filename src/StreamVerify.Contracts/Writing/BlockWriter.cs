using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Contracts.Writing;

/// <summary>Spells a block as one record, or as several where no single record can say what it holds.</summary>
internal readonly ref struct BlockWriter(WireWriter wire, ValueBlock block)
{
    private readonly ValueBlock _block = block;

    /// <summary>Returns the number of records written.</summary>
    public int Write()
    {
        var slots = _block.Slots;
        if (_block.Values.Length != _block.Stations.Length * _block.Leads.Length * slots.Length
            || (!_block.Labels.IsEmpty && _block.Labels.Length != _block.Values.Length))
        {
            throw new ArgumentException("There must be one value for each station, lead and slot.");
        }

        var whole = new Section(0, _block.Stations.Length, 0, _block.Leads.Length, 0, slots.Length);
        if (_block.Values.IsEmpty || (FitsOneRecord() && TryWrite(whole)))
        {
            return _block.Values.IsEmpty ? 0 : 1;
        }

        // A record replaces all the sums of an earlier one, so pieces would undo each other.
        if (slots[0].Kind == SlotKind.Statistic)
        {
            throw new ArgumentException("Statistics travel in one record: give each a sum or null, and no other kind of value.");
        }

        var records = 0;
        for (var slot = 0; slot < slots.Length; slot++)
        {
            var section = whole with { Slot = slot, Slots = 1 };
            records += TryWrite(section) ? 1 : WriteEachValue(section);
        }

        return records;
    }

    private bool FitsOneRecord()
    {
        var slots = _block.Slots;
        var events = 0;
        for (var i = 0; i < slots.Length; i++)
        {
            events += slots[i].Kind == SlotKind.Probability ? 1 : 0;
            var isInPlace = slots[i].Kind is not (SlotKind.Member or SlotKind.Category) || slots[i].Number == i;
            if (events > 1 || !isInPlace || (_block.Kind == RecordKind.Forecast && slots[i].Kind != slots[0].Kind))
            {
                return false;
            }
        }

        return true;
    }

    private int WriteEachValue(Section section)
    {
        var records = 0;
        for (var station = 0; station < section.Stations; station++)
        {
            for (var lead = 0; lead < section.Leads; lead++)
            {
                records += TryWrite(section with { Station = station, Stations = 1, Lead = lead, Leads = 1 }) ? 1 : 0;
            }
        }

        return records;
    }

    // Declines a section with values that were not sent, unless they are the last members of a lead.
    private bool TryWrite(Section section)
    {
        var isEnsemble = section.Slots > 1 && _block.Slots[0].Kind == SlotKind.Member;
        for (var station = section.Station; station < section.Station + section.Stations; station++)
        {
            for (var lead = section.Lead; lead < section.Lead + section.Leads; lead++)
            {
                var values = _block.Values.Slice(IndexOf(station, lead, section.Slot), section.Slots);
                if ((isEnsemble ? values.TrimEnd(ValueBlock.NotSent) : values).Contains(ValueBlock.NotSent))
                {
                    return false;
                }
            }
        }

        if (isEnsemble && !_block.Values.ContainsAnyExcept(ValueBlock.NotSent))
        {
            return false;
        }

        wire.BeginMap();
        WriteIdentity(section);
        for (var slot = section.Slot; slot < section.Slot + section.Slots;)
        {
            var count = 1;
            while (slot + count < section.Slot + section.Slots && _block.Slots[slot + count].Kind == _block.Slots[slot].Kind)
            {
                count++;
            }

            WriteSlots(section with { Slot = slot, Slots = count });
            slot += count;
        }

        // An observation always states its value, so a record for another slot repeats it.
        if (_block.Kind == RecordKind.Observation && section.Slot > 0)
        {
            WriteSlots(section with { Slot = 0, Slots = 1 });
        }

        wire.EndMap();
        return true;
    }

    private void WriteIdentity(Section section)
    {
        wire.Optional(Field.Model, _block.Model);
        wire.Optional(Field.Variable, _block.Variable);
        var stations = Begin(Field.Station, section.Stations);
        foreach (var station in _block.Stations.Slice(section.Station, section.Stations))
        {
            wire.Text(station);
        }

        End(stations);
        if (_block.Kind == RecordKind.Climatology)
        {
            wire.Optional(Field.DayOfYear, _block.Period.DayOfYear);
            wire.Optional(Field.Month, _block.Period.Month);
            wire.Optional(Field.Hour, _block.Period.Hour);
        }
        else
        {
            wire.Name((_block.Kind == RecordKind.Forecast ? Field.Issued : Field.Time).Name());
            wire.Time(_block.Time);
        }

        if (_block.Kind == RecordKind.Forecast)
        {
            var leads = Begin(Field.Lead, section.Leads, _block.Slots[0].Kind == SlotKind.Statistic);
            foreach (var lead in _block.Leads.Slice(section.Lead, section.Leads))
            {
                wire.Number(Leads.ToHours(lead));
            }

            End(leads);
        }

        wire.Optional(Field.Unit, _block.Unit);
        wire.Optional(Field.Revision, _block.Revision == 0 ? null : _block.Revision);
    }

    private void WriteSlots(Section section)
    {
        var slots = _block.Slots.Slice(section.Slot, section.Slots);
        var isClimate = _block.Kind == RecordKind.Climatology;
        switch (slots[0].Kind)
        {
            case SlotKind.Value:
                WriteValues(isClimate ? Field.Mean : Field.Value, section, false);
                break;
            case SlotKind.Spread:
                WriteValues(isClimate ? Field.Sd : Field.ErrorSd, section, false);
                break;
            case SlotKind.Member:
                wire.Optional(Field.Member, slots.Length == 1 ? (long)slots[0].Number : null);
                WriteValues(slots.Length == 1 ? Field.Value : Field.Members, section, slots.Length > 1);
                break;
            case SlotKind.Probability:
                wire.Optional(Field.Threshold, new Threshold(slots[0].Comparison, slots[0].Number).ToString());
                WriteValues(isClimate ? Field.Frequency : Field.Probability, section, false);
                break;
            case SlotKind.Category:
                var isWhole = slots.Length == _block.Slots.Length && slots[0].Number == 0;
                var categories = Begin(Field.Category, slots.Length, isWhole);
                foreach (var slot in slots)
                {
                    wire.Text(slot.Label ?? "");
                }

                End(categories);
                WriteValues(Field.Probability, section, categories);
                break;
            case SlotKind.Statistic:
                Begin(Field.Statistics, slots.Length, isArray: true);
                foreach (var slot in slots)
                {
                    wire.Text(slot.Label ?? "");
                }

                End(true);
                WriteValues(Field.Sums, section, true);
                break;
            default:
                var levels = Begin(Field.Level, slots.Length);
                foreach (var slot in slots)
                {
                    wire.Number(slot.Number);
                }

                End(levels);
                WriteValues(levels ? Field.Quantiles : Field.Value, section, levels);
                break;
        }
    }

    private void WriteValues(Field field, Section section, bool hasSlotArray)
    {
        wire.Name(section.Stations > 1 || section.Leads > 1 || hasSlotArray ? field.Plural() : field.Name());
        var hasLeadArray = section.Leads > 1 || field == Field.Sums;
        Begin(section.Stations, section.Stations > 1);
        for (var station = section.Station; station < section.Station + section.Stations; station++)
        {
            Begin(section.Leads, hasLeadArray);
            for (var lead = section.Lead; lead < section.Lead + section.Leads; lead++)
            {
                var first = IndexOf(station, lead, section.Slot);
                var count = _block.Values.Slice(first, section.Slots).TrimEnd(ValueBlock.NotSent).Length;
                Begin(count, hasSlotArray);
                for (var index = first; index < first + (hasSlotArray ? count : 1); index++)
                {
                    WriteValue(index);
                }

                End(hasSlotArray);
            }

            End(hasLeadArray);
        }

        End(section.Stations > 1);
    }

    private void WriteValue(int index)
    {
        if (!_block.Labels.IsEmpty && _block.Labels[index] is { } label)
        {
            wire.Text(label);
            return;
        }

        wire.Number(_block.Values[index] == ValueBlock.NotSent ? ValueBlock.Null : _block.Values[index]);
    }

    private int IndexOf(int station, int lead, int slot) => (((station * _block.Leads.Length) + lead) * _block.Slots.Length) + slot;

    private bool Begin(Field field, int count, bool isArray = false)
    {
        isArray |= count > 1;
        wire.Name(isArray ? field.Plural() : field.Name());
        Begin(count, isArray);
        return isArray;
    }

    private void Begin(int count, bool isArray)
    {
        if (isArray)
        {
            wire.BeginArray(count);
        }
    }

    private void End(bool isArray)
    {
        if (isArray)
        {
            wire.EndArray();
        }
    }

    private readonly record struct Section(int Station, int Stations, int Lead, int Leads, int Slot, int Slots);
}
