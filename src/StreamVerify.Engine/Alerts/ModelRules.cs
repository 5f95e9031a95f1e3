using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;
using static StreamVerify.Engine.Quality.Wording;

namespace StreamVerify.Engine.Alerts;

/// <summary>One rule on scores, for one model and variable that has pairs. It asks what any user could ask.</summary>
internal sealed class ModelRules(QueryRunner runner, Inventory inventory, AlertRule rule, Subject subject, CancellationToken cancellation)
{
    private const int DefaultMinN = 30;
    private const int UnsettledDays = 3;
    private const int FewestRuns = 5;
    private const double BadRunRatio = 2;
    private const double BadRunDeviations = 6;

    private readonly Query query = rule.ToQuery() with { Models = [subject.Model], Variables = [subject.Variable] };
    private readonly long newest = subject.Series.Newest!.Value;
    private readonly string? unit = inventory.Units.GetValueOrDefault(subject.Variable);

    private string Name => $"{subject.Model} {subject.Variable}";

    private string Fault => $"model\n{subject.Model}\n{subject.Variable}";

    /// <summary>One finding for each model, since a bad run is usually bad in many variables.</summary>
    public static Finding JoinBadRuns(IEnumerable<Finding> variables)
    {
        var all = variables.OrderBy(finding => finding.Variable, StringComparer.Ordinal).ToList();
        return all.Count == 1 ? all[0] : all[0] with
        {
            Variable = null,
            Summary = $"{all[0].Summary[..^1]}, with {List(all.Skip(1).Select(finding => finding.Variable!))} as bad.",
            Faults = [.. all.SelectMany(finding => finding.Faults)],
        };
    }

    /// <summary>
    /// The errors of rain and of directions swing with the weather, so the tests leave them alone unless a rule names them.
    /// </summary>
    public bool Applies(VariableRegistry registry) =>
        subject.Model != rule.Reference
        && ScoreCatalog.Applies(query.Scores[0], QueryPlan.RequestFor(subject, query, inventory, registry))
        && (rule.Kind is RuleKind.Score or RuleKind.Worse || rule.Variable.Count > 0
            || (subject.Wind is null
                && PhysicalRanges.QuantityOf(subject.Variable) is not (Quantity.Precipitation or Quantity.WindDirection)));

    public async Task<List<Finding>> BeyondLimitAsync() =>
    [
        .. from row in await AskAsync(query)
           where row.N >= (rule.MinN ?? DefaultMinN) && (row.Value > rule.Above || row.Value < rule.Below)
           let limit = row.Value > rule.Above
               ? $"above its limit of {Amount(rule.Above.Value, null)}" : $"below its limit of {Amount(rule.Below!.Value, null)}"
           select InWindow(
               row,
               $"{Name}{(row.Key is null ? "" : $" at {row.Key}")} has {ScoreOf(row)} {Amount(row.Value, ScoreUnit())}, {limit},",
               row.Key is null ? Links.OverTime(subject.Model, subject.Variable, rule.ScoreName, row.Threshold,
                   rule.Reference) : Links.Station(row.Key, subject.Variable)),
    ];

    /// <summary>Once it fires, half the significance keeps it firing, or it would flicker from day to day.</summary>
    public async Task<List<Finding>> WorseAsync(Func<string, bool> isFiring)
    {
        var sign = ScoreCatalog.Find(rule.ScoreName)?.Orientation == Orientation.HigherIsBetter ? -1 : 1;
        return
        [
            .. from row in await AskAsync(query)
               let finding = InWindow(
                   row,
                   $"{Name} is significantly worse than {rule.Reference}, by {Amount(Math.Abs(row.Value), ScoreUnit())} in {ScoreOf(row)},",
                   Links.Scorecard(subject.Model, rule.Reference!))
               where row.N >= (rule.MinN ?? DefaultMinN) && sign * row.Value > (row.Upper - row.Lower) / (isFiring(finding.Key) ? 4 : 2)
               select finding,
        ];
    }

    /// <summary>Tests the mean error of each whole day. The stored test lags by some days, which are tested afresh each time.</summary>
    public async Task<List<Finding>> ShiftedAsync(RuleMemory memory)
    {
        var key = $"{rule.Name}\n{subject.Model}\n{subject.Variable}\n{IdOf([.. rule.Lead, "", .. rule.Station])}";
        var end = Days.Start(Days.Of(newest));
        var (settled, start) = (end - UnsettledDays * Days.Seconds, end - RuleMemory.LearningDays * Days.Seconds);
        var bias = memory.Models.GetValueOrDefault(key) is { } known && known.Settled >= start && known.Settled <= settled
            ? known
            : new ModelBias(subject.Variable, start, new ShiftTest());
        var days = (await AskAsync(query with
        {
            Selection = query.Selection with { From = bias.Settled, To = end },
            Window = null,
            By = [new(GroupBy.Day, "day")],
            Scores = ["me", "rmse"],
        })).Where(row => row.N >= (rule.MinN ?? 1)).Chunk(2).ToLookup(day => day[0].Time < settled);

        // Over many stations the mean error is so steady that a trifling shift would be significant.
        static void Feed(ShiftTest test, IEnumerable<Row[]> days) =>
            days.ToList().ForEach(day => test.Add(day[0].Time, day[0].Value, 0.2 * day[1].Value));
        Feed(bias.Test, days[true]);
        memory.HasChanged |= bias.Settled != settled;
        memory.Models[key] = bias with { Settled = settled };
        var test = bias.Test.Copy();
        Feed(test, days[false]);
        var summary = $"{Name} has forecast {Amount(Math.Abs(test.Shift), unit)} {(test.Shift > 0 ? "higher" : "lower")} than usual "
            + $"against the observations since {Moment(test.Since)}.";
        return test.Sign == 0
            ? [] : [About(test.Since, summary, Links.OverTime(subject.Model, subject.Variable, "me")) with { Faults = [Fault] }];
    }

    /// <summary>Sets each run of the last two days against the others of the week.</summary>
    public async Task<List<Finding>> BadRunAsync()
    {
        var byRun = query with { By = [new(GroupBy.Issued, "issued")] };
        var runs = (await AskAsync(byRun)).FindAll(run => run.N >= (rule.MinN ?? DefaultMinN));
        var usual = Robust.MedianOf(runs.Select(run => run.Value));
        var scatter = Robust.MadToSd * Robust.MedianOf(runs.Select(run => Math.Abs(run.Value - usual)));
        var limit = Math.Max(BadRunRatio * usual, usual + BadRunDeviations * scatter);
        var suspects = runs.FindAll(run => run.Time >= newest - 2 * Days.Seconds && run.Value > limit);
        if (runs.Count <= FewestRuns || suspects.Count == 0)
        {
            return [];
        }

        // One wild report raises the rmse too, but not the median error, which costs more and so comes second.
        var medians = (await AskAsync(byRun with { Scores = ["mad"] })).ToDictionary(run => run.Time, run => run.Value);
        var bad = suspects.Find(run => medians.GetValueOrDefault(run.Time) > BadRunRatio * Robust.MedianOf(medians.Values));
        return bad is null ? [] :
        [
            About(
                bad.Time,
                $"{Name} has an rmse of {Amount(bad.Value, unit)} in its run of {Moment(bad.Time)}, against a usual {Amount(usual, unit)}.",
                Links.OverTime(subject.Model, subject.Variable, "rmse")) with { Subject = subject.Model, Faults = [Fault] },
        ];
    }

    private string? ScoreUnit() => subject.Wind is null && ScoreCatalog.Find(rule.ScoreName)?.UnitPower == 1 ? unit : null;

    private string ScoreOf(Row row) => row.Threshold is null ? rule.ScoreName : $"{rule.ScoreName} ({row.Threshold})";

    private Finding About(long since, string summary, string link) =>
        new(rule, since, summary, link)
        {
            Subject = $"{subject.Model}\n{subject.Variable}",
            Model = subject.Model,
            Variable = subject.Variable,
        };

    private Finding InWindow(Row row, string what, string link)
    {
        var since = newest - query.Window!.Value;
        return About(since, $"{what} over the {row.N} pairs since {Moment(since)}.", link) with
        {
            Subject = $"{subject.Model}\n{subject.Variable}\n{row.Threshold}\n{row.Key}",
            Station = row.Key ?? (rule.Station is [var only] ? only : null),
        };
    }

    /// <summary>The rows whose score is defined.</summary>
    private async Task<List<Row>> AskAsync(Query asked) =>
    [
        .. from row in (await runner.ScoresAsync(asked, cancellation)).Rows
           where row[^5] is double
           select new Row(
               asked.By.Length == 0 ? null : (string?)row[2],
               row[^7] is string { Length: > 0 } threshold ? threshold : null,
               (double)row[^5]!,
               (double?)row[^4],
               (double?)row[^3],
               (long)row[^2]!),
    ];

    private sealed record Row(string? Key, string? Threshold, double Value, double? Lower, double? Upper, long N)
    {
        public long Time => Times.TryParse(Key, out var time, out var reason) ? time : throw new InvalidOperationException(reason);
    }
}
