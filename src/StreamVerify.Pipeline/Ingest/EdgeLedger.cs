using System.Text.Json;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline.Ingest;

/// <summary>What never reached a tile, and so is in no tile's ledger.</summary>
public sealed class EdgeCounts
{
    /// <summary>Records, by the code of their refusal.</summary>
    public SortedDictionary<string, long> Refused { get; init; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, long> UnknownFields { get; init; } = new(StringComparer.Ordinal);

    public SortedSet<string> Warnings { get; init; } = new(StringComparer.Ordinal);

    /// <summary>The newest time of receipt given out, in epoch milliseconds.</summary>
    public long Clock { get; set; }
}

/// <summary>
/// Keeps this node's <see cref="EdgeCounts"/> in the store, and stamps the requests that it receives. Safe to share between
/// threads.
/// </summary>
public sealed class EdgeLedger
{
    public const int MaxUnknownFields = 200;

    private const string Prefix = "edge/1/";
    private readonly IStore store;
    private readonly string key;
    private readonly EdgeCounts own;
    private readonly Lock gate = new();
    private string? saved;
    private long requests;

    public EdgeLedger(IStore store, string node)
    {
        (this.store, key) = (store, Prefix + node);
        saved = store.GetEntry(key);
        own = saved is null ? new EdgeCounts() : JsonSerializer.Deserialize<EdgeCounts>(saved)!;
        own.Clock++;
    }

    public void CountRefused(string code, long records)
    {
        lock (gate)
        {
            Add(own.Refused, code, records);
        }
    }

    public void CountUnknownField(string name, long times)
    {
        lock (gate)
        {
            Add(
                own.UnknownFields,
                own.UnknownFields.Count < MaxUnknownFields || own.UnknownFields.ContainsKey(name) ? name : "(others)",
                times);
        }
    }

    /// <summary>True the first time that a warning is given.</summary>
    public bool Warn(string warning)
    {
        lock (gate)
        {
            return own.Warnings.Add(warning);
        }
    }

    /// <summary>Later than every origin given before, even if the system clock has stepped back.</summary>
    public Origin NextOrigin()
    {
        lock (gate)
        {
            own.Clock = Math.Max(own.Clock, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
            return new Origin(own.Clock, Origin.Direct, requests++);
        }
    }

    /// <summary>For one caller at a time.</summary>
    public async Task SaveAsync()
    {
        var json = Snapshot();
        if (json != saved)
        {
            await store.PutEntriesAsync([new(key, json)]).ConfigureAwait(false);
            saved = json;
        }
    }

    /// <summary>The counts of every node that has used the store.</summary>
    public EdgeCounts Total()
    {
        var total = new EdgeCounts();
        foreach (var json in store.ListEntries(Prefix).Where(entry => entry.Key != key).Select(entry => entry.Value).Append(Snapshot()))
        {
            var counts = JsonSerializer.Deserialize<EdgeCounts>(json)!;
            counts.Refused.ToList().ForEach(entry => Add(total.Refused, entry.Key, entry.Value));
            counts.UnknownFields.ToList().ForEach(entry => Add(total.UnknownFields, entry.Key, entry.Value));
            total.Warnings.UnionWith(counts.Warnings);
        }

        return total;
    }

    private static void Add(SortedDictionary<string, long> counts, string name, long more) =>
        counts[name] = counts.GetValueOrDefault(name) + more;

    private string Snapshot()
    {
        lock (gate)
        {
            return JsonSerializer.Serialize(own);
        }
    }
}
