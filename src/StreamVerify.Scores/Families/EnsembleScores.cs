namespace StreamVerify.Scores;

internal sealed class EnsembleStatistics : Statistics
{
    private const string TooFew = "needs at least two members";

    private readonly Resolution resolution;

    public EnsembleStatistics(Tally<NumberKey> tally, Resolution resolution)
    {
        (Tally, this.resolution) = (tally, resolution);
        N = (long)tally[EnsembleRule.Cases];
    }

    public Tally<NumberKey> Tally { get; }

    public double Crps => resolution.Scale(Exact.FromFine(Tally[EnsembleRule.Crps]) / N);

    // Against uncertain observations, the unbiased estimate from a few cases can fall below zero.
    public Estimate FairCrps => PerSpreadCase(Math.Max(0, Exact.FromFine(Tally[EnsembleRule.FairCrps]))).Map(resolution.Scale);

    public Estimate Spread => PerSpreadCase(Tally.Wide(EnsembleRule.Variance)).Map(Math.Sqrt).Map(resolution.Scale);

    private long SpreadCases => (long)Tally[EnsembleRule.SpreadCases];

    public Estimate SpreadOverError(int variance) => Estimate
        .Ratio(Tally.Wide(variance), Tally.Wide(EnsembleRule.SquareError), SpreadCases == 0 ? TooFew : "the ensemble mean has no error")
        .Map(Math.Sqrt).For("", SpreadCases);

    private Estimate PerSpreadCase(double sum) => Estimate.Ratio(sum, SpreadCases, TooFew).For("", SpreadCases);
}

internal static class EnsembleScores
{
    private const string Family = "Ensemble";

    public static Basis<EnsembleStatistics> Basis { get; } = new()
    {
        Family = Family,
        Lacks = LacksMembers,
        Reading = scope => Read(scope, statistics => statistics),
        NoCases = "no cases with members",
    };

    private static Basis<Means> Crps { get; } = new()
    {
        Family = Family,
        Lacks = LacksMembers,
        Reading = scope => Read(scope, statistics => new Means(statistics.N, statistics.Crps)),
        Climate = scope => ClimateCrps(scope, value => value),
        NoCases = Basis.NoCases,
    };

    private static Basis<Means> Weighted { get; } = Crps with
    {
        PerEvent = true,
        Reading = scope => new WeightedCrpsRule(scope.Event).Reading(means => new Means(means.N, means[0].Map(scope.Resolution.Scale))),
        Climate = scope => ClimateCrps(scope, value => Confine(value, scope.Event)),
    };

    public static ScoreDefinition[] All { get; } =
    [
        Crps.Score("crps", Scale.Error, "Continuous ranked probability score of the members as they are. For one member it is the mae.",
            "mean(Σ|xᵢ − o| / M − ΣΣ|xᵢ − xⱼ| / 2M²)", "Hersbach 2000", s => s[0]) with { HasCustomarySkill = true },
        Basis.Score("crps_fair", Scale.Error, "The crps to expect with infinitely many members, to compare ensembles of different sizes.",
            "mean(Σ|xᵢ − o| / M − ΣΣ|xᵢ − xⱼ| / 2M(M − 1))", "Ferro 2014", s => s.FairCrps),
        Weighted.Score("twcrps", Scale.Error, "Threshold-weighted crps: only the event's side of the threshold counts.",
            "crps with every value outside the event moved to the threshold", "Allen et al. 2023", s => s[0]),
        Basis.Score("spread", Scale.Width, "Root of the mean variance of the members.", "√mean(Σ(xᵢ − mean(x))² / (M − 1))",
            Sources.Bougeault, s => s.Spread),
        Basis.Score("spread_skill", Scale.Ratio(0), "Spread over the rmse of the ensemble mean: well below 1 means overconfidence.",
            "spread / rmse", Sources.Bougeault, s => s.SpreadOverError(EnsembleRule.Variance)),
        Basis.Score("spread_skill_fair", Scale.Ratio(0), "As spread_skill, but 1 for a reliable ensemble of any size.",
            "√((M + 1) / M) spread / rmse", "Fortin et al. 2014", s => s.SpreadOverError(EnsembleRule.ExpectedSquareError)),
        Basis.Rows("rank_count", Scale.Count, "Cases at each rank of the observation among the members, from 1 (below all) to M + 1.",
            "count; ties share a case equally", Sources.Bougeault, s => RankTally.Rows(s.Tally)),
    ];

    public static string? LacksMembers(ScoreRequest request) => request.Has(ForecastKinds.Members) ? null : "needs ensemble members";

    private static long Confine(long value, Event @event) =>
        @event.IsUpward() ? Math.Max(value, @event.Ticks) : Math.Min(value, @event.Ticks);

    private static Reading Read(Scope scope, Func<EnsembleStatistics, Statistics> then) =>
        Reading.Of<Tally<NumberKey>>(new EnsembleRule(scope.Request.DefaultErrorSd()), tally => then(new(tally, scope.Resolution)));

    /// <summary>With all observations as the members, the mean CRPS is half their mean distance from each other.</summary>
    private static Reading ClimateCrps(Scope scope, Func<long, long> transform) => Reading.Of<PairList>(new ObservationRule(), pairs =>
    {
        long[] observed = [.. pairs.Sorted().ToArray().Select(pair => transform(pair.Observed))];
        var crps = scope.Resolution.Scale(Exact.ToDouble(OrderStatistics.PairwiseDistance(observed)) / observed.Length / observed.Length);
        var comparable = !scope.Request.ObservationUncertainty || scope.EventIndex >= 0;
        return new Means(observed.Length, comparable ? crps : Estimate.Undefined("uncertain observations give no sample climatology"));
    });

    private sealed class ObservationRule() : PartRule("ensemble-observations", Feed.Members)
    {
        public override bool KeepsPairs => true;

        public override Part Create() => new PairList();

        public override void Add(Part part, Case c, int sign, UInt128 bits) =>
            ((PairList)part).Add(new(0, c.Observation.Value!.Value), sign);

        protected override bool Accepts(Case c) => EnsembleRule.IsEnsembleCase(c);
    }

    private sealed class WeightedCrpsRule(Event @event) : MeanRule($"twcrps:{@event.Id()}", Feed.Members, 1)
    {
        protected override bool Accepts(Case c) => EnsembleRule.IsEnsembleCase(c);

        protected override void Measure(Case c, Span<double> terms)
        {
            long lone = 0;
            var members = EnsembleRule.MembersOf(c.Forecast, ref lone);
            var confined = members.Length <= 256 ? stackalloc long[members.Length] : new long[members.Length];
            for (var i = 0; i < members.Length; i++)
            {
                confined[i] = Confine(members[i], @event);
            }

            terms[0] = new MemberSums(confined, Confine(c.Observation.Value!.Value, @event)).Crps;
        }
    }
}
