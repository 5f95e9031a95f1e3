using StreamVerify.Contracts;
using static StreamVerify.Engine.Quality.Wording;

namespace StreamVerify.Engine.Alerts;

/// <summary>A firing alert.</summary>
/// <param name="Record">As users see it.</param>
/// <param name="Covers">The keys of the findings that it stands for.</param>
/// <param name="Faults">What those findings blame.</param>
/// <param name="Announced">Whether the webhooks have been told, which a silence delays.</param>
internal sealed record OpenAlert(AlertRecord Record, string[] Covers, string[] Faults, bool Announced);

/// <summary>The stored part of the book. One record holds it all, so an alert and its notices are saved together or not at all.</summary>
internal sealed class BookState
{
    public Dictionary<string, OpenAlert> Open { get; init; } = [];

    /// <summary>The latest first.</summary>
    public List<AlertRecord> Resolved { get; init; } = [];

    /// <summary>How many alerts have ever fired.</summary>
    public long Fired { get; set; }

    public Outbox Outbox { get; init; } = new();
}

/// <summary>Turns findings into alerts that fire once and resolve once.</summary>
internal sealed class AlertBook(BookState state, MonitorPlan plan)
{
    /// <summary>More new findings of one rule than this, at one time, make a single alert.</summary>
    public const int MaxAtOnce = 5;

    /// <summary>Beyond this many alerts of one rule, further findings join that single alert too.</summary>
    public const int MaxPerRule = 20;

    public const int MaxResolved = 500;

    private Dictionary<string, DateTime> appeared = [];
    private Dictionary<string, DateTime> vanished = [];
    private HashSet<string> covered = [.. state.Open.Values.SelectMany(alert => alert.Covers)];

    public bool HasChanged { get; set; }

    public HashSet<string> Overflowed { get; } = [];

    public bool IsFiring(string findingKey) => covered.Contains(findingKey);

    /// <summary>Whether an alert is about to fire or resolve.</summary>
    public bool IsDue(DateTime now) => appeared.Values.Concat(vanished.Values).Any(since => now - since >= plan.Hold);

    public void Reconcile(IEnumerable<Finding> findings, IReadOnlyList<Silence> silences, DateTime now)
    {
        var (wasAppeared, wasVanished) = (appeared, vanished);
        (appeared, vanished) = ([], []);
        var byRule = findings.OrderBy(finding => finding.Key, StringComparer.Ordinal).ToLookup(finding => finding.Rule.Name);
        var standing = new HashSet<string>();

        // Of two rules that notice one fault, the more severe and then the more definite speaks.
        foreach (var rule in plan.Rules.OrderByDescending(rule => rule.Severity).ThenBy(rule => rule.Kind != RuleKind.Flags))
        {
            var known = KnownFaults(rule);
            var fresh = byRule[rule.Name].Where(finding => !covered.Contains(finding.Key)
                && !(finding.Faults.Length > 0 && finding.Faults.All(known.Contains))).ToList();
            fresh.ForEach(finding => appeared[finding.Key] = wasAppeared.GetValueOrDefault(finding.Key, now));
            var ripe = fresh.FindAll(finding => now - appeared[finding.Key] >= plan.Hold);
            var alone = state.Open.Values.Count(alert => alert.Record.Rule == rule.Name);
            var isCrowd = ripe.Count > 0 && (fresh.Count > MaxAtOnce || alone + ripe.Count > MaxPerRule);
            var admitted = isCrowd ? fresh : ripe;
            admitted.ForEach(finding => appeared.Remove(finding.Key));

            var members = (state.Open.GetValueOrDefault(rule.Name!)?.Covers ?? [])
                .Concat(isCrowd ? fresh.Select(finding => finding.Key) : []).ToHashSet();
            var crowd = byRule[rule.Name].Where(finding => members.Contains(finding.Key)).ToList();
            foreach (var finding in byRule[rule.Name]
                .Where(finding => state.Open.ContainsKey(finding.Key))
                .Concat(isCrowd ? [] : ripe)
                .ToList())
            {
                Stand(finding.Key, finding, [finding.Key], silences, now);
                standing.Add(finding.Key);
            }

            if (crowd.Count > 0)
            {
                // A member that has gone is remembered through the hold, so that it does not return as an alert of its own.
                var gone = members.Except(crowd.Select(finding => finding.Key)).Where(key => !HasLapsed(key, wasVanished, now));
                Stand(rule.Name!, Summarise(crowd), [.. crowd.Select(finding => finding.Key).Concat(gone).Order(StringComparer.Ordinal)],
                    silences, now);
                standing.Add(rule.Name!);
            }
        }

        foreach (var key in state.Open.Keys.Except(standing).Where(key => HasLapsed(key, wasVanished, now)).ToList())
        {
            Resolve(key, silences, now);
        }

        foreach (var (key, alert) in state.Open
            .Where(open => !open.Value.Announced && !silences.Any(s => s.Covers(open.Value.Record))).ToList())
        {
            state.Open[key] = alert with { Announced = true };
            Post(alert.Record, toPeople: true);
        }

        covered = [.. state.Open.Values.SelectMany(alert => alert.Covers)];
    }

    private static Finding Summarise(List<Finding> crowd)
    {
        static string? Common(IEnumerable<string?> names) => names.Distinct().ToList() is [var only] ? only : null;
        var first = crowd.MinBy(finding => finding.Since)!;
        var names = crowd.Select(finding => finding.Station ?? $"{finding.Model} {finding.Variable}".Trim()).Where(name => name != "")
            .Distinct().ToList();
        return first with
        {
            Summary = crowd.Count == 1
                ? first.Summary
                : $"{names.Count} {(first.Station is null ? "forecast" : "station")}{(names.Count == 1 ? " is" : "s are")} affected "
                    + $"together ({List(names)}); "
                    + $"for example, {first.Summary}",
            Model = Common(crowd.Select(finding => finding.Model)),
            Variable = Common(crowd.Select(finding => finding.Variable)),
            Station = null,
            Faults = [.. crowd.SelectMany(finding => finding.Faults)],
        };
    }

    private static DateTime Whole(DateTime time) => DateOf(new DateTimeOffset(time).ToUnixTimeSeconds());

    private HashSet<string> KnownFaults(AlertRule rule) =>
    [
        .. state.Open.Values.Where(alert => alert.Record.Kind != OutgoingJson.NameOf(rule.Kind!.Value))
            .Where(alert => rule.Severity == Severity.Warning || alert.Record.Severity == OutgoingJson.NameOf(Severity.Critical))
            .SelectMany(alert => alert.Faults),
    ];

    private bool HasLapsed(string key, Dictionary<string, DateTime> wasVanished, DateTime now)
    {
        var since = wasVanished.GetValueOrDefault(key, now);
        return now - since >= plan.Hold || !vanished.TryAdd(key, since);
    }

    private void Stand(string key, Finding finding, string[] covers, IReadOnlyList<Silence> silences, DateTime now)
    {
        if (state.Open.TryGetValue(key, out var open))
        {
            // Only the wording follows the fault: receivers tell alerts apart by the other fields.
            HasChanged |= open.Record.Summary != finding.Summary || !open.Covers.SequenceEqual(covers);
            state.Open[key] =
                open with { Record = open.Record with { Summary = finding.Summary }, Covers = covers, Faults = finding.Faults };
            return;
        }

        var record = new AlertRecord
        {
            Id = IdOf(key, finding.Since, state.Fired++),
            Rule = finding.Rule.Name!,
            Kind = OutgoingJson.NameOf(finding.Rule.Kind!.Value),
            Severity = OutgoingJson.NameOf(finding.Rule.Severity),
            State = AlertRecord.Firing,
            Summary = finding.Summary,
            Since = DateOf(finding.Since),
            FiredAt = Whole(now),
            Model = finding.Model,
            Variable = finding.Variable,
            Station = finding.Station,
            Link = plan.PublicUrl?.TrimEnd('/') + finding.Link,
        };
        state.Open[key] = new OpenAlert(record, covers, finding.Faults, Announced: false);
        Post(record with { Silenced = silences.Any(silence => silence.Covers(record)) }, toPeople: false);
    }

    private void Resolve(string key, IReadOnlyList<Silence> silences, DateTime now)
    {
        state.Open.Remove(key, out var alert);
        var record = alert!.Record with
        {
            State = AlertRecord.Resolved,
            ResolvedAt = Whole(now),
            Silenced = silences.Any(silence => silence.Covers(alert.Record)),
        };
        state.Resolved.Insert(0, record);
        state.Resolved.RemoveRange(Math.Min(MaxResolved, state.Resolved.Count), Math.Max(0, state.Resolved.Count - MaxResolved));
        Post(record, toPeople: false);
        if (alert.Announced)
        {
            Post(record, toPeople: true);
        }
    }

    private void Post(AlertRecord notice, bool toPeople)
    {
        Overflowed.UnionWith(state.Outbox.Add(notice, plan.Destinations.Where(destination => destination.HeedsSilences == toPeople)));
        HasChanged = true;
    }
}
