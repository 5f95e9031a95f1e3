using System.Globalization;

namespace StreamVerify.Scores;

/// <summary>Cuts a continuous variable into classes, numbered from 0.</summary>
internal sealed class Classes
{
    public const int MaxCount = 100;

    private Classes(IEnumerable<Event> boundaries)
    {
        Below = [.. boundaries.Select(e => e.IsUpward() ? e.Complement() : e).Order().DistinctBy(e => e.Cut()).OrderBy(e => e.Cut())];
        Id = string.Join(',', Below.Select(e => e.Id()));
        Keys = Count <= MaxCount
            ? [.. Enumerable.Range(0, Count).Select(index => index.ToString(CultureInfo.InvariantCulture))]
            : throw new ArgumentException($"At most {MaxCount} classes can be scored at once: give fewer edges.");
    }

    /// <summary>No boundaries: the categories come as labels.</summary>
    public static Classes Labelled { get; } = new([]);

    /// <summary>For each class but the last, the event of falling in it or a lower one.</summary>
    public Event[] Below { get; }

    public int Count => Below.Length + 1;

    public string Id { get; }

    /// <summary>The class numbers as text, to stand in for labels.</summary>
    public string[] Keys { get; }

    public static Classes FromEdges(ScoreRequest request) => new(request.Edges.Select(edge => new Event(Comparison.Below, edge)));

    public static Classes FromEvents(ScoreRequest request) => new(request.Events);

    public int Of(long value)
    {
        var index = 0;
        while (index < Below.Length && !Below[index].Holds(value))
        {
            index++;
        }

        return index;
    }

    /// <summary>The request's categories if there is one for each class, else such as "&lt;1", "1..&lt;5" and ">=5".</summary>
    public string[] Names(ScoreRequest request) => request.Categories.Length == Count ? request.Categories :
    [
        Below[0].ToString(request.Resolution),
        .. Below.Zip(Below.Skip(1), (lower, upper) => $"{request.Resolution.Format(lower.Ticks)}..{upper.ToString(request.Resolution)}"),
        Below[^1].Complement().ToString(request.Resolution),
    ];
}
