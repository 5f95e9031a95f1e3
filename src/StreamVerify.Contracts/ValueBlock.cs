namespace StreamVerify.Contracts;

/// <summary>
/// The values of one observation, forecast or climatology record, whatever its spelling, as a block of
/// stations × leads × slots. The spans belong to the reader and last only for the call that receives them.
/// </summary>
public readonly ref struct ValueBlock
{
    /// <summary>In <see cref="Values"/>: the record said <c>null</c>, which withdraws an earlier value.</summary>
    public const double Null = double.NaN;

    /// <summary>In <see cref="Values"/>: the record said nothing, as when one lead has fewer members than another.</summary>
    public const double NotSent = double.NegativeInfinity;

    public RecordKind Kind { get; init; }

    /// <summary>Null except for a forecast.</summary>
    public string? Model { get; init; }

    public string Variable { get; init; }

    public ReadOnlySpan<string> Stations { get; init; }

    /// <summary>Epoch seconds: when a forecast was issued or an observation was made. Unused for climatology.</summary>
    public long Time { get; init; }

    /// <summary>The part of the year and day that a climatology record describes.</summary>
    public CalendarPeriod Period { get; init; }

    /// <summary>Seconds. A single 0 except for a forecast.</summary>
    public ReadOnlySpan<int> Leads { get; init; }

    /// <summary>What each of a lead's values is. An observation's first slot is always <see cref="Slot.Value"/>.</summary>
    public ReadOnlySpan<Slot> Slots { get; init; }

    /// <summary>Indexed <c>(station × leads + lead) × slots + slot</c>.</summary>
    public ReadOnlySpan<double> Values { get; init; }

    /// <summary>Empty, or parallel to <see cref="Values"/>: an entry that is not null is a label and stands in for the number.</summary>
    public ReadOnlySpan<string?> Labels { get; init; }

    public string? Unit { get; init; }

    public long Revision { get; init; }
}

/// <summary>A day of the year (1 to 366), or a month (1 to 12), or with neither the whole year; and an hour (0 to 23), or any.</summary>
public readonly record struct CalendarPeriod(int? DayOfYear, int? Month, int? Hour);
