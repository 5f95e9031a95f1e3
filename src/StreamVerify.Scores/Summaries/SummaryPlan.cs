namespace StreamVerify.Scores;

/// <summary>Says which parts a <see cref="Summary"/> holds. Immutable, and safe to share between threads.</summary>
public sealed class SummaryPlan
{
    public const int MaxEvents = 32;

    private Mapping? lastMapping;

    internal SummaryPlan(bool hasMoments, IEnumerable<Event> tables, IEnumerable<PartRule> rules)
    {
        Tables = Ordered(tables);
        Cuts = [.. Tables.Select(table => table.Cut())];
        HasMoments = hasMoments || Tables.Length > 0;
        Rules = [.. rules.DistinctBy(rule => rule.Id).OrderBy(rule => rule.Id, StringComparer.Ordinal)];
        NumberRules = [.. Enumerable.Range(0, Rules.Length).Where(i => Rules[i] is NumberRule)];
        Parts = Rules.Aggregate(HasMoments ? Feed.Numbers : 0, (bits, rule) => bits | rule.Bits);
        NeedsClimatology = Rules.Any(rule => rule.NeedsClimatology);
        NeedsPreviousRun = Rules.Any(rule => rule.NeedsPreviousRun);
        KeepsPairs = Rules.Any(rule => rule.KeepsPairs);

        // FNV-1a, because string.GetHashCode differs from process to process.
        Fingerprint =
            string.Join(' ', [HasMoments ? "moments" : "", .. Tables.Select(table => table.Id()), .. Rules.Select(rule => rule.Id)])
            .Aggregate(2166136261, (hash, letter) => (hash ^ letter) * 16777619);
    }

    public bool NeedsClimatology { get; }

    public bool NeedsPreviousRun { get; }

    /// <summary>Whether a summary grows with every case: see <see cref="Sample.MaxPairs"/>.</summary>
    public bool KeepsPairs { get; }

    /// <summary>Every bit that <see cref="Supported"/> can set. A bit means the same in all plans for the same events.</summary>
    public UInt128 Parts { get; }

    internal bool HasMoments { get; }

    /// <summary>The events that have a 2×2 table.</summary>
    internal Event[] Tables { get; }

    internal long[] Cuts { get; }

    internal PartRule[] Rules { get; }

    internal int[] NumberRules { get; }

    internal uint Fingerprint { get; }

    /// <summary>The parts that are small enough to keep up to date for every cell, and need only a forecast and its observation.</summary>
    public static SummaryPlan Running(IReadOnlyList<Event> events)
    {
        var ordered = Ordered(events);
        return new(true, ordered, [
            LabelRule.Instance,
            new EnsembleRule(null),
            new CategoryProbabilityRule(Classes.Labelled),
            QuantileRule.Instance,
            FieldRule.Instance,
            .. ordered.Select((@event, index) => new ProbabilityRule(@event, index, null))]);
    }

    /// <summary>Whether a summary of this plan holds every part of the other.</summary>
    public bool Covers(SummaryPlan other) => other.MappingFrom(this).IsComplete;

    /// <summary>A bit for each part of this plan that the case can feed. The AND over several forecasts gives their common parts.</summary>
    public UInt128 Supported(Case c)
    {
        var bits = HasMoments && c.HasNumbers ? Feed.Numbers : 0;
        foreach (var rule in Rules)
        {
            bits |= rule.Supported(c);
        }

        return bits;
    }

    internal static Event[] Ordered(IEnumerable<Event> events) => events.Distinct().Order().ToArray() is { Length: <= MaxEvents } ordered
        ? ordered
        : throw new ArgumentException($"At most {MaxEvents} thresholds can be scored at once: ask for fewer.", nameof(events));

    internal int IndexOf(PartRule rule)
    {
        var index = Rules.Length - 1;
        while (index >= 0 && Rules[index].Id != rule.Id)
        {
            index--;
        }

        return index;
    }

    /// <summary>Remembers the last answer, since a query merges long runs of summaries that share a plan.</summary>
    internal Mapping MappingFrom(SummaryPlan source) =>
        lastMapping is { } last && last.Source == source ? last : lastMapping = new(this, source);

    /// <summary>Where each table and part of a plan stands in a wider one.</summary>
    internal sealed class Mapping
    {
        public Mapping(SummaryPlan target, SummaryPlan source)
        {
            Source = source;
            Tables = [.. target.Tables.Select(table => Array.IndexOf(source.Tables, table))];
            Parts = [.. target.Rules.Select(source.IndexOf)];
            IsComplete = (source.HasMoments || !target.HasMoments) && !Tables.Contains(-1) && !Parts.Contains(-1);
        }

        public SummaryPlan Source { get; }

        public int[] Tables { get; }

        public int[] Parts { get; }

        public bool IsComplete { get; }
    }
}
