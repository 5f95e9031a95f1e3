namespace StreamVerify.Scores;

public enum Comparison : byte
{
    AtLeast,
    Above,
    AtMost,
    Below,
}

/// <summary>A yes/no question about a value, such as "at least 1 mm". Events sort by their threshold.</summary>
public readonly record struct Event(Comparison Comparison, long Ticks) : IComparable<Event>
{
    public static bool operator <(Event left, Event right) => left.CompareTo(right) < 0;

    public static bool operator <=(Event left, Event right) => left.CompareTo(right) <= 0;

    public static bool operator >(Event left, Event right) => left.CompareTo(right) > 0;

    public static bool operator >=(Event left, Event right) => left.CompareTo(right) >= 0;

    public bool Holds(long ticks) => ticks >= Cut() == IsUpward();

    /// <summary>The event that holds exactly when this one does not.</summary>
    public Event Complement() => new(Comparison.Below - (byte)Comparison, Ticks);

    public int CompareTo(Event other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Comparison - other.Comparison;

    public string ToString(Resolution resolution) =>
        Comparison switch { Comparison.AtLeast => ">=", Comparison.Above => ">", Comparison.AtMost => "<=", _ => "<" }
        + resolution.Format(Ticks);

    internal bool IsUpward() => Comparison <= Comparison.Above;

    /// <summary>The lowest value on the upper side of the threshold.</summary>
    internal long Cut() => Comparison is Comparison.Above or Comparison.AtMost ? Ticks + 1 : Ticks;

    internal string Id() => FormattableString.Invariant($"{(int)Comparison}:{Ticks}");
}
