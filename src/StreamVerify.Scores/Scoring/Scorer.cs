namespace StreamVerify.Scores;

/// <param name="Threshold">Empty, an event such as ">=1", or the category, level, rank, interval or cost/loss ratio of the row.</param>
/// <param name="Score">The name that was asked for.</param>
/// <param name="Value">Null when undefined; never NaN, infinite or negative zero.</param>
/// <param name="Lower">The lower end of the confidence interval.</param>
/// <param name="Upper">The upper end of the confidence interval.</param>
/// <param name="N">The number of cases behind the value.</param>
/// <param name="Note">Why the value or the interval is missing, or a remark on it.</param>
public readonly record struct ScoreRow(string Threshold, string Score, double? Value, double? Lower, double? Upper, long N, string? Note);

public static class Scorer
{
    [ThreadStatic]
    private static (List<Estimate> Estimates, List<ScoreSheet.Line> Owners)? scratch;

    /// <summary>
    /// The scores without a threshold come first, then those of each event from the lowest; within these, in the order asked.
    /// </summary>
    public static IReadOnlyList<ScoreRow> Score(ScoreRequest request, Sample sample)
    {
        var sheet = ScoreSheet.Of(request);
        sample.Require(sheet.Plan);
        var (estimates, owners) = scratch ??= ([], []);
        estimates.Clear();
        owners.Clear();
        sheet.Evaluate(sample.Total(), sheet.Lines, estimates, owners);
        var rows = new ScoreRow[estimates.Count];
        for (var i = 0; i < rows.Length; i++)
        {
            var (estimate, line) = (estimates[i], owners[i]);
            var threshold =
                estimate.Label == "" ? line.Threshold : line.Threshold == "" ? estimate.Label : $"{line.Threshold} {estimate.Label}";
            var note = estimate.Note ?? (estimate.IsDefined ? null : "undefined for this sample");

            // Adding zero turns −0 into 0.
            rows[i] = new(threshold, line.Score.Name, estimate.IsDefined ? estimate.Value + 0.0 : null, null, null, estimate.N ?? 0, note);
        }

        if (request.Confidence is not null)
        {
            new Intervals(request, sheet, sample).Fill(rows, estimates, owners);
        }

        return rows;
    }
}
