using StreamVerify.Contracts;

namespace StreamVerify.Engine.Alerts;

/// <summary>Somewhere that alerts go. People are spared silenced alerts; a topic gets them all.</summary>
public sealed record Destination(string Name, Severity Lowest, bool HeedsSilences)
{
    public bool Takes(AlertRecord alert) => Lowest == Severity.Warning || alert.Severity == OutgoingJson.NameOf(Severity.Critical);
}

/// <summary>For each destination, in order, the changes that it has yet to acknowledge. Stored with the alerts themselves.</summary>
internal sealed class Outbox
{
    public const int MaxWaiting = 2000;

    public Dictionary<string, List<AlertRecord>> Queues { get; init; } = [];

    /// <summary>Returns the destinations that were full, and have lost their oldest notice.</summary>
    public List<string> Add(AlertRecord notice, IEnumerable<Destination> destinations)
    {
        var overflowed = new List<string>();
        foreach (var destination in destinations.Where(destination => destination.Takes(notice)))
        {
            Queues.TryAdd(destination.Name, []);
            var queue = Queues[destination.Name];
            queue.Add(notice);
            if (queue.Count > MaxWaiting)
            {
                queue.RemoveAt(0);
                overflowed.Add(destination.Name);
            }
        }

        return overflowed;
    }
}
