using System.Globalization;
using System.Text.Json;
using StreamVerify.Engine.Persistence;
using StreamVerify.Storage;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>What a node says of itself in the store, about once a second.</summary>
internal sealed record Heartbeat(long Term, string Rules, long Beat);

/// <summary>
/// The nodes' record in a shared store, which sees what gossip cannot: a second cluster, and that a node was removed while it was cut
/// off. One cluster at a time holds the store, for a numbered term; the next term can begin once its nodes have fallen silent.
/// </summary>
internal sealed class Roster(DurableStore store, string rules)
{
    /// <summary>How long the nodes of a term must be silent before it is over.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);

    /// <summary>Long enough for the losing side of a split, or a node that is stopping, to go.</summary>
    public static readonly TimeSpan RivalPatience = TimeSpan.FromSeconds(15);

    public const string Removed = "The other nodes lost contact with this one and went on without it. Start it again, and it rejoins.";

    private const string Prefix = StoreEntries.RosterPrefix + "1/";
    private const string Terms = Prefix + "term/";
    private const string Nodes = Prefix + "node/";
    private const string Removals = Prefix + "removed/";
    private const int RemovalsKept = 100;
    private const string Joining =
        "The node is waiting to join its cluster. Check that the first seed, or required_nodes of the nodes, run and can be reached.";

    private readonly TaskCompletionSource admitted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<string> expelled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HashSet<string> everMembers = [];
    private volatile string waitingFor = store.IsShared ? Joining : "The tiles are starting.";
    private volatile string? self;
    private (string Beats, TimeSpan Since, TimeSpan Changed)? rivals;
    private long term;
    private long beat;

    /// <summary>Completes when the node is in the cluster that holds the store.</summary>
    public Task Admitted => admitted.Task;

    public Task<string> Expelled => expelled.Task;

    public string? Problem => Expelled.IsCompleted ? Expelled.Result : Admitted.IsCompleted ? null : waitingFor;

    /// <summary>The members whose scoring settings are not this node's.</summary>
    public IReadOnlyList<string> Dissenters { get; private set; } = [];

    public void Expel(string reason) => expelled.TrySetResult(reason);

    /// <summary>
    /// Keeps a node that is out of date from taking tiles from their owners. It asks the store, as the node may have just woken.
    /// </summary>
    public void GuardClaim()
    {
        if (Admitted.IsCompleted)
        {
            CheckStanding(store.ListEntries(Prefix));
        }

        if (Problem is { } problem)
        {
            throw new StoreException(problem);
        }
    }

    /// <summary>For one caller at a time, while the node is up.</summary>
    /// <param name="node">This node, as its address, '#' and the number of its incarnation.</param>
    /// <param name="members">The members of its cluster, named likewise.</param>
    /// <param name="now">A steady clock.</param>
    public async Task UpdateAsync(string node, IReadOnlySet<string> members, TimeSpan now)
    {
        self = node;
        if (!store.IsShared)
        {
            admitted.TrySetResult();
            return;
        }

        try
        {
            var entries = store.ListEntries(Prefix);
            if (Admitted.IsCompleted)
            {
                CheckStanding(entries);
            }

            if (!Expelled.IsCompleted && (Admitted.IsCompleted || TryEnter(entries, members, now)))
            {
                await store.PutEntriesAsync(Changes(entries, members)).ConfigureAwait(false);
                admitted.TrySetResult();
            }
        }
        catch (StoreException)
        {
            // Nobody can be heard during an outage, which the health check reports.
            rivals = null;
        }
    }

    /// <summary>Spares the next cluster its wait.</summary>
    public Task LeaveAsync() => store.IsShared && Admitted.IsCompleted
        ? store.PutEntriesAsync([new(Nodes + self, null), new(Removals + self, RemovalTime())])
        : Task.CompletedTask;

    private static string RemovalTime() => DateTime.UtcNow.ToString("O", CultureInfo.InvariantCulture);

    private static Dictionary<string, string> Under(string prefix, IReadOnlyDictionary<string, string> entries) =>
        entries.Where(entry => entry.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[prefix.Length..], entry => entry.Value);

    private static Dictionary<string, Heartbeat> Heartbeats(IReadOnlyDictionary<string, string> entries) =>
        Under(Nodes, entries).ToDictionary(entry => entry.Key, entry => JsonSerializer.Deserialize<Heartbeat>(entry.Value)!);

    private static (long Number, string? Founder) CurrentTerm(IReadOnlyDictionary<string, string> entries) =>
        Under(Terms, entries)
            .Select(entry => (long.Parse(entry.Key, CultureInfo.InvariantCulture), (string?)entry.Value))
            .DefaultIfEmpty()
            .Max();

    private static string AddressOf(string node) => node[..node.LastIndexOf('#')];

    private void CheckStanding(IReadOnlyDictionary<string, string> entries)
    {
        if (entries.ContainsKey(Removals + self))
        {
            Expel(Removed);
        }
        else if (CurrentTerm(entries) is (var number, { } founder) && number > term)
        {
            Expel(
                $"While this node was silent, {AddressOf(founder)} took over {store.Description}. "
                + "Start this node again with that one's seeds.");
        }
    }

    private bool TryEnter(IReadOnlyDictionary<string, string> entries, IReadOnlySet<string> members, TimeSpan now)
    {
        var (number, founder) = CurrentTerm(entries);
        var beats = Heartbeats(entries).Where(node => node.Value.Term == number).ToDictionary(node => node.Key, node => node.Value.Beat);

        // A founder holds its term from before its first heartbeat. After that, its entry or its removal speaks for it.
        if (founder is not null && !entries.ContainsKey(Removals + founder))
        {
            beats.TryAdd(founder, 0);
        }

        if (beats.Keys.Any(members.Contains))
        {
            term = number;
            return true;
        }

        var heard = $"{number} {string.Join(' ', beats.OrderBy(node => node.Key, StringComparer.Ordinal))}";
        var (_, since, changed) = (rivals = rivals?.Beats == heard ? rivals : (heard, rivals?.Since ?? now, now)).Value;
        if (beats.Count == 0 || now - changed >= Silence)
        {
            term = number + 1;
            return store.GetOrAddEntry(Terms + term.ToString(CultureInfo.InvariantCulture), self!) == self;
        }

        var others = string.Join(", ", beats.Keys.Select(AddressOf).Distinct().Order(StringComparer.Ordinal));
        var conflict = $"{store.Description} is in use by {others}, outside this node's cluster. " +
            "Give all nodes a cluster address and the same seeds, or give each cluster its own database.";
        waitingFor = changed > since ? conflict : $"The node is making sure that the store's last users have stopped: {others}.";
        if (changed - since >= RivalPatience)
        {
            Expel(conflict);
        }

        return false;
    }

    private List<KeyValuePair<string, string?>> Changes(IReadOnlyDictionary<string, string> entries, IReadOnlySet<string> members)
    {
        var nodes = Heartbeats(entries);
        var removals = Under(Removals, entries);
        var departed = everMembers.Except(members).ToList();
        everMembers.UnionWith(members);
        everMembers.ExceptWith(departed.Where(removals.ContainsKey));
        Dissenters = [.. nodes.Where(node => members.Contains(node.Key) && node.Value.Rules != rules).Select(node => AddressOf(node.Key))];
        var obsolete = nodes.Where(node => node.Value.Term < term || removals.ContainsKey(node.Key)).Select(node => Nodes + node.Key)
            .Concat(
                removals.OrderByDescending(removal => removal.Value, StringComparer.Ordinal)
                    .Skip(RemovalsKept)
                    .Select(removal => Removals + removal.Key))
            .Concat(
                Under(Terms, entries).Keys.Where(number => long.Parse(number, CultureInfo.InvariantCulture) < term - 1)
                    .Select(number => Terms + number));
        return
        [
            .. obsolete.Select(key => new KeyValuePair<string, string?>(key, null)),
            .. departed.Select(node => new KeyValuePair<string, string?>(Removals + node, RemovalTime())),
            new(Nodes + self, JsonSerializer.Serialize(new Heartbeat(term, rules, ++beat))),
        ];
    }
}
