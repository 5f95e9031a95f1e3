namespace StreamVerify.Scores;

internal static class ProbabilityDiagrams
{
    public static DiagramDefinition[] All { get; } =
    [
        new("reliability", "Reliability and sharpness",
            "Points on the diagonal mean that events happen as often as forecast; the counts show how often each probability is used.",
            ["probability", "mean_probability", "observed_frequency", "n", "base_rate"],
            DiagramForm.Of(ProbabilityScores.Basis,
                (s, _) => s.Tenths.Select(c => new object?[] { c.Level, c.MeanForecast, c.Frequency, c.Count, s.BaseRate }))),
        new("roc", "ROC of the probabilities",
            "The nearer the curve bends to the top left, the better the probabilities tell events from non-events; the diagonal is no skill.",
            ["probability", "pofd", "pod"],
            DiagramForm.Of(ProbabilityScores.Basis, (s, _) => Roc(new(s.Percents)))),
        new("economic-value", "Economic value",
            "For each ratio of the cost of protection to the loss it prevents, the share of a perfect forecast's saving that this one gives.",
            ["cost_loss", "value", "probability"],
            DiagramForm.Of(ProbabilityScores.Basis, (s, _) => BestValue(new(s.Percents))),
            DiagramForm.Of(YesNoScores.Basis, (table, _) => PlainValue(RocCurve.Of(table)))),
        new("rank-histogram", "Rank histogram",
            "Flat is reliable; a U means too little spread, a dome too much, and a slope a bias.",
            ["rank", "count", "frequency", "expected"],
            DiagramForm.Of(EnsembleScores.Basis, (s, _) => Ranks(s.RankCounts(), s.N))),
    ];

    public static IEnumerable<object?[]> Roc(RocCurve curve) =>
        curve.Points.Select(point => new object?[] { point.Level, point.FalseAlarms / curve.NonEvents, point.Hits / curve.Events });

    private static IEnumerable<double> CostLossRatios() => Enumerable.Range(1, 99).Select(percent => percent / 100.0);

    private static IEnumerable<object?[]> BestValue(RocCurve curve) =>
        from ratio in CostLossRatios()
        let best = curve.BestPoint(ratio)
        select new object?[] { ratio, curve.Value(ratio, best), curve.Points[best].Level };

    private static IEnumerable<object?[]> PlainValue(RocCurve curve) =>
        CostLossRatios().Select(ratio => new object?[] { ratio, curve.Value(ratio, 1), null });

    private static IEnumerable<object?[]> Ranks(double[] counts, long n) =>
        counts.Select((count, rank) => new object?[] { rank + 1, count, count / n, 1.0 / counts.Length });
}
