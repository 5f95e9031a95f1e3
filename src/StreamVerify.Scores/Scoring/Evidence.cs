namespace StreamVerify.Scores;

internal enum Side
{
    All,
    Subject,
    Reference,

    /// <summary>All cases, read as if their own climatology had been the forecast.</summary>
    Climate,
}

/// <summary>The summaries of one stretch of days: all cases, and the subject and its reference on the cases that both have.</summary>
internal sealed class Evidence(SummaryPlan plan)
{
    private Summary? subject;
    private Summary? reference;

    public Summary All { get; private init; } = new(plan);

    public Summary Subject => subject ??= new(plan);

    public Summary Reference => reference ??= new(plan);

    public bool HasCommonCases => subject is { IsEmpty: false };

    public bool IsEmpty => All.IsEmpty && !HasCommonCases;

    public Summary this[Side side] => side switch
    {
        Side.Subject => Subject,
        Side.Reference => Reference,
        _ => All,
    };

    public static Evidence Read(BinaryReader reader, SummaryPlan plan)
    {
        var evidence = new Evidence(plan) { All = Summary.Read(reader, plan) };
        if (reader.ReadBoolean())
        {
            evidence.subject = Summary.Read(reader, plan);
            evidence.reference = Summary.Read(reader, plan);
        }

        return evidence;
    }

    /// <summary>A copy under a narrower plan, of either all cases or the common ones.</summary>
    public Evidence Narrow(SummaryPlan narrower, bool common)
    {
        var copy = new Evidence(narrower);
        foreach (var side in (ReadOnlySpan<Side>)(common ? [Side.Subject, Side.Reference] : [Side.All]))
        {
            copy[side].Merge(this[side]);
        }

        return copy;
    }

    public void Merge(Evidence other)
    {
        All.Merge(other.All);
        if (other.subject is not null)
        {
            Subject.Merge(other.subject);
            Reference.Merge(other.Reference);
        }
    }

    public void Subtract(Evidence other)
    {
        All.Subtract(other.All);
        if (other.subject is not null)
        {
            Subject.Subtract(other.subject);
            Reference.Subtract(other.Reference);
        }
    }

    public void Clear()
    {
        All.Clear();
        subject?.Clear();
        reference?.Clear();
    }

    public void Write(BinaryWriter writer)
    {
        All.Write(writer);
        writer.Write(HasCommonCases);
        if (HasCommonCases)
        {
            Subject.Write(writer);
            Reference.Write(writer);
        }
    }
}
