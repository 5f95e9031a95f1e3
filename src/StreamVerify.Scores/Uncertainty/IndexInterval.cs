namespace StreamVerify.Scores;

/// <summary>The interval of a summary index. All terms are resampled on the same days, which keeps the correlation between them.</summary>
internal static class IndexInterval
{
    public static ScoreRow Add(ScoreRow index, IndexTerm[] terms)
    {
        var sources = Array.ConvertAll(
            terms, term => (Sheet: ScoreSheet.Of(term.Source!.Value.Request), Days: term.Source.Value.Sample.Filled().ToDictionary()));
        var fewest = sources.Min(source => source.Days.Count);
        if (fewest < Intervals.MinDays)
        {
            return index with { Note = Intervals.TooFewDays(fewest) };
        }

        int[] days = [.. sources.SelectMany(source => source.Days.Keys).Distinct().Order()];
        var subsample = terms.Zip(sources).Any(term => term.Second.Sheet.Plan.KeepsPairs && term.First.N > Intervals.MaxBootstrapPairs);
        var blocks = Array.ConvertAll(sources, source =>
            new DayBlocks(Array.ConvertAll(days, day => source.Days.GetValueOrDefault(day) ?? new(source.Sheet.Plan)), source.Sheet.Plan));
        var skills = blocks.Select(
            (own, i) =>
                (subsample ? own.Subsamples() : own.Bootstrap()).Select(resample => Skill(sources[i].Sheet, resample)).ToArray()).ToArray();
        var weight = terms.Sum(term => term.Weight);
        var values = Enumerable.Range(0, skills[0].Length)
            .Select(resample => terms.Select((term, i) => term.Weight * skills[i][resample]).Sum() / weight)
            .Where(double.IsFinite)
            .ToArray();
        if (values.Length < (1 - Intervals.MaxUndefinedShare) * skills[0].Length)
        {
            return index with { Note = Intervals.Unsteady };
        }

        var mean = values.Average();
        var variance =
            values.Average(value => (value - mean) * (value - mean)) * (subsample ? blocks[0].SubsampleFactor : blocks[0].BootstrapFactor);
        var margin =
            StudentT.TwoSidedQuantile(terms[0].Source!.Value.Request.Confidence!.Value, blocks[0].DegreesOfFreedom) * Math.Sqrt(variance);
        return index with { Lower = index.Value - margin, Upper = index.Value + margin };
    }

    private static double Skill(ScoreSheet sheet, Evidence resample)
    {
        List<Estimate> estimates = [];
        sheet.Evaluate(resample, sheet.Lines, estimates, []);
        return estimates[0].Value;
    }
}
