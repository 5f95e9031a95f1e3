using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

[Flags]
public enum ForecastKinds
{
    None = 0,
    Value = 1,
    Label = 2,
    Members = 4,
    EventProbabilities = 8,
    CategoryProbabilities = 16,
    Quantiles = 32,
    Wind = 64,

    /// <summary>The sums of a comparison of two fields.</summary>
    Field = 128,
}

/// <summary>All that one model says about one place and time, in ticks and billionths. Meant to be cleared and reused.</summary>
public sealed class Forecast
{
    public const int MaxMembers = 10_000;

    public long? Value { get; set; }

    public string? Label { get; set; }

    /// <summary>The members that are present, in any order. Summaries may sort them in place.</summary>
    public List<long> Members { get; } = [];

    public List<(Event Event, int Probability)> Probabilities { get; } = [];

    /// <summary>In the order of the categories.</summary>
    public List<(string Label, int Probability)> Categories { get; } = [];

    /// <summary>By ascending level.</summary>
    public List<(int Level, long Value)> Quantiles { get; } = [];

    /// <summary>From <see cref="FieldSums"/>, in any order. They need no observation, and keys that are not known feed nothing.</summary>
    public List<(string Key, long Sum)> Sums { get; } = [];

    /// <summary>A climatology's standard deviation.</summary>
    public long? Spread { get; set; }

    public Wind? Wind { get; set; }

    /// <summary>Lets the value or label of a reference stand in for every kind: one member, probability 0 or 1, every quantile.</summary>
    public bool Certain { get; set; }

    internal bool HasPoint => Value.HasValue || Members.Count > 0;

    internal bool HasMembers => Members.Count > 0 || (Certain && Value.HasValue);

    public void Clear()
    {
        Value = null;
        Label = null;
        Spread = null;
        Wind = null;
        Certain = false;
        Members.Clear();
        Probabilities.Clear();
        Categories.Clear();
        Quantiles.Clear();
        Sums.Clear();
    }

    /// <summary>The single value, or else the mean of the members, rounded to a tick with halves away from zero.</summary>
    public long? Point()
    {
        if (Value.HasValue || Members.Count == 0)
        {
            return Value;
        }

        long sum = 0;
        foreach (var member in CollectionsMarshal.AsSpan(Members))
        {
            sum = checked(sum + member);
        }

        return (sum + (Math.Sign(sum) * (Members.Count / 2))) / Members.Count;
    }

    /// <summary>The probability issued for the event or its complement, or else the fraction of members in it.</summary>
    public int? ProbabilityOf(Event @event)
    {
        if (Issued(Probabilities, @event) is { } issued)
        {
            return issued;
        }

        if (Members.Count == 0)
        {
            return Certain && Value is { } value ? (@event.Holds(value) ? Probability.One : 0) : null;
        }

        var cut = @event.Cut();
        var upper = 0;
        foreach (var member in CollectionsMarshal.AsSpan(Members))
        {
            upper += member >= cut ? 1 : 0;
        }

        return Probability.Of(@event.IsUpward() ? upper : Members.Count - upper, Members.Count);
    }

    internal static int? Issued(List<(Event Event, int Probability)> probabilities, Event @event)
    {
        int? fromComplement = null;
        foreach (var (issued, probability) in CollectionsMarshal.AsSpan(probabilities))
        {
            if (issued == @event)
            {
                return probability;
            }

            fromComplement = issued == @event.Complement() ? Probability.One - probability : fromComplement;
        }

        return fromComplement;
    }

    internal void CopyFrom(Forecast other)
    {
        Clear();
        (Value, Label, Spread, Wind, Certain) = (other.Value, other.Label, other.Spread, other.Wind, other.Certain);
        Members.AddRange(other.Members);
        Probabilities.AddRange(other.Probabilities);
        Categories.AddRange(other.Categories);
        Quantiles.AddRange(other.Quantiles);
        Sums.AddRange(other.Sums);
    }
}
