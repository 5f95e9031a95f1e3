using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>
/// All that one group of cases needs for a request: its summary, the cases in common with the reference,
/// and all of it day by day when intervals are wanted. Days count from 1970. Not safe for use by several threads at once.
/// </summary>
public sealed class Sample(ScoreRequest request, SummaryPlan plan)
{
    /// <summary>The most pairs that a query should keep, at 16 bytes each. The caller checks it against <see cref="PairsKept"/>.</summary>
    public const long MaxPairs = 20_000_000;

    private const byte Version = 1;

    private readonly Dictionary<int, Evidence>? days = request.Confidence is null ? null : [];
    private Evidence? current = request.Confidence is null ? new(plan) : null;
    private int currentDay;
    private CommonCase? common;

    public bool IsEmpty => days?.Values.All(day => day.IsEmpty) ?? current!.IsEmpty;

    /// <summary>How many pairs are held one by one; 0 unless <see cref="SummaryPlan.KeepsPairs"/>.</summary>
    public long PairsKept => plan.KeepsPairs ? Stretches().Sum(day => day.Value.All.PairsKept) : 0;

    /// <exception cref="InvalidDataException">The bytes are damaged, or were written by another version or under another plan.</exception>
    public static Sample Read(BinaryReader reader, ScoreRequest request, SummaryPlan plan)
    {
        var sample = new Sample(request, plan);
        if (reader.ReadByte() != Version || reader.ReadBoolean() != sample.days is not null)
        {
            throw new InvalidDataException("The sample was written by another release or for another request.");
        }

        for (var left = reader.ReadCount(); left > 0; left--)
        {
            sample.On((int)reader.ReadLong()).Merge(Evidence.Read(reader, plan));
        }

        return sample;
    }

    /// <param name="day">The day of the valid time.</param>
    /// <param name="c">The case.</param>
    /// <param name="parts">The parts to feed, from <see cref="SummaryPlan.Supported"/>; <see cref="UInt128.MaxValue"/> for all.</param>
    /// <param name="reference">The reference's forecast of the same observation, if it has one.</param>
    public void Add(int day, Case c, UInt128 parts, Forecast? reference)
    {
        var evidence = On(day);
        evidence.All.Add(c, parts);
        if (reference is not null && request.Reference == ReferenceKind.Cases)
        {
            var (subject, other) = (common ??= new(request, plan)).Align(c, reference);
            var shared = parts & plan.Supported(subject) & plan.Supported(other);
            evidence.Subject.Add(subject, shared);
            evidence.Reference.Add(other, shared);
        }
    }

    public void Add(int day, long forecast, long observed) => On(day).All.Add(forecast, observed);

    public void Add(int day, ReadOnlySpan<long> forecasts, ReadOnlySpan<long> observations) => On(day).All.Add(forecasts, observations);

    /// <summary>Adds cases that have no reference, from a summary whose plan covers this sample's.</summary>
    public void Merge(int day, Summary running) => On(day).All.Merge(running);

    public void Merge(Sample other)
    {
        if (days is not null && other.days is null)
        {
            throw new ArgumentException("The other sample was not kept by day, so it cannot serve for intervals.", nameof(other));
        }

        if (other.days is null)
        {
            current!.Merge(other.current!);
            return;
        }

        foreach (var (day, evidence) in other.Stretches())
        {
            On(day).Merge(evidence);
        }
    }

    public void Write(BinaryWriter writer)
    {
        var filled = Filled();
        writer.Write(Version);
        writer.Write(days is not null);
        writer.WriteVarint(filled.Length);
        foreach (var (day, evidence) in filled)
        {
            writer.WriteVarint(day);
            evidence.Write(writer);
        }
    }

    internal void Require(SummaryPlan needed)
    {
        if (needed != plan && !plan.Covers(needed))
        {
            throw new ArgumentException("The sample lacks a part that the request needs: build it with the request's Plan().");
        }
    }

    internal Evidence Total()
    {
        if (days is null)
        {
            return current!;
        }

        var total = new Evidence(plan);
        foreach (var day in days.Values)
        {
            total.Merge(day);
        }

        return total;
    }

    /// <summary>The days that have cases, in order.</summary>
    internal KeyValuePair<int, Evidence>[] Filled() => [.. Stretches().Where(day => !day.Value.IsEmpty).OrderBy(day => day.Key)];

    private KeyValuePair<int, Evidence>[] Stretches() => days is null ? [new(0, current!)] : [.. days];

    private Evidence On(int day)
    {
        if (days is not null && (day != currentDay || current is null))
        {
            currentDay = day;
            current = CollectionsMarshal.GetValueRefOrAddDefault(days, day, out _) ??= new(plan);
        }

        return current!;
    }
}
