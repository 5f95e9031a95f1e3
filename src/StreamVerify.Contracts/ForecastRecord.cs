namespace StreamVerify.Contracts;

/// <summary>
/// One run of a model at one station. Give it its values with one of the <c>With</c> methods, each of which takes one entry for
/// each lead. A value of NaN withdraws an earlier one.
/// </summary>
public sealed record ForecastRecord(string Model, string Variable, string Station, DateTimeOffset Issued, IReadOnlyList<TimeSpan> Leads)
{
    public string? Unit { get; init; }

    public long Revision { get; init; }

    private Slot[] Slots { get; init; } = [];

    private double[] Values { get; init; } = [];

    private string?[] Labels { get; init; } = [];

    public ForecastRecord WithValues(params IEnumerable<double> values) => With(Slot.Value, values);

    /// <summary>The classes of a categorical variable; null withdraws one.</summary>
    public ForecastRecord WithLabels(params IReadOnlyList<string?> labels) =>
        WithValues(labels.Select(label => label is null ? ValueBlock.Null : 0)) with { Labels = [.. labels] };

    /// <summary>One member of an ensemble, numbered from 0.</summary>
    public ForecastRecord WithMember(int member, IEnumerable<double> values) => With(Slot.Member(member), values);

    /// <summary>All members of each lead. Leads may differ in how many they have.</summary>
    public ForecastRecord WithMembers(params IReadOnlyList<IReadOnlyList<double>> members) =>
        With([.. Enumerable.Range(0, members.Select(lead => lead.Count).DefaultIfEmpty().Max()).Select(Slot.Member)], members);

    public ForecastRecord WithProbabilities(Threshold threshold, IEnumerable<double> probabilities) =>
        With(Slot.Probability(threshold), probabilities);

    public ForecastRecord WithCategories(IEnumerable<string> categories, IReadOnlyList<IReadOnlyList<double>> probabilities) =>
        With([.. categories.Select(Slot.Category)], probabilities);

    public ForecastRecord WithQuantiles(IEnumerable<double> levels, IReadOnlyList<IReadOnlyList<double>> quantiles) =>
        With([.. levels.Select(Slot.Quantile)], quantiles);

    /// <summary>The named sums of a comparison of fields, each within ±<see cref="RecordLimits.LargestSum"/>.</summary>
    public ForecastRecord WithSums(IEnumerable<string> statistics, IReadOnlyList<IReadOnlyList<long>> sums) => With(
        [.. statistics.Select(Slot.Statistic)],
        [.. sums.Select(lead => lead.Select(sum => sum is >= -RecordLimits.LargestSum and <= RecordLimits.LargestSum
            ? (double)sum
            : throw new ArgumentOutOfRangeException(nameof(sums), sum, "A sum must lie within ±2^53; split it over two keys."))
                .ToArray())]);

    public ValueBlock ToBlock() => Slots.Length == 0
        ? throw new InvalidOperationException("The forecast has no values; give them with WithValues, WithMembers or another With method.")
        : new ValueBlock
        {
            Kind = RecordKind.Forecast,
            Model = Model,
            Variable = Variable,
            Stations = new[] { Station },
            Time = Issued.ToUnixTimeSeconds(),
            Leads = Leads.Select(lead => checked((int)Math.Round(lead.TotalSeconds))).ToArray(),
            Slots = Slots,
            Values = Values,
            Labels = Labels,
            Unit = Unit,
            Revision = Revision,
        };

    internal static double Checked(double? value) => value is { } number && double.IsInfinity(number)
        ? throw new ArgumentOutOfRangeException(nameof(value), "Infinity is not a value; use NaN where there is none.")
        : value ?? ValueBlock.Null;

    private ForecastRecord With(Slot slot, IEnumerable<double> values) => With([slot], [.. values.Select(value => new[] { value })]);

    private ForecastRecord With(Slot[] slots, IReadOnlyList<IReadOnlyList<double>> values)
    {
        if (values.Count != Leads.Count || values.Any(lead => lead.Count != slots.Length && slots is not [{ Kind: SlotKind.Member }, ..]))
        {
            throw new ArgumentException($"Give {slots.Length} value(s) for each of the {Leads.Count} leads.", nameof(values));
        }

        var padded = values.SelectMany(lead => slots.Select((_, slot) => slot < lead.Count ? Checked(lead[slot]) : ValueBlock.NotSent));
        return this with { Slots = slots, Values = [.. padded], Labels = [] };
    }
}
