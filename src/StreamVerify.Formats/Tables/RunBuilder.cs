using System.Runtime.CompilerServices;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>
/// Joins consecutive rows of one run into a block of stations × leads × members, for as long as each row is the next cell of
/// such a block. A sink pays for names and routing once for each block.
/// </summary>
internal sealed class RunBuilder(RecordKind kind, IRecordSink sink, Tally tally)
{
    private const int Capacity = 4096;

    private readonly string[] _stations = new string[Capacity];
    private readonly int[] _leads = new int[Capacity];
    private readonly Slot[] _slots = new Slot[RecordLimits.Members];
    private readonly double[] _values = new double[Capacity];
    private readonly long[] _lines = new long[Capacity];
    private readonly HashSet<string> _seen = [];
    private Row _first;
    private int _count;
    private int _stationCount;
    private int _leadCount;
    private int _slotCount;

    // Where in its station the last row lies.
    private int _lead;
    private int _slot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Row row, long line)
    {
        if (_count == 0 || _count == Capacity || !IsSameRun(row) || !TryAdvance(row))
        {
            Flush();
            Start(row);
        }

        _values[_count] = row.Value;
        _lines[_count++] = line;
    }

    /// <summary>Offers the whole stations, then the whole leads of an unfinished station, then the members of an unfinished lead.</summary>
    public void Flush()
    {
        if (_count == 0)
        {
            return;
        }

        var (stations, rest) = Math.DivRem(_count, _leadCount * _slotCount);
        var (leads, slots) = Math.DivRem(rest, _slotCount);
        _count = 0;
        Offer(0, stations, 0, _leadCount, 0, _slotCount);
        Offer(stations, 1, 0, leads, 0, _slotCount);
        Offer(stations, 1, leads, 1, 0, slots);
    }

    private void Start(in Row row)
    {
        _first = row;
        (_stations[0], _leads[0], _slots[0]) = (row.Station, row.Lead, row.Slot);
        (_stationCount, _leadCount, _slotCount, _lead, _slot) = (1, 1, 1, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSameRun(in Row row) => row.Time == _first.Time && row.Model == _first.Model && row.Variable == _first.Variable
        && row.Unit == _first.Unit && row.Revision == _first.Revision;

    // Leads and members must rise and stations must be new, so that no block holds an identity twice.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAdvance(in Row row)
    {
        var isLeadFull = _slot + 1 == _slotCount;
        if (row.Station != _stations[_stationCount - 1])
        {
            return isLeadFull && _lead + 1 == _leadCount && row.Lead == _leads[0] && IsSlot(row, 0) && TryAddStation(row.Station);
        }

        if (row.Lead == _leads[_lead])
        {
            var fits = isLeadFull ? TryAddMember(row.Slot) : IsSlot(row, _slot + 1);
            _slot += fits ? 1 : 0;
            return fits;
        }

        if (!isLeadFull || !IsSlot(row, 0)
            || !(_stationCount == 1 ? row.Lead > _leads[_lead] : _lead + 1 < _leadCount && row.Lead == _leads[_lead + 1]))
        {
            return false;
        }

        _leads[++_lead] = row.Lead;
        _leadCount = Math.Max(_leadCount, _lead + 1);
        _slot = 0;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSlot(in Row row, int slot) =>
        row.Slot.Kind == SlotKind.Value ? _slots[slot].Kind == SlotKind.Value : row.Slot == _slots[slot];

    private bool TryAddMember(Slot slot)
    {
        if (_count != _slotCount || slot.Kind != SlotKind.Member || _slots[_slot].Kind != SlotKind.Member
            || slot.Number <= _slots[_slot].Number)
        {
            return false;
        }

        _slots[_slotCount++] = slot;
        return true;
    }

    private bool TryAddStation(string station)
    {
        if (_stationCount == 1)
        {
            _seen.Clear();
            _seen.Add(_stations[0]);
        }

        if (!_seen.Add(station))
        {
            return false;
        }

        _stations[_stationCount++] = station;
        (_lead, _slot) = (0, 0);
        return true;
    }

    private void Offer(int station, int stations, int lead, int leads, int slot, int slots)
    {
        var (first, count) = ((((station * _leadCount) + lead) * _slotCount) + slot, stations * leads * slots);
        if (count == 0)
        {
            return;
        }

        tally.At(_lines[first], _lines.AsMemory(first, count));
        var refusal = sink.Add(Row.AsBlock(_first, kind) with
        {
            Stations = _stations.AsSpan(station, stations),
            Leads = _leads.AsSpan(lead, leads),
            Slots = _slots.AsSpan(slot, slots),
            Values = _values.AsSpan(first, count),
        });
        if (refusal is null)
        {
            tally.Accepted += count;
        }
        else if (count == 1)
        {
            tally.Count(_lines[first], refusal);
        }
        else
        {
            for (var row = first; row < first + count; row++)
            {
                Offer(row / _slotCount / _leadCount, 1, row / _slotCount % _leadCount, 1, row % _slotCount, 1);
            }
        }
    }
}
