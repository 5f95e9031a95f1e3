using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Alerts;

/// <summary>Sends exclusions to the tiles, and completes when they are durable.</summary>
public delegate Task SendExclusions(IReadOnlyList<Exclusion> exclusions, CancellationToken cancellation);

/// <summary>Runs the rules and the policy, each only on the series that have changed since it last ran on them.</summary>
internal sealed class Evaluator(ITileSet tiles, VariableRegistry registry, MonitorPlan plan, RuleMemory memory, SendExclusions send)
{
    /// <summary>No findings, because the rule has nothing to say about such a forecast.</summary>
    private static readonly List<Finding> Unsuited = [];

    private readonly QueryRunner runner = new(tiles, registry);
    private readonly Inspector inspector = new(tiles, registry, plan.Quality);
    private readonly Dictionary<string, PolicySweep> sweeps = [];
    private readonly Dictionary<Job, Outcome> outcomes = [];
    private Network? network;

    /// <summary>Null until every rule has run once.</summary>
    public List<Finding>? Findings { get; private set; }

    /// <summary>Why a rule could not run.</summary>
    public List<string> Problems { get; private set; } = [];

    public bool IsSweeping => sweeps.Values.Any(sweep => sweep.HasWork);

    public void Relearn(string variable)
    {
        memory.Forget(variable);
        sweeps.GetValueOrDefault(variable)?.Repeat();
        outcomes.Keys.Where(job => job.Variable == variable).ToList().ForEach(job => outcomes.Remove(job));
    }

    public async Task EvaluateAsync(Inventory inventory, FeedWatch feeds, Func<string, bool> isFiring, CancellationToken cancellation)
    {
        var (current, problems, clock) = (new List<Job>(), new List<string>(), feeds.Clock);
        async Task RunAsync(Job job, long mark, Func<Task<List<Finding>>> work)
        {
            current.Add(job);
            try
            {
                outcomes[job] = outcomes.GetValueOrDefault(job) is { } last && last.Mark == mark ? last : new(mark, await work(), null);
            }
            catch (QueryException refusal)
            {
                var what = job.Rule is null ? "Quality control" : $"The rule '{job.Rule}'";
                outcomes[job] = new(
                    mark, outcomes.GetValueOrDefault(job)?.Findings ?? [], $"{what} cannot run on '{job.Variable}'. {refusal.Message}");
            }
        }

        var list = await Network.ListAsync(tiles, cancellation);
        var stations = network = new Network(list, plan.Quality.NeighbourKilometres, network);
        var layout = list.Stations.Aggregate(0L, (sum, s) => sum + HashCode.Combine(s.Station, s.Lat, s.Lon))
            + list.Exclusions.Aggregate(0L, (sum, exclusion) => sum + exclusion.GetHashCode());
        var observed = feeds.Feeds.Where(feed => feed.Model is null && inventory.Observations(feed.Key.Variable) is not null).ToList();
        sweeps.Keys.Except(observed.Select(feed => feed.Key.Variable)).ToList().ForEach(variable => sweeps.Remove(variable));
        foreach (var feed in observed)
        {
            var (variable, isLive) = (feed.Key.Variable, clock - feed.Newest < FeedRules.Retired);
            var sources = inventory.Subjects.Where(s => s.Variable == variable).Select(s => s.Series)
                .Append(inventory.Observations(variable));
            var mark = ChangeMarks.Combine(sources) + layout + feed.Newest + (isLive ? 0 : 1);
            await RunAsync(new(null, null, variable), mark, () => CheckAsync(inventory, stations, feed, isLive, cancellation));
            try
            {
                sweeps.TryAdd(variable, new PolicySweep(inspector, plan.Quality, variable));
                await send(await sweeps[variable].StepAsync(inventory, stations, WindowStart(feed), cancellation), cancellation);
            }
            catch (QueryException refusal)
            {
                sweeps.Remove(variable);
                problems.Add($"The policy cannot be applied to the history of '{variable}'. {refusal.Message}");
            }
        }

        var live = inventory.Subjects.Where(subject => clock - subject.Series.Newest < FeedRules.Retired).ToList();
        foreach (var rule in plan.Rules
            .Where(rule => rule.Kind is RuleKind.Score or RuleKind.Worse or RuleKind.ModelBias or RuleKind.BadRun))
        {
            var suited = 0;
            foreach (var subject in live.Where(subject => rule.Covers(subject.Model, subject.Variable)))
            {
                var job = new Job(rule.Name, subject.Model, subject.Variable);
                await RunAsync(job, ChangeMarks.Of(inventory, registry.Rules, subject, rule.Reference), () =>
                    JudgeAsync(inventory, rule, subject, isFiring, cancellation));
                suited += ReferenceEquals(outcomes[job].Findings, Unsuited) ? 0 : 1;
            }

            if (suited == 0 && live.Count > 0 && rule.Kind is RuleKind.Score or RuleKind.Worse)
            {
                problems.Add(
                    $"The rule '{rule.Name}' applies to no forecast that has pairs. Check its model, variable, score and threshold.");
            }
        }

        outcomes.Keys.Except(current).ToList().ForEach(job => outcomes.Remove(job));
        Problems = [.. problems, .. outcomes.Values.Select(outcome => outcome.Problem).OfType<string>()];
        Findings =
        [
            .. plan.Rules.Where(rule => rule.Kind == RuleKind.Late).SelectMany(rule => FeedRules.Late(rule, feeds)),
            .. outcomes.Values.SelectMany(outcome => outcome.Findings).GroupBy(finding => finding.Key)
                .Select(same => same.First().Rule.Kind switch
            {
                RuleKind.Silent => StationRules.JoinSilent(same, stations),
                RuleKind.BadRun => ModelRules.JoinBadRuns(same),
                _ => same.First(),
            }),
        ];
    }

    private long WindowStart(Feed feed) => Days.Start(Days.Of(feed.Newest - (long)plan.Quality.Window.TotalSeconds));

    private async Task<List<Finding>> JudgeAsync(
        Inventory inventory, AlertRule rule, Subject subject, Func<string, bool> isFiring, CancellationToken cancellation)
    {
        var judge = new ModelRules(runner, inventory, rule, subject, cancellation);
        return !judge.Applies(registry) ? Unsuited : await (rule.Kind switch
        {
            RuleKind.Score => judge.BeyondLimitAsync(),
            RuleKind.Worse => judge.WorseAsync(isFiring),
            RuleKind.ModelBias => judge.ShiftedAsync(memory),
            _ => judge.BadRunAsync(),
        });
    }

    private async Task<List<Finding>> CheckAsync(
        Inventory inventory, Network stations, Feed feed, bool isLive, CancellationToken cancellation)
    {
        var (variable, from, to) = (feed.Key.Variable, WindowStart(feed), Days.Start(Days.Of(feed.Newest) + 1));
        var span = inspector.Span(inventory, variable, from, to);
        var inspection = await inspector.InspectAsync(stations, span, cancellation);
        var flags = inspection.Sheet.Tracks.Keys
            .Select(station => KeyValuePair.Create(station, inspection.Checks.FlagsOf(station, from, to)))
            .Where(entry => entry.Value.Count > 0).ToDictionary();
        await send(
            [.. flags.Keys.Union(stations.Exclusions.Select(all => all.Key))
                .SelectMany(station => ExclusionPolicy.Changes(inspection, station, flags.GetValueOrDefault(station) ?? [], from, to))],
            cancellation);

        var (judge, findings) = (new StationRules(tiles, inventory, memory, inspection, feed.Newest), new List<Finding>());
        StationBiases? biases = null;
        foreach (var rule in plan.Rules.Where(rule => isLive && rule.Covers(null, variable)))
        {
            findings.AddRange(rule.Kind switch
            {
                RuleKind.Flags => judge.Flagged(rule, flags),
                RuleKind.Silent => judge.Silent(rule),
                RuleKind.StationBias when judge.IsTestedBy(rule) =>
                    (biases ??= await judge.TestAsync(span.Models, cancellation)) is { } tested ? judge.Shifted(rule, tested) : [],
                _ => [],
            });
        }

        return findings;
    }

    /// <summary>A rule on one model and variable or, with neither rule nor model, all that is done with a variable's reports.</summary>
    private readonly record struct Job(string? Rule, string? Model, string Variable);

    private sealed record Outcome(long Mark, List<Finding> Findings, string? Problem);
}
