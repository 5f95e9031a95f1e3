using System.Security.Cryptography;
using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Downstream;

/// <summary>A message for the topic; a null value is a tombstone.</summary>
public readonly record struct ScoreMessage(string Key, byte[]? Value);

/// <summary>
/// Works out which groups differ from what the topic holds. A round is <see cref="PrepareAsync"/>, a save, the sending,
/// <see cref="Confirm"/> and another save. Between the saves the groups are stored as uncertain, so that after a crash
/// they are sent again or get their tombstones.
/// </summary>
public sealed class ScorePublisher
{
    private const int Shards = 64;
    private const long HeadKey = Shards + 1;
    private const long Uncertain = 0;
    private static readonly TimeSpan FullRound = TimeSpan.FromMinutes(1);

    private readonly VariableRegistry registry;
    private readonly QueryRunner runner;
    private readonly Dictionary<string, Query> groupings;
    private readonly Head head;

    // By shard, then by grouping, model and variable, then by key: a hash of what was last sent.
    private readonly Dictionary<string, Dictionary<string, long>>[] sent;
    private readonly Dictionary<string, long> marks = [];
    private readonly Dictionary<string, (long Mark, Dictionary<string, long> Hashes)> round = [];
    private readonly HashSet<int> changedShards = [];
    private (long Revision, DateTime At)? lastFull;
    private (long Revision, DateTime At)? preparedFull;
    private long? prepared;
    private long? confirmed;

    public ScorePublisher(ITileSet tiles, VariableRegistry registry, DownstreamSettings settings, string topic, IRecordSource stored)
    {
        (this.registry, runner, groupings) = (registry, new QueryRunner(tiles, registry), settings.Queries());
        head = VersionedJson.Read<Head>(stored, HeadKey);
        sent = [.. Enumerable.Range(0, Shards).Select(shard =>
            head.Topic == topic ? VersionedJson.Read<Dictionary<string, Dictionary<string, long>>>(stored, shard + 1) : [])];
        changedShards.UnionWith(head.Topic is null || head.Topic == topic ? [] : Enumerable.Range(0, Shards));
        head.Topic = topic;
    }

    /// <summary>Why a grouping could not be scored in the last round.</summary>
    public List<string> Problems { get; } = [];

    public bool HasWork(long revision, DateTime now) => revision != confirmed || IsFullRoundDue(revision, now);

    public async Task<List<ScoreMessage>> PrepareAsync(DateTime now, CancellationToken cancellation)
    {
        var inventory = await runner.InventoryAsync(cancellation);
        var isFull = IsFullRoundDue(inventory.Revision, now);
        var (messages, current) = (new List<ScoreMessage>(), new HashSet<string>());

        // The wall clock keeps versions rising even after the store is restored from a backup.
        head.Version = Math.Max(head.Version + 1, new DateTimeOffset(now).ToUnixTimeMilliseconds());
        round.Clear();
        Problems.Clear();
        foreach (var (name, query) in groupings)
        {
            foreach (var subject in inventory.Subjects.Where(s => Wants(query.Models, s.Model) && Wants(query.Variables, s.Variable)
                && s.Model != query.Reference))
            {
                var (part, mark) =
                    (GroupRecords.PrefixOf(name, subject), ChangeMarks.Of(inventory, registry.Rules, subject, query.Reference));
                current.Add(part);
                try
                {
                    if (isFull || !marks.TryGetValue(part, out var last) || last != mark)
                    {
                        Compare(part, mark, await GroupRecords.MakeAsync(runner, registry, inventory, (name, query), subject, cancellation),
                            messages);
                    }
                }
                catch (QueryException refusal)
                {
                    Problems.Add($"The grouping '{name}' cannot be published. {refusal.Message}");
                }
            }
        }

        sent.SelectMany(shard => shard.Keys).Except(current).ToList().ForEach(part => Compare(part, 0, [], messages));
        (prepared, preparedFull) = (inventory.Revision, isFull ? (inventory.Revision, now) : lastFull);
        return messages;
    }

    /// <summary>Notes that the broker has every message of the round.</summary>
    public void Confirm()
    {
        foreach (var (part, (mark, hashes)) in round)
        {
            var shard = ShardOf(part);
            if (sent[shard].GetValueOrDefault(part)?.ContainsValue(Uncertain) ?? false)
            {
                changedShards.Add(shard);
            }

            (sent[shard][part], marks[part]) = (hashes, mark);
            if (hashes.Count == 0)
            {
                sent[shard].Remove(part);
            }
        }

        round.Clear();
        (confirmed, lastFull) = (prepared, preparedFull);
    }

    /// <summary>The records to save, in one transaction.</summary>
    public IReadOnlyList<StoredRecord> TakeChanges()
    {
        List<StoredRecord> records = [.. changedShards.Select(shard => VersionedJson.Write(shard + 1, sent[shard]))];
        changedShards.Clear();
        return records.Count == 0 ? [] : [.. records, VersionedJson.Write(HeadKey, head)];
    }

    private static bool Wants(string[] names, string name) => names.Length == 0 || names.Contains(name);

    private static long HashOf(byte[] bytes) => System.Buffers.Binary.BinaryPrimitives.ReadInt64LittleEndian(SHA256.HashData(bytes)) | 1;

    private static int ShardOf(string part) => (int)((ulong)HashOf(Encoding.UTF8.GetBytes(part)) / 2 % Shards);

    // The marks miss a changed station tag, and two exclusions that happen to cancel in the counts.
    private bool IsFullRoundDue(long revision, DateTime now) =>
        lastFull is not var (done, at) || (done != revision && now - at >= FullRound);

    private void Compare(string part, long mark, Dictionary<string, ScoreRecord> records, List<ScoreMessage> messages)
    {
        var (shard, count) = (ShardOf(part), messages.Count);
        var before = sent[shard].GetValueOrDefault(part) ?? [];
        var hashes = records.ToDictionary(entry => entry.Key, entry => HashOf(OutgoingJson.Write(entry.Value)));
        messages.AddRange(records.Where(entry => before.GetValueOrDefault(entry.Key) != hashes[entry.Key])
            .Select(entry => new ScoreMessage(entry.Key, OutgoingJson.Write(entry.Value with { Version = head.Version }))));
        messages.AddRange(before.Keys.Except(records.Keys).Select(key => new ScoreMessage(key, null)));
        foreach (var message in messages.Skip(count))
        {
            before[message.Key] = Uncertain;
            sent[shard][part] = before;
            changedShards.Add(shard);
        }

        marks.Remove(part);
        round[part] = (mark, hashes);
    }

    private sealed class Head
    {
        public string? Topic { get; set; }

        public long Version { get; set; }
    }
}
