using StreamVerify.Contracts;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Engine.Alerts;

/// <summary>What the monitor is to do.</summary>
/// <param name="Rules">From <see cref="AlertRule.InForce"/>.</param>
/// <param name="Quality">The checks and the policy.</param>
/// <param name="Hold">How long a finding must stand to fire, and be gone to resolve.</param>
/// <param name="Destinations">Where alerts go.</param>
/// <param name="PublicUrl">What links start with.</param>
public sealed record MonitorPlan(
    IReadOnlyList<AlertRule> Rules, QualitySettings Quality, TimeSpan Hold, IReadOnlyList<Destination> Destinations, string? PublicUrl);

/// <summary>
/// All of monitoring but its timing and its wires. For one caller at a time, who gives it the wall clock's time in UTC,
/// and saves <see cref="TakeChanges"/> before showing or delivering anything.
/// </summary>
public sealed class AlertMonitor
{
    private const long BookKey = 1;
    private const long MemoryKey = 2;
    private const long ArrivalsKey = 3;

    private readonly MonitorPlan plan;
    private readonly BookState state;
    private readonly RuleMemory memory;
    private readonly Dictionary<string, Arrival> arrivals;
    private readonly AlertBook book;
    private readonly Evaluator evaluator;
    private readonly BackfillGuard guard;
    private bool arrivalsChanged;
    private long? evaluated;

    public AlertMonitor(ITileSet tiles, VariableRegistry registry, MonitorPlan plan, IRecordSource stored, SendExclusions send)
    {
        this.plan = plan;
        state = VersionedJson.Read<BookState>(stored, BookKey);
        memory = VersionedJson.Read<RuleMemory>(stored, MemoryKey);
        arrivals = VersionedJson.Read<Dictionary<string, Arrival>>(stored, ArrivalsKey);
        state.Outbox.Queues.Keys.Except(plan.Destinations.Select(destination => destination.Name)).ToList()
            .ForEach(name => state.Outbox.Queues.Remove(name));
        (book, guard, Feeds) = (new AlertBook(state, plan), new BackfillGuard(2 * plan.Hold), new FeedWatch(tiles, plan.Rules, arrivals));
        evaluator = new Evaluator(tiles, registry, plan, memory, (changes, cancellation) => changes.Count == 0
            ? Task.CompletedTask : send(changes, cancellation));
    }

    public FeedWatch Feeds { get; }

    /// <summary>Critical ones first, then the newest.</summary>
    public IReadOnlyList<AlertRecord> Firing =>
    [
        .. state.Open.Values.Select(alert => alert.Record)
            .OrderByDescending(alert => alert.Severity == OutgoingJson.NameOf(Severity.Critical))
            .ThenByDescending(alert => alert.FiredAt).ThenBy(alert => alert.Id, StringComparer.Ordinal),
    ];

    /// <summary>The firing alerts that the webhooks have been told of.</summary>
    public IEnumerable<AlertRecord> Announced => state.Open.Values.Where(alert => alert.Announced).Select(alert => alert.Record);

    public IReadOnlyList<AlertRecord> Resolved => state.Resolved;

    /// <summary>What an operator should know: rules that cannot run, and notices that were lost.</summary>
    public IEnumerable<string> Problems => evaluator.Problems.Concat(book.Overflowed.Select(name =>
        $"More than {Outbox.MaxWaiting} notices have waited for {name}, and the oldest were dropped."));

    /// <summary>Notes what has arrived. It asks no tile, and is to be called at every tick.</summary>
    public void Observe(Inventory inventory, DateTime now)
    {
        arrivalsChanged |= Feeds.NoteArrivals(inventory, SecondsOf(now));
        guard.Observe(inventory, now);
        foreach (var variable in guard.TakeRewritten(now))
        {
            evaluator.Relearn(variable);
            evaluated = null;
        }
    }

    /// <summary>Whether there is anything to evaluate, and no back-fill in the way.</summary>
    public bool HasWork(Inventory inventory, DateTime now) =>
        !guard.Holds(now) && (evaluated != inventory.Revision || evaluator.IsSweeping);

    /// <summary>Whether an alert is about to fire or resolve, which deserves a second look at the data.</summary>
    public bool IsDue(DateTime now) => book.IsDue(now);

    public async Task EvaluateAsync(Inventory inventory, CancellationToken cancellation)
    {
        await Feeds.RefreshAsync(inventory, cancellation);
        await evaluator.EvaluateAsync(inventory, Feeds, book.IsFiring, cancellation);
        evaluated = inventory.Revision;
    }

    /// <summary>Fires and resolves alerts by the last evaluation.</summary>
    public void Decide(IReadOnlyList<Silence> silences, DateTime now)
    {
        if (evaluator.Findings is { } findings && evaluated is not null && !guard.Holds(now))
        {
            var stopped = plan.Rules.Where(rule => rule.Kind == RuleKind.Stopped)
                .SelectMany(rule => FeedRules.Stopped(rule, Feeds, SecondsOf(now)));
            book.Reconcile(findings.Concat(stopped), silences, now);
        }
    }

    /// <summary>The notices that a destination has yet to acknowledge, oldest first.</summary>
    public IReadOnlyList<AlertRecord> Waiting(Destination destination) => state.Outbox.Queues.GetValueOrDefault(destination.Name) ?? [];

    public void Acknowledge(Destination destination, AlertRecord notice) =>
        book.HasChanged |= state.Outbox.Queues.GetValueOrDefault(destination.Name)?.Remove(notice) ?? false;

    /// <summary>The records to save, in one transaction.</summary>
    public IReadOnlyList<StoredRecord> TakeChanges()
    {
        StoredRecord?[] records =
        [
            book.HasChanged ? VersionedJson.Write(BookKey, state) : null,
            memory.HasChanged ? VersionedJson.Write(MemoryKey, memory) : null,
            arrivalsChanged ? VersionedJson.Write(ArrivalsKey, arrivals) : null,
        ];
        book.HasChanged = memory.HasChanged = arrivalsChanged = false;
        return [.. records.OfType<StoredRecord>()];
    }

    private static long SecondsOf(DateTime time) => new DateTimeOffset(time).ToUnixTimeSeconds();
}
