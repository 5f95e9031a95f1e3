namespace StreamVerify.Scores;

/// <summary>What to compute for a pair of fields.</summary>
public sealed record FieldOptions
{
    public const int MaxScales = 32;

    public FieldMethods Methods { get; init; } = FieldMethods.All & ~FieldMethods.Probability;

    /// <summary>In ticks of <see cref="Resolution.Default"/>. At most <see cref="SummaryPlan.MaxEvents"/>.</summary>
    public IReadOnlyList<Event> Events { get; init; } = [];

    /// <summary>The sides of windows and blocks, in cells.</summary>
    public IReadOnlyList<int> Scales { get; init; } = [1];

    /// <summary>The share of a window's or block's cells that must have values.</summary>
    public double MinValid { get; init; } = 1;

    /// <summary>The width of the practically perfect forecast's kernel, in blocks.</summary>
    public double Sigma { get; init; } = 1.5;

    public RainAreaOptions RainAreas { get; init; } = new();
}

/// <summary>All that the methods found in one pair of fields.</summary>
/// <param name="Pair">The fields, as compared.</param>
/// <param name="Sums">What scores are pooled from.</param>
/// <param name="RainAreas">By threshold, and then the largest first.</param>
public sealed record FieldComparison(FieldPair Pair, FieldSums Sums, IReadOnlyList<RainArea> RainAreas)
{
    /// <param name="pair">The fields.</param>
    /// <param name="options">Rain areas are sought only at thresholds that <see cref="ContiguousRainAreas.Suits"/>.</param>
    /// <param name="reports">For the practically perfect forecast; null to leave it out.</param>
    /// <param name="runAll">
    /// Runs independent jobs, such as <c>Parallel.Invoke</c>; null for one after another. The result is the same.
    /// </param>
    public static FieldComparison Run(
        FieldPair pair, FieldOptions options, IReadOnlyList<PointReport>? reports = null, Action<Action[]>? runAll = null)
    {
        var events = SummaryPlan.Ordered(options.Events);
        int[] scales = [.. options.Scales.Distinct()];
        if (scales.Length > FieldOptions.MaxScales)
        {
            throw new ArgumentException($"At most {FieldOptions.MaxScales} scales can be compared at once.", nameof(options));
        }

        var (sums, areas, jobs) = (new FieldSums(), new IReadOnlyList<RainArea>?[events.Length], new List<Action>());
        bool Wants(FieldMethods methods) => (options.Methods & methods) != 0;
        void Plan(bool wanted, Func<IEnumerable<FieldSums>> job) => jobs.AddRange(!wanted ? [] : [() =>
        {
            var parts = job().ToList();
            lock (sums)
            {
                parts.ForEach(sums.Merge);
            }
        }]);

        foreach (var (index, @event) in events.Index())
        {
            Plan(Wants(FieldMethods.Cra) && ContiguousRainAreas.Suits(@event), () =>
            {
                var found = new ContiguousRainAreas(pair, @event, options.RainAreas);
                areas[index] = found.Areas;
                return [found.Sums];
            });
            Plan(Wants(FieldMethods.Fss | FieldMethods.Probability), () =>
            {
                var windows = new Neighbourhoods(pair, @event);
                return scales.Where(_ => Wants(FieldMethods.Fss)).Select(scale => windows.Fractions(scale, options.MinValid))
                    .Concat(
                        scales.Where(_ => Wants(FieldMethods.Probability)).Select(scale => windows.Probabilities(scale, options.MinValid)));
            });
            Plan(Wants(FieldMethods.Haar), () => [IntensityScale.Decompose(pair, @event)]);
            Plan(Wants(FieldMethods.Perfect) && reports is not null,
                () => scales.Select(scale => PracticallyPerfect.Compare(pair.Forecast, reports!, @event, scale, options.Sigma)));
        }

        foreach (var scale in scales)
        {
            Plan(Wants(FieldMethods.Amounts | FieldMethods.Table), () =>
            {
                var blocks = new Blocks(pair, scale, options.MinValid);
                return events.Where(_ => Wants(FieldMethods.Table)).Select(blocks.Table)
                    .Concat(Wants(FieldMethods.Amounts) ? [blocks.Amounts()] : []);
            });
        }

        (runAll ?? (all => Array.ForEach(all, job => job())))([.. jobs]);
        return new(pair, sums, [.. areas.SelectMany(found => found ?? [])]);
    }
}
