using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>Puts a forecast and its reference on the same terms, so that both are scored on the same questions.</summary>
internal sealed class CommonCase(ScoreRequest request, SummaryPlan plan)
{
    private readonly Event[] events =
        plan.Parts == Feed.Numbers ? [] : [.. request.Events, .. request.Edges.Select(edge => new Event(Comparison.Below, edge))];

    private readonly Case subjectCase = new();
    private readonly Case referenceCase = new();
    private readonly Forecast subjectCopy = new();
    private readonly Forecast referenceCopy = new();

    public (Case Subject, Case Reference) Align(Case c, Forecast reference)
    {
        subjectCase.Observation = referenceCase.Observation = c.Observation;
        subjectCase.Climatology = referenceCase.Climatology = c.Climatology;
        (subjectCase.Forecast, referenceCase.Forecast) = (c.Forecast, reference);
        if (plan.Parts == Feed.Numbers && reference.HasPoint)
        {
            return (subjectCase, referenceCase);
        }

        referenceCopy.CopyFrom(reference);
        referenceCase.Forecast = referenceCopy;
        var climate = (reference == c.Climatology || reference.Spread.HasValue) && ClimateDistribution.Exists(reference) ? reference : null;
        if (c.Forecast.Quantiles.Count > 0 && (plan.Parts & Feed.Quantiles) != 0)
        {
            ShareLevels(c.Forecast, reference, climate);
        }

        if (c.Forecast.Sums.Count > 0 && (plan.Parts & Feed.Fields) != 0)
        {
            ShareSums(c.Forecast, reference);
        }

        if (climate is not null)
        {
            ExpandClimate(climate);
        }

        if (reference is { Certain: true, Label: { } label, Categories.Count: 0 })
        {
            ExpandLabel(c.Forecast, label);
        }

        return (subjectCase, referenceCase);
    }

    private static long? QuantileOf(Forecast reference, int level)
    {
        foreach (var quantile in reference.Quantiles)
        {
            if (quantile.Level == level)
            {
                return quantile.Value;
            }
        }

        if (reference.Members.Count == 0)
        {
            return reference.Certain ? reference.Value : null;
        }

        reference.Members.Sort();
        var members = CollectionsMarshal.AsSpan(reference.Members);
        return (long)Math.Round(OrderStatistics.Quantile(members, Probability.ToFraction(level)));
    }

    private void ShareLevels(Forecast subject, Forecast reference, Forecast? climate)
    {
        subjectCopy.CopyFrom(subject);
        subjectCopy.Quantiles.Clear();
        referenceCopy.Quantiles.Clear();
        subjectCase.Forecast = subjectCopy;
        foreach (var (level, value) in subject.Quantiles)
        {
            if ((QuantileOf(reference, level) ?? (climate is null ? null : ClimateDistribution.Quantile(climate, level))) is { } other)
            {
                subjectCopy.Quantiles.Add((level, value));
                referenceCopy.Quantiles.Add((level, other));
            }
        }
    }

    /// <summary>Keeps the methods, thresholds and scales that were published for both.</summary>
    private void ShareSums(Forecast subject, Forecast reference)
    {
        static FieldGroup? GroupOf((string Key, long Sum) entry) => FieldKey.TryParse(entry.Key, out var key, out _) ? key.Group : null;
        var shared = subject.Sums.Select(GroupOf).Intersect(reference.Sums.Select(GroupOf)).ToHashSet();
        if (subjectCase.Forecast != subjectCopy)
        {
            subjectCopy.CopyFrom(subject);
            subjectCase.Forecast = subjectCopy;
        }

        subjectCopy.Sums.RemoveAll(entry => !shared.Contains(GroupOf(entry)));
        referenceCopy.Sums.RemoveAll(entry => !shared.Contains(GroupOf(entry)));
    }

    private void ExpandClimate(Forecast climate)
    {
        referenceCopy.Value ??= ClimateDistribution.Quantile(climate, Probability.One / 2);
        foreach (var @event in events)
        {
            referenceCopy.Probabilities.Add((@event, ClimateDistribution.Frequency(climate, @event)!.Value));
        }

        if ((plan.Parts & (Feed.Members | Feed.Extremes)) != 0 && climate.Members.Count == 0)
        {
            ClimateDistribution.AddMembers(climate, referenceCopy.Members);
        }
    }

    private void ExpandLabel(Forecast subject, string label)
    {
        var listed = false;
        foreach (var category in subject.Categories)
        {
            listed |= category.Label == label;
            referenceCopy.Categories.Add((category.Label, category.Label == label ? Probability.One : 0));
        }

        if (!listed)
        {
            referenceCopy.Categories.Clear();
        }
    }
}
