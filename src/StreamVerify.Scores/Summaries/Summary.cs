using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>
/// Integer sums over a multiset of cases. Any order of adding, subtracting, merging and storing gives the same bits.
/// Not safe for use by several threads at once.
/// </summary>
public sealed class Summary(SummaryPlan plan)
{
    private const byte Version = 1;

    // For each table: pairs with the forecast, the observation, and both on the upper side of the threshold.
    private const int TableWidth = 3;

    private readonly long[] tables = plan.Tables.Length == 0 ? [] : new long[plan.Tables.Length * TableWidth];
    private Moments moments;
    private Part?[]? parts;

    public SummaryPlan Plan { get; } = plan;

    public bool IsEmpty =>
        moments.N == 0 && moments == default && !tables.AsSpan().ContainsAnyExcept(0) && (parts is null || parts.All(IsBlank));

    internal ref readonly Moments Moments => ref moments;

    internal long PairsKept => parts?.Max(part => (part as PairList)?.Count) ?? 0;

    /// <exception cref="InvalidDataException">The bytes are damaged, or were written by another version or under another plan.</exception>
    public static Summary Read(BinaryReader r, SummaryPlan plan)
    {
        if (r.ReadByte() is not Version and var version)
        {
            throw new InvalidDataException($"The summary has format {version}, and this release reads {Version}: use a newer release.");
        }

        if (r.ReadUInt32() != plan.Fingerprint)
        {
            throw new InvalidDataException("The summary was written for other scores or thresholds: rebuild it from the values.");
        }

        var summary = new Summary(plan) { moments = Moments.Read(r) };
        foreach (ref var count in summary.tables.AsSpan())
        {
            count = r.ReadLong();
        }

        for (var number = r.ReadCount(); number != 0; number = r.ReadCount())
        {
            summary.PartAt(number <= plan.Rules.Length ? number - 1 : throw Varint.Damaged()).Read(r);
        }

        return summary;
    }

    public void Add(Case c) => Apply(c, UInt128.MaxValue, 1);

    /// <summary>Feeds only the given parts: see <see cref="SummaryPlan.Supported"/>.</summary>
    public void Add(Case c, UInt128 parts) => Apply(c, parts, 1);

    public void Subtract(Case c) => Apply(c, UInt128.MaxValue, -1);

    /// <summary>The same as adding a case that has only these two values, but faster.</summary>
    public void Add(long forecast, long observed) => Apply(forecast, observed, 1);

    public void Subtract(long forecast, long observed) => Apply(forecast, observed, -1);

    /// <summary>The same as adding each forecast with the observation at its index, but faster.</summary>
    public void Add(ReadOnlySpan<long> forecasts, ReadOnlySpan<long> observations)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(observations.Length, forecasts.Length);
        if (Plan.NumberRules.Length > 0 || !Plan.HasMoments || !AreInRange(forecasts) || !AreInRange(observations))
        {
            for (var i = 0; i < forecasts.Length; i++)
            {
                Add(forecasts[i], observations[i]);
            }

            return;
        }

        for (var start = 0; start < forecasts.Length; start += Moments.MostAtOnce)
        {
            var length = Math.Min(Moments.MostAtOnce, forecasts.Length - start);
            moments.Merge(Moments.Of(forecasts.Slice(start, length), observations.Slice(start, length)));
        }

        for (var i = 0; i < Plan.Cuts.Length; i++)
        {
            CountTable(tables.AsSpan(i * TableWidth, TableWidth), Plan.Cuts[i], forecasts, observations);
        }
    }

    /// <summary>Adds the cases of a summary whose plan covers this one's.</summary>
    public void Merge(Summary other) => Merge(other, 1);

    /// <summary>Takes away the cases of a summary whose plan covers this one's.</summary>
    public void Subtract(Summary other)
    {
        if (other == this)
        {
            Clear();
        }

        Merge(other, -1);
    }

    public void Clear()
    {
        moments = default;
        Array.Clear(tables);
        foreach (var part in parts ?? [])
        {
            part?.Clear();
        }
    }

    /// <summary>Writes a versioned form in which equal content gives equal bytes.</summary>
    public void Write(BinaryWriter w)
    {
        w.Write(Version);
        w.Write(Plan.Fingerprint);
        moments.Write(w);
        foreach (var count in tables)
        {
            w.WriteVarint(count);
        }

        for (var i = 0; i < parts?.Length; i++)
        {
            if (parts[i] is { IsEmpty: false } part)
            {
                w.WriteVarint(i + 1);
                part.Write(w);
            }
        }

        w.WriteVarint(0);
    }

    internal bool Holds(PartRule rule) => !IsBlank(parts?[Plan.IndexOf(rule)]);

    internal TPart Part<TPart>(PartRule rule)
        where TPart : Part => (TPart)(parts?[Plan.IndexOf(rule)] ?? rule.Create());

    internal (long Hits, long FalseAlarms, long Misses, long CorrectNegatives) Table(Event @event)
    {
        var at = Array.IndexOf(Plan.Tables, @event) * TableWidth;
        var (forecastOnly, observedOnly, both) = (tables[at] - tables[at + 2], tables[at + 1] - tables[at + 2], tables[at + 2]);
        var neither = moments.N - forecastOnly - observedOnly - both;
        return @event.IsUpward() ? (both, forecastOnly, observedOnly, neither) : (neither, observedOnly, forecastOnly, both);
    }

    private static bool IsBlank(Part? part) => part is null || part.IsEmpty;

    private static bool AreInRange(ReadOnlySpan<long> ticks) => !ticks.ContainsAnyExceptInRange(-Resolution.MaxTicks, Resolution.MaxTicks);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountTable(Span<long> table, long cut, ReadOnlySpan<long> forecasts, ReadOnlySpan<long> observations)
    {
        int forecast = 0, observed = 0, both = 0;
        for (var i = 0; i < forecasts.Length; i++)
        {
            var (f, o) = (forecasts[i] >= cut ? 1 : 0, observations[i] >= cut ? 1 : 0);
            (forecast, observed, both) = (forecast + f, observed + o, both + (f & o));
        }

        (table[0], table[1], table[2]) = (table[0] + forecast, table[1] + observed, table[2] + both);
    }

    [DoesNotReturn]
    private static void ThrowOutOfRange(long forecast, long observed) => throw new ArgumentOutOfRangeException(
        nameof(forecast), $"The pair ({forecast}, {observed}) lies beyond ±{Resolution.MaxTicks} ticks: use a coarser resolution.");

    private Part PartAt(int index) => (parts ??= new Part?[Plan.Rules.Length])[index] ??= Plan.Rules[index].Create();

    private void Apply(Case c, UInt128 wanted, int sign)
    {
        if (c.Forecast.Members.Count > Forecast.MaxMembers)
        {
            throw new ArgumentException($"An ensemble may have at most {Forecast.MaxMembers} members.", nameof(c));
        }

        if (Plan.HasMoments && (wanted & Feed.Numbers) != 0 && c.HasNumbers)
        {
            Count(c.Forecast.Point()!.Value, c.Observation.Value!.Value, sign);
        }

        var rules = Plan.Rules;
        for (var i = 0; i < rules.Length; i++)
        {
            var bits = rules[i].Supported(c) & wanted;
            if (bits != 0)
            {
                rules[i].Add(PartAt(i), c, sign, bits);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(long forecast, long observed, int sign)
    {
        if (Plan.HasMoments)
        {
            Count(forecast, observed, sign);
        }

        foreach (var i in Plan.NumberRules)
        {
            ((NumberRule)Plan.Rules[i]).Add(PartAt(i), forecast, observed, sign);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Count(long forecast, long observed, int sign)
    {
        const ulong Span = 2 * Resolution.MaxTicks;
        if ((ulong)(forecast + Resolution.MaxTicks) > Span || (ulong)(observed + Resolution.MaxTicks) > Span)
        {
            ThrowOutOfRange(forecast, observed);
        }

        // The checked count of pairs bounds every cell of the tables.
        moments.Add(forecast, observed, sign);
        var cuts = Plan.Cuts;
        for (var i = 0; i < cuts.Length; i++)
        {
            var (f, o) = (forecast >= cuts[i] ? 1 : 0, observed >= cuts[i] ? 1 : 0);
            var table = tables.AsSpan(i * TableWidth, TableWidth);
            table[0] += f * sign;
            table[1] += o * sign;
            table[2] += (f & o) * sign;
        }
    }

    private void Merge(Summary other, int sign)
    {
        var mapping = other.Plan == Plan ? null : Plan.MappingFrom(other.Plan);
        if (mapping is { IsComplete: false })
        {
            throw new ArgumentException("The other summary lacks a part of this one: check SummaryPlan.Covers first.", nameof(other));
        }

        if (sign < 0 && Plan.HasMoments)
        {
            moments.Merge(other.moments.Negated());
        }
        else if (Plan.HasMoments)
        {
            moments.Merge(other.moments);
        }

        for (var i = 0; i < Plan.Tables.Length; i++)
        {
            var from = other.tables.AsSpan((mapping?.Tables[i] ?? i) * TableWidth, TableWidth);
            var into = tables.AsSpan(i * TableWidth, TableWidth);
            into[0] += from[0] * sign;
            into[1] += from[1] * sign;
            into[2] += from[2] * sign;
        }

        for (var i = 0; other.parts is not null && i < Plan.Rules.Length; i++)
        {
            if (other.parts[mapping?.Parts[i] ?? i] is { } part)
            {
                PartAt(i).Merge(part, sign);
            }
        }
    }
}
