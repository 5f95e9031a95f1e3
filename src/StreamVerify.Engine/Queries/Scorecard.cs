using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>
/// Says, for each group and score, whether a model is better or worse than its reference, allowing for the number of comparisons.
/// </summary>
public static class Scorecard
{
    public const string Name = "scorecard";

    public const string Caveat =
        "The verdicts hold together at the stated level for one look at a period fixed in advance. "
        + "Looking every day and stopping at the first verdict gives more false ones than that.";

    internal static readonly string[] Columns = ["threshold", "score", "difference", "lower", "upper", "skill", "n", "verdict", "note"];

    private const string DiffSuffix = "_diff";
    private const string SkillSuffix = "_skill";

    internal static Query Prepare(Query query)
    {
        if (query.Reference is null)
        {
            throw new QueryException(
                "reference: a scorecard compares with a reference. Add reference=persistence, climatology or a model.");
        }

        var scores = query.Scores.Select(name => ScoreCatalog.Find(name) is { } score && (score.Compares ?? name) is var plain
            && ScoreCatalog.Find(plain)!.Orientation != Orientation.None
                ? plain
                : throw new QueryException(
                    $"score: no value of {name} is better than another, so it has no place on a scorecard. Use one such as rmse or ets."));
        return query with { Scores = [.. scores.Distinct()], Confidence = query.Confidence ?? 0.95 };
    }

    internal static IEnumerable<object?[]> Rows(List<Group> groups, CancellationToken cancellation)
    {
        var requests = groups.Select(group => group.Series.Request).Distinct()
            .ToDictionary(request => request, request => request with { Confidence = null });
        var plain = groups.ConvertAll(group => Scorer.Score(requests[group.Series.Request], group.Sample));
        var comparisons = Math.Max(1, plain.Sum(rows => rows.Count(row => IsDifference(row) && row.Value is not null)));
        foreach (var (request, without) in requests.ToList())
        {
            string[] differences =
            [
                .. groups.Zip(plain)
                    .Where(g => g.First.Series.Request == request)
                    .SelectMany(g => g.Second)
                    .Where(IsDifference)
                    .Select(row => row.Score)
                    .Distinct(),
            ];
            requests[request] = differences.Length == 0 ? without : request with { Scores = differences, Comparisons = comparisons };
        }

        foreach (var (group, points) in groups.Zip(plain))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var row in Scorer.Score(requests[group.Series.Request], group.Sample).Where(IsDifference))
            {
                var score = row.Score[..^DiffSuffix.Length];
                var skill = points.FirstOrDefault(other => other.Score == score + SkillSuffix && other.Threshold == row.Threshold).Value;
                yield return
                [
                    .. group.Cells, row.Threshold, score, row.Value, row.Lower, row.Upper, skill, row.N,
                    Verdict(row, ScoreCatalog.Find(score)!.Orientation), row.Note,
                ];
            }
        }
    }

    private static bool IsDifference(ScoreRow row) => row.Score.EndsWith(DiffSuffix, StringComparison.Ordinal);

    // For a bias, the sign of the difference does not say which side is nearer to perfect.
    private static string? Verdict(ScoreRow row, Orientation orientation) =>
        row.Value is null ? null
        : !(row.Lower > 0 || row.Upper < 0) ? "not distinguishable"
        : orientation == Orientation.NearPerfectIsBetter ? "different"
        : row.Lower > 0 == (orientation == Orientation.HigherIsBetter) ? "better" : "worse";
}
