namespace StreamVerify.Engine.Scanning;

public enum GroupBy
{
    Lead,
    Day,
    Month,
    Year,
    CalendarMonth,
    Season,
    Hour,
    Cycle,
    Time,
    Issued,
    ObservedClass,
    ForecastClass,
    Station,
    Elevation,
    Tag,
}

/// <param name="By">What the key groups by.</param>
/// <param name="Name">The column's name, which for a tag is the tag.</param>
public sealed record GroupColumn(GroupBy By, string Name);

/// <summary>One cell of a group's key. It sorts by number and then text, and shows the text if it has any.</summary>
public readonly record struct KeyPart(double Number, string? Text)
{
    internal object? Cell => Text is null ? Number : Text == "" ? null : Text;
}

/// <summary>A group within one model and variable.</summary>
internal sealed class GroupKeyComparer : IEqualityComparer<KeyPart[]>, IComparer<KeyPart[]>
{
    public static GroupKeyComparer Instance { get; } = new();

    public bool Equals(KeyPart[]? x, KeyPart[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(KeyPart[] key)
    {
        var hash = default(HashCode);
        foreach (var part in key)
        {
            hash.Add(part);
        }

        return hash.ToHashCode();
    }

    public int Compare(KeyPart[]? x, KeyPart[]? y)
    {
        for (var i = 0; i < x!.Length; i++)
        {
            var order = x[i].Number != y![i].Number ? x[i].Number.CompareTo(y[i].Number) : string.CompareOrdinal(x[i].Text, y[i].Text);
            if (order != 0)
            {
                return order;
            }
        }

        return 0;
    }
}
