namespace StreamVerify.Scores;

/// <summary>Linear error in probability space. Each reading gives the forecast's score, then that of forecasting the median.</summary>
internal static class LepsScores
{
    private static Basis<Means> Basis { get; } = new()
    {
        Family = PairScores.Family,
        Lacks = ContinuousScores.LacksLinearNumbers,
        Reading = scope => Read(scope, 0),
        Climate = scope => Read(scope, 1),
        NoCases = "no pairs of numbers, or a climatology without quantiles or spread",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("leps", Scale.Loss(1),
            "Linear error in probability space. F is the supplied climatology, or else the sample's; its median is the usual reference.",
            "mean(|F(f) − F(o)|)", Sources.Wilson, s => s[0]) with { HasCustomarySkill = true },
    ];

    private static Reading Read(Scope scope, int term) => scope.Request.HasClimatology
        ? new ClimateRule().Reading(means => new Means(means.N, means[term]))
        : Reading.Of<PairList>(PairRule.Instance, pairs => FromSample(new(pairs, scope), term));

    private static Means FromSample(PairStatistics sample, int term)
    {
        // Twice each count, so that the median's n / 2 is whole.
        var twiceAtMost = Array.ConvertAll(
            sample.Forecasts, forecast => term == 0 ? 2L * OrderStatistics.CountAtMost(sample.Observations, forecast) : sample.N);
        var sum = sample.ObservedRanks().Sum(rank => Math.Abs(twiceAtMost[rank.Pair] - (2L * rank.AtMost)));
        return new(sample.N, sum / 2.0 / sample.N / sample.N);
    }

    private sealed class ClimateRule() : MeanRule("leps", Feed.ClimateRanks, 2)
    {
        public override bool NeedsClimatology => true;

        protected override bool Accepts(Case c) => c.HasNumbers && ClimateDistribution.Exists(c.Climatology);

        protected override void Measure(Case c, Span<double> terms)
        {
            var observed = ClimateDistribution.Cdf(c.Climatology!, c.Observation.Value!.Value);
            terms[0] = Math.Abs(ClimateDistribution.Cdf(c.Climatology!, c.Forecast.Point()!.Value) - observed);
            terms[1] = Math.Abs(0.5 - observed);
        }
    }
}
