using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Ingest;

/// <summary>The edge: converts records to their variable's unit, rounds them once, and gathers them into batches. For one thread.</summary>
public sealed class Intake(VariableRegistry registry, TileLayout layout) : IRecordSink
{
    /// <summary>A message's next part starts after this many values, wherever its batches happen to be cut.</summary>
    private const int PartValues = 16_384;

    private readonly BatchRouter router = new(layout);
    private Origin origin;
    private int part;
    private int partValues;
    private SeriesKey? series;
    private KnownVariable? variable;
    private Slot[] lastSlots = [];
    private string? lastUnit;
    private SlotKey[] slots = [];
    private long[] ticks = [];
    private string?[] labels = [];

    public long PendingBytes => router.PendingBytes;

    public void Begin(Origin message)
    {
        router.CloseFull();
        (origin, part, partValues) = (message, 0, 0);
    }

    /// <summary>The batches of everything added so far. They may be applied in any order, any number of times.</summary>
    public IReadOnlyList<TileBatch> Take()
    {
        (part, partValues) = (part + 1, 0);
        return router.Take();
    }

    /// <summary>Like <see cref="Take"/> without the copies: gives each batch's tile, and its bytes for the length of the call.</summary>
    public void Lend(Action<int, ReadOnlySpan<byte>> use)
    {
        (part, partValues) = (part + 1, 0);
        router.Lend(use);
    }

    public Refusal? Add(in ValueBlock block)
    {
        if (Prepare(block, out var hasLabels) is { } refusal)
        {
            return refusal;
        }

        var size = block.Leads.Length * block.Slots.Length;
        var run = new StationRun
        {
            Series = series!,
            Unit = variable!.Unit,
            Slots = slots,
            Time = block.Kind == RecordKind.Climatology ? ClimateCalendar.TimeOf(block.Period) : block.Time,
            Leads = block.Leads,
        };
        for (var i = 0; i < block.Stations.Length && size > 0; i++)
        {
            run.Version = NextVersion(block.Revision, size);
            run.Station = block.Stations[i];
            run.Values = ticks.AsSpan(i * size, size);
            run.Labels = hasLabels ? labels.AsSpan(i * size, size) : default;
            router.Add(run);
        }

        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        router.Add(station, NextVersion(station.Revision, 16 * (1 + station.Tags.Count)));
        return null;
    }

    public void Add(Exclusion exclusion) => router.Add(exclusion, NextVersion(0, 64));

    /// <summary>Why <see cref="Add(in ValueBlock)"/> would refuse the block, if it would.</summary>
    internal Refusal? Check(in ValueBlock block) => Prepare(block, out _);

    private ValueVersion NextVersion(long revision, int values)
    {
        if (partValues >= PartValues)
        {
            router.CloseFull();
            (part, partValues) = (part + 1, 0);
        }

        partValues += values;
        return new ValueVersion(revision, origin.Timestamp, origin.Partition, origin.Offset, part);
    }

    private Refusal? Prepare(in ValueBlock block, out bool hasLabels)
    {
        hasLabels = false;
        if (block.Time < registry.OldestTime && TooOld(block) is { } tooOld)
        {
            return tooOld;
        }

        var model = block.Model ?? "";
        if (series is null || series.Kind != block.Kind || series.Model != model || series.Variable != block.Variable)
        {
            if (block.Kind == RecordKind.Forecast && model is "persistence" or "climatology")
            {
                return new Refusal("reserved_name", $"model: '{model}' names a built-in reference. Call the model something else.");
            }

            if (registry.Admit(new SeriesKey(block.Kind, model, block.Variable)) is not { } admitted)
            {
                return new Refusal(
                    "limit",
                    $"This would be more than {VariableRegistry.MaxSeries} combinations of model and variable. "
                    + "Check that the names hold no date or run number.");
            }

            (variable, series, lastSlots) = (registry.Variable(block.Variable), admitted, []);
        }

        UnitConversion? conversion = null;
        if (block.Unit is not null)
        {
            if (variable!.ConversionFrom(block.Unit, out var found) is { } inconvertible)
            {
                return inconvertible;
            }

            conversion = found;
        }

        if ((block.Unit != lastUnit || !block.Slots.SequenceEqual(lastSlots)) && UseSlots(block, conversion) is { } badSlot)
        {
            return badSlot;
        }

        ticks = ticks.Length < block.Values.Length ? new long[block.Values.Length] : ticks;
        hasLabels = !block.Labels.IsEmpty || variable!.IsCategorical;
        return (hasLabels ? TakeLabels(block) : null) ?? Round(block.Values, conversion, hasLabels);
    }

    private Refusal? TooOld(in ValueBlock block)
    {
        foreach (var lead in block.Kind == RecordKind.Climatology ? [] : block.Leads)
        {
            if (block.Time + lead < registry.OldestTime)
            {
                return new Refusal(
                    "too_old",
                    $"The valid time {Times.Format(block.Time + lead)} is before {Times.Format(registry.OldestTime)}, "
                    + "up to which retention has closed the scores. "
                    + "Send only later times, and score older ones with streamverify score.");
            }
        }

        return null;
    }

    private Refusal? UseSlots(in ValueBlock block, UnitConversion? conversion)
    {
        var keys = new SlotKey[block.Slots.Length];
        for (var i = 0; i < keys.Length; i++)
        {
            var slot = block.Slots[i];
            long number = 0;
            switch (slot.Kind)
            {
                case SlotKind.Probability
                    when !variable!.Rules.Resolution.TryToTicks(conversion?.Apply(slot.Number) ?? slot.Number, out number):
                    return TooLarge("threshold", slot.Number);
                case SlotKind.Category when variable!.CheckCategory(slot.Label!, (int)slot.Number) is { } refusal:
                    return refusal;
                case SlotKind.Statistic when conversion is { IsIdentity: false }:
                    return new Refusal(
                        "unit",
                        $"unit: the sums of a field in '{block.Unit}' cannot be converted. Compare the fields in {variable!.Unit}.");
                case SlotKind.Quantile:
                    number = Billionths(slot.Number);
                    break;
                case SlotKind.Member:
                    number = (long)slot.Number;
                    break;
            }

            keys[i] = new SlotKey(slot.Kind, number, (Comparison)slot.Comparison, slot.Label);
        }

        (slots, lastSlots, lastUnit) = (keys, block.Slots.ToArray(), block.Unit);
        return null;
    }

    private Refusal? TakeLabels(in ValueBlock block)
    {
        labels = labels.Length < block.Values.Length ? new string?[block.Values.Length] : labels;
        for (var i = 0; i < block.Values.Length; i++)
        {
            var kind = slots[i % slots.Length].Kind;
            var label = block.Labels.IsEmpty ? null : block.Labels[i];
            if (label is null && kind == SlotKind.Value && variable!.IsCategorical && double.IsFinite(block.Values[i]))
            {
                label = block.Values[i].ToString("R", CultureInfo.InvariantCulture);
            }

            if ((labels[i] = label) is null)
            {
                continue;
            }

            if (kind != SlotKind.Value)
            {
                return new Refusal(
                    "not_a_number",
                    $"'{label}' is text, and only a single value may be a label. Send categories with their probabilities instead.");
            }

            if (variable!.CheckLabel(label!) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }

    private Refusal? Round(ReadOnlySpan<double> values, UnitConversion? conversion, bool hasLabels)
    {
        var resolution = variable!.Rules.Resolution;
        var (numbers, nonZero, blurred, example) = (0, 0, 0, 0.0);
        for (int i = 0, slot = 0; i < values.Length; i++, slot = slot + 1 == slots.Length ? 0 : slot + 1)
        {
            var value = values[i];
            var kind = slots[slot].Kind;
            if (hasLabels && labels[i] is not null)
            {
                ticks[i] = StationRun.Labelled;
            }
            else if (!double.IsFinite(value))
            {
                ticks[i] = double.IsNaN(value) ? StationRun.Null : StationRun.NotSent;
            }
            else if (kind is SlotKind.Probability or SlotKind.Category or SlotKind.Statistic)
            {
                ticks[i] = kind == SlotKind.Statistic ? (long)value : Billionths(value);
            }
            else
            {
                if (conversion is { } convert)
                {
                    value = kind == SlotKind.Spread ? convert.ApplyToDifference(value) : convert.Apply(value);
                }

                if (!resolution.TryToTicks(value, out ticks[i]))
                {
                    return TooLarge("value", value);
                }

                numbers++;
                nonZero += value == 0 ? 0 : 1;
                if (ticks[i] is > -100 and < 100
                    && Math.Abs(resolution.ToValue(ticks[i]) - value) > Math.Abs(value) * variable.RoundingAllowance)
                {
                    (blurred, example) = (blurred + 1, value);
                }
            }
        }

        if (numbers > 0)
        {
            variable.SawNumbers(nonZero, blurred, example);
        }

        return null;
    }

    private static long Billionths(double fraction) => (long)Math.Round(fraction * Probability.One, MidpointRounding.AwayFromZero);

    private Refusal TooLarge(string field, double value) => new(RefusalCodes.OutOfRange, string.Create(
        CultureInfo.InvariantCulture,
        $"{field}: {value:R} is beyond ±{variable!.Rules.Resolution.ToValue(Resolution.MaxTicks):R}, the most that '{series!.Variable}' can hold. Send null for a missing value, or set variables.{series.Variable}.resolution coarser."));
}
