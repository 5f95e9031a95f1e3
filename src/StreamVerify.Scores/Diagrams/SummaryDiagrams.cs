namespace StreamVerify.Scores;

/// <summary>Diagrams that place a few scores as one point.</summary>
internal static class SummaryDiagrams
{
    public static DiagramDefinition[] All { get; } =
    [
        new("performance", "Performance",
            "The top right is perfect; above the diagonal the event is forecast too often, and the curved lines mark equal csi.",
            ["success_ratio", "pod", "csi", "frequency_bias", "n"],
            DiagramForm.Of(YesNoScores.Basis, (t, _) => [[t.SuccessRatio, t.Pod, t.Csi, t.FrequencyBias, t.N]])),
        new("taylor", "Taylor",
            "The angle shows the correlation and the radius the variability; the distance from the observed point is error_sd.",
            ["pearson", "forecast_sd", "observed_sd", "error_sd", "me", "n"],
            DiagramForm.Of(ContinuousScores.Basis, (s, _) =>
                [[s.Correlation, Math.Sqrt(s.ForecastVariance), Math.Sqrt(s.ObservedVariance), Math.Sqrt(s.ErrorVariance), s.MeanError,
                    s.N]])),
    ];
}
