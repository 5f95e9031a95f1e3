namespace StreamVerify.Scores;

internal static class ClimateScores
{
    public const string Family = "Against climatology";

    private static Basis<ContinuousStatistics> Anomalies { get; } = new()
    {
        Family = Family,
        Lacks = LacksClimate,
        Reading = scope => Reading.Of<AnomalyPart>(new AnomalyRule(), part => new ContinuousStatistics(part.Sums, scope.Resolution)),
        NoCases = "no pairs with a climatological mean",
    };

    private static Basis<Means> Seeps { get; } = new()
    {
        Family = Family,
        PerEvent = true,
        Lacks = LacksClimate,
        Reading = scope => new SeepsRule(scope.Event, scope.EventIndex).Reading(means => means),
        NoCases = "no pairs whose climatology has quantiles, and is dry 10% to 85% of the time",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Anomalies.Score("acc", Scale.Gain(-1), "Anomaly correlation: departures from the climatological mean c, each centred on its mean.",
            "pearson of f − c and o − c", Sources.Fowler, s => s.Correlation),
        Anomalies.Score("acc_uncentered", Scale.Gain(-1), "Anomaly correlation that a bias lowers.",
            "Σ(f − c)(o − c) / √(Σ(f − c)² Σ(o − c)²)", Sources.Fowler, Uncentered),
        Seeps.Score("seeps", Scale.Loss(Scale.Infinity),
            "Stable equitable error in probability space, for rain. The threshold parts dry from wet, such as >0.2; 1 is no skill.",
            "mean error over dry, light (two thirds of wet cases) and heavy, weighted by their climate", "Rodwell et al. 2010", s => s[0]),
    ];

    public static string? LacksClimate(ScoreRequest request) =>
        ContinuousScores.LacksLinearNumbers(request) ?? (request.HasClimatology ? null : "needs a climatology table for the variable");

    private static Estimate Uncentered(ContinuousStatistics s) => Estimate.Ratio(
        s.Covariance + (s.ForecastMean * s.ObservedMean),
        Math.Sqrt((s.ForecastVariance + (s.ForecastMean * s.ForecastMean)) * (s.ObservedVariance + (s.ObservedMean * s.ObservedMean))),
        "the forecasts or the observations equal the climatology").Map(r => Math.Clamp(r, -1, 1));

    private sealed class AnomalyPart : Part
    {
        private Moments sums;

        public ref Moments Sums => ref sums;

        public override bool IsEmpty => sums == default;

        public override void Merge(Part other, int sign) =>
            sums.Merge(sign > 0 ? ((AnomalyPart)other).sums : ((AnomalyPart)other).sums.Negated());

        public override void Clear() => sums = default;

        public override void Write(BinaryWriter writer) => sums.Write(writer);

        public override void Read(BinaryReader reader) => sums = Moments.Read(reader);
    }

    private sealed class AnomalyRule() : PartRule("anomalies", Feed.Anomalies)
    {
        public override bool NeedsClimatology => true;

        public override Part Create() => new AnomalyPart();

        public override void Add(Part part, Case c, int sign, UInt128 bits)
        {
            var mean = c.Climatology!.Value!.Value;
            ((AnomalyPart)part).Sums.Add(c.Forecast.Point()!.Value - mean, c.Observation.Value!.Value - mean, sign);
        }

        protected override bool Accepts(Case c) => c.HasNumbers && c.Climatology is { Value: not null };
    }

    private sealed class SeepsRule(Event threshold, int eventIndex) : MeanRule($"seeps:{threshold.Id()}", Feed.EventClimate(eventIndex), 1)
    {
        private readonly Event dry = threshold.IsUpward() ? threshold.Complement() : threshold;

        public override bool NeedsClimatology => true;

        // Outside these limits the weights grow so large that a few cases decide the score.
        protected override bool Accepts(Case c) => c.HasNumbers && c.Climatology is { Quantiles.Count: >= 2 } climate
            && ClimateDistribution.Frequency(climate, dry) is >= Probability.One / 10 and <= Probability.One / 100 * 85;

        protected override void Measure(Case c, Span<double> terms)
        {
            var dryChance = Probability.ToFraction(ClimateDistribution.Frequency(c.Climatology!, dry)!.Value);
            var heavyChance = (1 - dryChance) / 3;
            var lightLimit = ClimateDistribution.Quantile(c.Climatology!, Probability.FromFraction(1 - heavyChance));
            long forecast = c.Forecast.Point()!.Value, observed = c.Observation.Value!.Value;
            bool IsHeavy(long value) => value > lightLimit && !dry.Holds(value);

            // The scoring matrix is the mean of two yes/no errors, each divided by the chance of what was observed.
            static double Error(bool said, bool happened, double chance) => said == happened ? 0 : 1 / (happened ? chance : 1 - chance);
            terms[0] =
                (Error(dry.Holds(forecast), dry.Holds(observed), dryChance) + Error(IsHeavy(forecast), IsHeavy(observed), heavyChance)) / 2;
        }
    }
}
