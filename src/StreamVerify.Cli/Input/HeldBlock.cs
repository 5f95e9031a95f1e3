using StreamVerify.Contracts;

namespace StreamVerify.Cli.Input;

/// <summary>A copy of a block that outlives the reader's call, with the lines that it came from.</summary>
internal sealed class HeldBlock
{
    private (RecordKind Kind, string? Model, string Variable, long Time, CalendarPeriod Period, string? Unit, long Revision) run;
    private string[] stations = [];
    private int[] leads = [];
    private Slot[] slots = [];
    private double[] values = [];
    private string?[] labels = [];

    public long Line { get; private init; }

    /// <summary>The line of each value, if the block was joined from several rows.</summary>
    public long[] Lines { get; private init; } = [];

    public ValueBlock Block => new()
    {
        Kind = run.Kind,
        Model = run.Model,
        Variable = run.Variable,
        Time = run.Time,
        Period = run.Period,
        Unit = run.Unit,
        Revision = run.Revision,
        Stations = stations,
        Leads = leads,
        Slots = slots,
        Values = values,
        Labels = labels,
    };

    public static HeldBlock Of(in ValueBlock block, long line, ReadOnlySpan<long> lines) => new()
    {
        run = (block.Kind, block.Model, block.Variable, block.Time, block.Period, block.Unit, block.Revision),
        stations = block.Stations.ToArray(),
        leads = block.Leads.ToArray(),
        slots = block.Slots.ToArray(),
        values = block.Values.ToArray(),
        labels = block.Labels.ToArray(),
        Line = line,
        Lines = lines.Length > 1 ? lines.ToArray() : [],
    };

    public IEnumerable<HeldBlock> Rows() => Lines.Select((line, index) => new HeldBlock
    {
        run = run,
        stations = [stations[index / slots.Length / leads.Length]],
        leads = [leads[index / slots.Length % leads.Length]],
        slots = [slots[index % slots.Length]],
        values = [values[index]],
        Line = line,
    });

    public string Describe() =>
        $"{run.Model} {run.Variable} at {stations[0]}{(stations.Length > 1 ? " and others" : "")}, {Times.Format(run.Time)}".TrimStart();
}
