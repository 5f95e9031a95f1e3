using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Downstream;

/// <summary>Makes the records of one grouping, model and variable.</summary>
internal static class GroupRecords
{
    public const int MaxGroups = 200_000;

    private static readonly string[] Counts = ["hits", "false_alarms", "misses", "correct_negatives"];

    /// <summary>Scores that are means over cases, or roots of such means, and the sum that each gives.</summary>
    private static readonly Dictionary<string, (string Sum, bool IsRoot)> Means = new()
    {
        ["forecast_mean"] = ("forecast", false),
        ["observed_mean"] = ("observed", false),
        ["me"] = ("error", false),
        ["mae"] = ("absolute_error", false),
        ["rmse"] = ("squared_error", true),
        ["forecast_sd"] = ("forecast_squared_deviation", true),
        ["observed_sd"] = ("observed_squared_deviation", true),
        ["vector_rmse"] = ("squared_vector_error", true),
        ["crps"] = ("crps", false),
        ["spread"] = ("member_variance", true),
        ["brier"] = ("brier", false),
        ["brier_multi"] = ("brier_multi", false),
        ["rps"] = ("rps", false),
        ["quantile_score"] = ("quantile_score", false),
        ["coverage"] = ("covered", false),
        ["accuracy"] = ("correct", false),
    };

    public static string PrefixOf(string grouping, Subject subject) =>
        string.Join('/', new[] { grouping, subject.Model, subject.Variable }.Select(Uri.EscapeDataString));

    /// <summary>By key, with version 0.</summary>
    public static async Task<Dictionary<string, ScoreRecord>> MakeAsync(
        QueryRunner runner, VariableRegistry registry, Inventory inventory, (string Name,
            Query Query) grouping, Subject subject, CancellationToken cancellation)
    {
        var query = grouping.Query with { Models = [subject.Model], Variables = [subject.Variable] };
        var request = QueryPlan.RequestFor(subject, query, inventory, registry);
        var shown = (query.Scores.Length > 0 ? query.Scores : ScoreCatalog.Defaults(request))
            .Where(name => ScoreCatalog.Applies(name, request)).ToArray();
        if (shown.Length == 0)
        {
            return [];
        }

        var summed = Means.Keys.Concat(Counts).Where(name => ScoreCatalog.Applies(name, request));
        var (plan, groups) = await runner.GatherAsync(query with { Scores = [.. shown.Union(summed)] }, null, cancellation);
        if (groups.Count > MaxGroups)
        {
            throw new QueryException($"It has more than {MaxGroups} groups for one model and variable. Group by fewer keys.");
        }

        var records = new Dictionary<string, ScoreRecord>();
        foreach (var group in groups)
        {
            var rows = Scorer.Score(group.Series.Request, group.Sample);
            var cells = query.By.Zip(group.Key, (column, part) => KeyValuePair.Create(column.Name, part.Cell)).ToList();
            var key = PrefixOf(grouping.Name, subject) + string.Concat(
                cells.Select(cell => $"/{Uri.EscapeDataString(cell.Key)}={Uri.EscapeDataString($"{cell.Value}")}"));
            records[key] = new ScoreRecord
            {
                Grouping = grouping.Name,
                Model = subject.Model,
                Variable = subject.Variable,
                Unit = inventory.Units.GetValueOrDefault(subject.Variable),
                Group = cells.ToDictionary(),
                From = plan.Selection.From is { } from ? Wording.DateOf(from) : null,
                To = plan.Selection.To is { } to ? Wording.DateOf(to) : null,
                Scores = [.. rows.Where(row => shown.Contains(row.Score))
                    .Select(row => new GroupScore(ThresholdOf(row), row.Score, row.Value, row.Lower, row.Upper, row.N, row.Note))],
                Summaries = [.. rows.Select(SumOf).OfType<GroupSum>()],
            };
        }

        return records;
    }

    private static string? ThresholdOf(ScoreRow row) => row.Threshold == "" ? null : row.Threshold;

    private static GroupSum? SumOf(ScoreRow row) =>
        row.Value is not { } value || row.N == 0 ? null
        : Counts.Contains(row.Score) ? new(ThresholdOf(row), row.Score, value, row.N)
        : Means.TryGetValue(row.Score, out var mean) ? new(ThresholdOf(row), mean.Sum, row.N * (mean.IsRoot ? value * value : value), row.N)
        : null;
}
