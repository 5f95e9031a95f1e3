using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>
/// What the monitor and the nodes tell each other through the store's entries: copies of its alerts and feeds one way,
/// silences the other. So any node can answer, even while the monitor is moving.
/// </summary>
public sealed class Noticeboard(IStore store)
{
    public const int MaxSilences = 1000;

    private const string FiringKey = "monitor/1/firing";
    private const string ResolvedKey = "monitor/1/resolved";
    private const string FeedsKey = "monitor/1/feeds";
    private const string SilencePrefix = "silence/1/";

    public IReadOnlyList<FeedRow> Feeds() => Read<FeedRow>(FeedsKey);

    /// <summary>Critical ones first, then the newest.</summary>
    public IReadOnlyList<AlertRecord> Firing(DateTime now)
    {
        var alerts = Read<AlertRecord>(FiringKey);
        var silences = alerts.Count == 0 ? [] : Silences(now);
        return alerts.ConvertAll(alert => alert with { Silenced = silences.Any(silence => silence.Covers(alert)) });
    }

    /// <summary>The latest first.</summary>
    public IReadOnlyList<AlertRecord> Resolved() => Read<AlertRecord>(ResolvedKey);

    /// <summary>Those that have not run out, the first to do so first.</summary>
    public IReadOnlyList<Silence> Silences(DateTime now) =>
        [.. AllSilences().Where(silence => silence.Until > now).OrderBy(silence => silence.Until)];

    /// <summary>Adds a silence, and forgets those that have run out.</summary>
    public Task AddAsync(Silence silence, DateTime now)
    {
        var all = AllSilences().ToLookup(other => other.Until > now);
        return all[true].Count() >= MaxSilences
            ? throw new QueryException($"There are already {MaxSilences} silences. Delete some, or use wider ones.")
            : store.PutEntriesAsync(
                [.. all[false].Select(old => Entry(SilencePrefix + old.Id, null)), Entry(SilencePrefix + silence.Id, silence)]);
    }

    public Task RemoveAsync(Silence silence) => store.PutEntriesAsync([Entry(SilencePrefix + silence.Id, null)]);

    internal Task PostAsync(IReadOnlyList<AlertRecord> firing, IReadOnlyList<AlertRecord> resolved) =>
        store.PutEntriesAsync([Entry(FiringKey, firing), Entry(ResolvedKey, resolved)]);

    internal Task PostAsync(IReadOnlyList<FeedRow> feeds) => store.PutEntriesAsync([Entry(FeedsKey, feeds)]);

    private static KeyValuePair<string, string?> Entry(string key, object? value) =>
        new(key, value is null ? null : Encoding.UTF8.GetString(OutgoingJson.Write(value)));

    private static T Parse<T>(string json) => OutgoingJson.Read<T>(Encoding.UTF8.GetBytes(json));

    private IEnumerable<Silence> AllSilences() => store.ListEntries(SilencePrefix).Values.Select(Parse<Silence>);

    private List<T> Read<T>(string key) => store.GetEntry(key) is { } json ? Parse<List<T>>(json) : [];
}
