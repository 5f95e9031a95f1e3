namespace StreamVerify.Scores;

internal static class ProbabilityDiagrams
{
    private const int MaxRocPoints = 400;

    public static DiagramDefinition[] All { get; } =
    [
        new("reliability", "Reliability and sharpness",
            "Points on the diagonal mean that events happen as often as forecast; the counts show how often each probability is used.",
            ["probability", "mean_probability", "observed_frequency", "n", "base_rate"],
            DiagramForm.Of(ProbabilityScores.Basis,
                (s, _) => s.Tenths.Select(c => new object?[] { c.Level, c.MeanForecast, c.Frequency, c.Count, s.BaseRate }))),
        new("roc", "ROC of the probabilities",
            "The nearer the top left, the better the probabilities tell events from non-events; the diagonal is no skill.",
            ["probability", "pofd", "pod"],
            DiagramForm.Of(ProbabilityScores.Basis, (s, _) => Roc(new(s.Percents)))),
        new("economic-value", "Economic value",
            "For each ratio of the cost of protection to the loss it prevents, the share gained of a perfect forecast's saving.",
            ["cost_loss", "value", "probability"],
            DiagramForm.Of(ProbabilityScores.Basis, (s, _) => BestValue(new(s.Percents))),
            DiagramForm.Of(YesNoScores.Basis, (table, _) => PlainValue(RocCurve.Of(table)))),
        new("roc-continuous", "ROC of the values",
            "Each point warns from one forecast value on; the nearer the top left, the better values rank the cases, whatever their bias.",
            ["forecast", "pofd", "pod"],
            DiagramForm.Of(PairScores.PerEvent, (s, scope) => Roc(s.Roc(scope.Event)))),
        new("roc-efi", "ROC of the extreme forecast index",
            "Each point warns from one value of the index on; the nearer the top left, the better the index picks out the event.",
            ["efi", "pofd", "pod"],
            DiagramForm.Of(ExtremeScores.PerEvent, (s, _) => Roc(s.Curve))),
        new("discrimination", "Discrimination",
            "The forecasts given before events, and before non-events: the less the two overlap, the better.",
            ["lower", "upper", "given_event", "given_non_event", "n"],
            DiagramForm.Of(ProbabilityScores.Basis, (s, _) => Discrimination(s.Tenths, TenthEdges)),
            DiagramForm.Of(PairScores.PerEvent, ValueDiscrimination)),
    ];

    /// <summary>A long curve is thinned to points that lie evenly along it.</summary>
    private static IEnumerable<object?[]> Roc(RocCurve curve)
    {
        static double Share(double count, double total) => total > 0 ? count / total : 0;
        return curve.Points
            .Select((point, i) => (Point: point, Step: curve.Points.Count <= MaxRocPoints || i == 0 ? -i - 1
                : (int)((Share(point.Hits, curve.Events) + Share(point.FalseAlarms, curve.NonEvents)) * MaxRocPoints / 2)))
            .GroupBy(entry => entry.Step, entry => entry.Point, (_, points) => points.Last())
            .Select(point => new object?[] { point.Level, point.FalseAlarms / curve.NonEvents, point.Hits / curve.Events });
    }

    private static (double Lower, double Upper) TenthEdges(double tenth) =>
        (Math.Max(0, Math.Round(tenth - 0.05, 2)), Math.Min(1, Math.Round(tenth + 0.05, 2)));

    private static IEnumerable<object?[]> Discrimination(List<ForecastClass> classes, Func<double, (double Lower, double Upper)> edges)
    {
        double events = classes.Sum(c => c.Events), others = classes.Sum(c => c.Count - c.Events);
        return classes.Select(c =>
            new object?[] { edges(c.Level).Lower, edges(c.Level).Upper, c.Events / events, (c.Count - c.Events) / others, c.Count });
    }

    private static IEnumerable<object?[]> ValueDiscrimination(PairStatistics pairs, Scope scope)
    {
        var bins = Bins.Over(pairs, scope);
        var classes = pairs.Classes(scope.Event, forecast => bins.Index(forecast), bin => bin);
        return Discrimination(classes, bin => (bins.Edge((int)bin), bins.Edge((int)bin + 1)));
    }

    private static IEnumerable<double> CostLossRatios() => Enumerable.Range(1, 99).Select(percent => percent / 100.0);

    private static IEnumerable<object?[]> BestValue(RocCurve curve) =>
        from ratio in CostLossRatios()
        let best = curve.BestPoint(ratio)
        select new object?[] { ratio, curve.Value(ratio, best), curve.Points[best].Level };

    private static IEnumerable<object?[]> PlainValue(RocCurve curve) =>
        CostLossRatios().Select(ratio => new object?[] { ratio, curve.Value(ratio, 1), null });
}
