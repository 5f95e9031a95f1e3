namespace StreamVerify.Contracts;

/// <summary>What a station measured. A value of null or NaN withdraws an earlier one.</summary>
public sealed record ObservationRecord(string Station, string Variable, DateTimeOffset Time, double? Value)
{
    /// <summary>The observed class of a categorical variable, in place of <see cref="Value"/>.</summary>
    public string? Label { get; init; }

    /// <summary>The standard deviation of the observation's error.</summary>
    public double? ErrorSd { get; init; }

    public string? Unit { get; init; }

    public long Revision { get; init; }

    public ValueBlock ToBlock()
    {
        var count = ErrorSd is null ? 1 : 2;
        return new ValueBlock
        {
            Kind = RecordKind.Observation,
            Variable = Variable,
            Stations = new[] { Station },
            Time = Time.ToUnixTimeSeconds(),
            Leads = new int[1],
            Slots = new[] { Slot.Value, Slot.Spread }.AsSpan(0, count),
            Values = new[] { Label is null ? ForecastRecord.Checked(Value) : 0, ForecastRecord.Checked(ErrorSd) }.AsSpan(0, count),
            Labels = Label is null ? default : new[] { Label, null }.AsSpan(0, count),
            Unit = Unit,
            Revision = Revision,
        };
    }
}
