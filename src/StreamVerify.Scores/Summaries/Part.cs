namespace StreamVerify.Scores;

/// <summary>Exact state for one family of scores. Parts form a group under merging, which makes any order of operations agree.</summary>
internal abstract class Part
{
    public abstract bool IsEmpty { get; }

    public abstract void Merge(Part other, int sign);

    public abstract void Clear();

    /// <summary>Equal content must give equal bytes.</summary>
    public abstract void Write(BinaryWriter writer);

    public abstract void Read(BinaryReader reader);
}

/// <summary>Says which cases feed a part, and how.</summary>
/// <param name="id">Names the part with all its settings. Stored summaries depend on it.</param>
/// <param name="bits">From <see cref="Feed"/>.</param>
internal abstract class PartRule(string id, UInt128 bits)
{
    public string Id { get; } = id;

    public UInt128 Bits { get; } = bits;

    public virtual bool NeedsClimatology => false;

    public virtual bool NeedsPreviousRun => false;

    public virtual bool KeepsPairs => false;

    public abstract Part Create();

    /// <summary>Those of <see cref="Bits"/> that the case can feed.</summary>
    public virtual UInt128 Supported(Case c) => Accepts(c) ? Bits : 0;

    public abstract void Add(Part part, Case c, int sign, UInt128 bits);

    protected abstract bool Accepts(Case c);
}

/// <summary>A part that takes every pair of numbers and nothing else.</summary>
internal abstract class NumberRule(string id) : PartRule(id, Feed.Numbers)
{
    public abstract void Add(Part part, long forecast, long observed, int sign);

    public sealed override void Add(Part part, Case c, int sign, UInt128 bits) =>
        Add(part, c.Forecast.Point()!.Value, c.Observation.Value!.Value, sign);

    protected sealed override bool Accepts(Case c) => c.HasNumbers;
}

/// <summary>A part held in a <see cref="Tally{TKey}"/> with so many totals, and rows of such a width.</summary>
internal abstract class TallyRule<TKey>(string id, UInt128 bits, int totals, int width = 0) : PartRule(id, bits)
    where TKey : struct, ITallyKey<TKey>
{
    public sealed override Part Create() => new Tally<TKey>(totals, width);

    public sealed override void Add(Part part, Case c, int sign, UInt128 bits) => Add((Tally<TKey>)part, c, sign, bits);

    protected abstract void Add(Tally<TKey> tally, Case c, int sign, UInt128 bits);
}

/// <summary>The bits of <see cref="SummaryPlan.Supported"/>. Parts that take the same cases share a bit.</summary>
internal static class Feed
{
    public static UInt128 Numbers => 1;

    public static UInt128 Labels => 1 << 1;

    public static UInt128 Members => 1 << 2;

    public static UInt128 SeveralMembers => 1 << 3;

    public static UInt128 Quantiles => 1 << 4;

    public static UInt128 Categories => 1 << 5;

    public static UInt128 Direction => 1 << 6;

    public static UInt128 Vector => 1 << 7;

    public static UInt128 Anomalies => 1 << 8;

    public static UInt128 ClimateRanks => 1 << 9;

    public static UInt128 ClimateClasses => 1 << 10;

    public static UInt128 Extremes => 1 << 11;

    public static UInt128 RunChange => 1 << 12;

    public static UInt128 RunRanks => 1 << 13;

    public static UInt128 Fields => 1 << 14;

    public static UInt128 EventProbability(int index) => UInt128.One << (32 + index);

    public static UInt128 EventClimate(int index) => UInt128.One << (64 + index);
}
