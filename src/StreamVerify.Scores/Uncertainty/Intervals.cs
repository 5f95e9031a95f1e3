namespace StreamVerify.Scores;

/// <summary>
/// Confidence intervals from the spread of a score over resampled days. docs/uncertainty.md gives the method and its coverage.
/// </summary>
internal sealed class Intervals(ScoreRequest request, ScoreSheet sheet, Sample sample)
{
    public const int MinDays = 10;

    /// <summary>Above this many pairs, sorting each resample costs too much, and single blocks are scored instead.</summary>
    public const int MaxBootstrapPairs = 1000;

    public const double MaxUndefinedShare = 0.1;

    public const string Unsteady = "no interval: the score rests on too few of the days";

    private readonly Evidence[] days = [.. sample.Filled().Select(day => day.Value)];

    public static string TooFewDays(int count) => $"too few days for an interval: {count} of the {MinDays} needed";

    /// <summary>
    /// A line's interval must not depend on what else was asked, so lines share resamples only when theirs would be the same.
    /// </summary>
    public void Fill(ScoreRow[] rows, List<Estimate> estimates, List<ScoreSheet.Line> owners)
    {
        var daysOf = new Dictionary<ScoreSheet.Input, string>();
        var lines = Enumerable.Range(0, rows.Length).Where(row => estimates[row].IsDefined).GroupBy(row => owners[row]);
        foreach (var batch in lines.GroupBy(line =>
        {
            var input = line.Key.Input!;
            var keepsPairs = input.Reading.KeepsPairs || line.Key.Reference?.Reading.KeepsPairs == true;
            var used = daysOf.GetValueOrDefault(input)
                ?? (daysOf[input] = string.Concat(days.Select(day => input.Reading.HasCases(day[input.Side]) ? '1' : '0')));
            return new Method(used, input.Side == Side.Subject, keepsPairs, keepsPairs && line.Max(row => rows[row].N) > MaxBootstrapPairs);
        }))
        {
            var targets = batch.SelectMany(line => line.Select(row => new Target(row, line.Key, estimates[row].Label))).ToArray();
            Fill(rows, batch.Key, targets);
        }
    }

    /// <summary>
    /// Value ± margin on a scale that stretches the score's range to the whole line (log for an error, Fisher's z for a correlation).
    /// Near a bound, where that stretch is wild, and for a difference, it is the plain margin, cut off at the range.
    /// </summary>
    private static (double Lower, double Upper) Around(double value, double standardError, double t, ScoreDefinition score)
    {
        double above = value - score.Scale.Minimum, below = score.Scale.Maximum - value;
        var slope = (1 / above) + (1 / below);
        if (score.Contrast == Contrast.Difference || !(above > 0 && below > 0 && slope > 0 && standardError * slope < 1))
        {
            return (value - Math.Min(t * standardError, Math.Max(above, 0)), value + Math.Min(t * standardError, Math.Max(below, 0)));
        }

        // The odds above / below are multiplied by e^(±t × error × slope); this is the step in the value that does so.
        double Step(double direction)
        {
            var growth = double.ExpM1(Math.Clamp(direction * t * standardError * slope, -30, 30));
            return growth / (slope + (growth / below));
        }

        return (value + Math.Max(Step(-1), -above), value + Math.Min(Step(1), below));
    }

    private static ScoreRow Remark(ScoreRow row, string note) => row with { Note = row.Note is null ? note : $"{row.Note}; {note}" };

    private void Fill(ScoreRow[] rows, Method method, Target[] targets)
    {
        var count = method.Days.AsSpan().Count('1');
        if (count < MinDays)
        {
            foreach (var target in targets)
            {
                rows[target.Row] = Remark(rows[target.Row], TooFewDays(count));
            }

            return;
        }

        ScoreSheet.Line[] lines = [.. targets.Select(target => target.Line).Distinct()];
        var plan = ScoreSheet.PlanFor(lines);
        var blocks = new DayBlocks([.. days.Where((_, i) => method.Days[i] == '1').Select(day => day.Narrow(plan, method.Common))], plan);
        var resamples = Observe(method.Subsample ? blocks.Subsamples() : blocks.Bootstrap(), lines, targets);
        var t = StudentT.TwoSidedQuantile(1 - ((1 - request.Confidence!.Value) / request.Comparisons), blocks.DegreesOfFreedom);
        foreach (var target in targets)
        {
            ref var row = ref rows[target.Row];
            if (target.Count < (1 - MaxUndefinedShare) * resamples)
            {
                row = Remark(row, Unsteady);
                continue;
            }

            var standardError = Math.Sqrt(target.Variance * (method.Subsample ? blocks.SubsampleFactor : blocks.BootstrapFactor));
            var (lower, upper) = Around(row.Value!.Value, standardError, t, target.Line.Score);
            row = row with { Lower = lower + 0.0, Upper = upper + 0.0 };
            row = standardError > 0 ? row : Remark(row, "every resample gave the same value, so the interval has no width");
        }
    }

    private int Observe(IEnumerable<Evidence> resamples, ScoreSheet.Line[] lines, Target[] targets)
    {
        var byRow = targets.ToLookup(target => (target.Line, target.Label));
        var (estimates, owners, count) = (new List<Estimate>(), new List<ScoreSheet.Line>(), 0);
        foreach (var resample in resamples)
        {
            estimates.Clear();
            owners.Clear();
            sheet.Evaluate(resample, lines, estimates, owners);
            count++;
            for (var i = 0; i < estimates.Count; i++)
            {
                // A resample nearly always has the sample's rows, in their order; it can lack a rare label or level.
                var inPlace = i < targets.Length && targets[i].Line == owners[i] && targets[i].Label == estimates[i].Label;
                (inPlace ? targets[i] : byRow[(owners[i], estimates[i].Label)].FirstOrDefault())?.Add(estimates[i].Value);
            }
        }

        return count;
    }

    /// <param name="Days">A 1 for each day that has cases for the score.</param>
    /// <param name="Common">Whether the score rests on the cases in common with the reference.</param>
    /// <param name="KeepsPairs">Whether it needs the pairs themselves.</param>
    /// <param name="Subsample">Whether they are too many to bootstrap.</param>
    private readonly record struct Method(string Days, bool Common, bool KeepsPairs, bool Subsample);

    /// <summary>A row that awaits its interval, and Welford's running variance of its resampled values.</summary>
    private sealed class Target(int row, ScoreSheet.Line line, string label)
    {
        private double mean;
        private double squares;

        public int Row { get; } = row;

        public ScoreSheet.Line Line { get; } = line;

        public string Label { get; } = label;

        public int Count { get; private set; }

        public double Variance => squares / Count;

        public void Add(double value)
        {
            if (double.IsFinite(value))
            {
                var step = value - mean;
                mean += step / ++Count;
                squares += step * (value - mean);
            }
        }
    }
}
