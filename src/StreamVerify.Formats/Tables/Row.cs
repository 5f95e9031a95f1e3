using System.Runtime.CompilerServices;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>A well-formed row that holds one number.</summary>
internal struct Row
{
    public string? Model;
    public string Variable;
    public string Station;
    public string? Unit;
    public long Time;
    public long Revision;
    public int Lead;
    public Slot Slot;
    public double Value;

    public static Row Of(in ValueBlock block) => new()
    {
        Model = block.Model,
        Variable = block.Variable,
        Station = block.Stations[0],
        Unit = block.Unit,
        Time = block.Time,
        Revision = block.Revision,
        Lead = block.Leads[0],
        Slot = block.Slots[0],
        Value = block.Values[0],
    };

    /// <summary>The time must be set first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySetLead(double hours) => Leads.TryFromSeconds(hours * 3600, out Lead, out _) && Times.IsWithinLimits(Time + Lead);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySetValue(double value) => double.IsFinite(Value = value) && (value > -999 || !NumberCells.IsSentinel(value));

    public bool TrySetMember(double member)
    {
        var isMember = member is >= 0 and < RecordLimits.Members && member == (int)member;
        Slot = isMember ? Slot.Member((int)member) : Slot.Value;
        return isMember;
    }

    public static ValueBlock AsBlock(in Row row, RecordKind kind) => new()
    {
        Kind = kind,
        Model = row.Model,
        Variable = row.Variable,
        Stations = new ReadOnlySpan<string>(in row.Station),
        Time = row.Time,
        Leads = new ReadOnlySpan<int>(in row.Lead),
        Slots = new ReadOnlySpan<Slot>(in row.Slot),
        Values = new ReadOnlySpan<double>(in row.Value),
        Unit = row.Unit,
        Revision = row.Revision,
    };
}
