using System.Globalization;

namespace StreamVerify.Scores;

internal sealed class EnsembleStatistics : Statistics
{
    private const string TooFew = "needs at least two members";

    private readonly Tally<NumberKey> tally;
    private readonly Resolution resolution;

    public EnsembleStatistics(Tally<NumberKey> tally, Resolution resolution)
    {
        (this.tally, this.resolution) = (tally, resolution);
        N = (long)tally[EnsembleRule.Cases];
    }

    public double Crps => resolution.Scale(Exact.FromFine(tally[EnsembleRule.Crps]) / N);

    public Estimate FairCrps => PerSpreadCase(Exact.FromFine(tally[EnsembleRule.FairCrps]), resolution.Scale);

    public Estimate Spread => PerSpreadCase(tally.Square(EnsembleRule.Variance), variance => resolution.Scale(Math.Sqrt(variance)));

    public string? SizeNote => tally.Rows > 0 && tally.Key(0).Major != tally.Key(tally.Rows - 1).Major
        ? "cases with fewer members are spread over the ranks of the largest ensemble"
        : null;

    private long SpreadCases => (long)tally[EnsembleRule.SpreadCases];

    public Estimate SpreadOverError(int variance) => Estimate
        .Ratio(tally.Square(variance), tally.Square(EnsembleRule.SquareError), SpreadCases == 0 ? TooFew : "the ensemble mean has no error")
        .Map(Math.Sqrt).For("", SpreadCases);

    /// <summary>Each case covers a stretch of its own ranks, and is shared equally over the same stretch of the largest ensemble's.</summary>
    public double[] RankCounts()
    {
        var counts = new double[tally.Key(tally.Rows - 1).Major + 1];
        for (var row = 0; row < tally.Rows; row++)
        {
            var (ties, below) = Math.DivRem(tally.Key(row).Minor, EnsembleRule.TieStep);
            var weight = Exact.ToDouble(tally.Row(row)[0]) / EnsembleRule.RankWeight;
            Histogram.Share(counts, below, below + ties + 1, tally.Key(row).Major + 1, weight);
        }

        return counts;
    }

    private Estimate PerSpreadCase(double sum, Func<double, double> then) => Estimate.Ratio(sum, SpreadCases, TooFew).Map(then).For("", SpreadCases);
}

internal static class EnsembleScores
{
    public static Basis<EnsembleStatistics> Basis { get; } = new()
    {
        Family = "Ensemble",
        Lacks = request => request.Has(ForecastKinds.Members) ? null : "needs ensemble members",
        Reading = scope => Reading.Of<Tally<NumberKey>>(
            new EnsembleRule(scope.Request.DefaultErrorSd()), tally => new EnsembleStatistics(tally, scope.Resolution)),
        NoCases = "no cases with members",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("crps", Scale.Error, "Continuous ranked probability score of the members as they are. For one member it is the mae.",
            "mean(Σ|xᵢ − o| / M − ΣΣ|xᵢ − xⱼ| / 2M²)", "Hersbach 2000", s => s.Crps),
        Basis.Score("crps_fair", Scale.Error, "The crps to expect with infinitely many members, for comparing ensembles of different sizes.",
            "mean(Σ|xᵢ − o| / M − ΣΣ|xᵢ − xⱼ| / 2M(M − 1))", "Ferro 2014", s => s.FairCrps),
        Basis.Score("spread", Scale.Width, "Root of the mean variance of the members.", "√mean(Σ(xᵢ − mean(x))² / (M − 1))",
            Sources.Bougeault, s => s.Spread),
        Basis.Score("spread_skill", Scale.Ratio(0), "Spread over the rmse of the ensemble mean: below 1 when the ensemble is overconfident.",
            "spread / rmse", Sources.Bougeault, s => s.SpreadOverError(EnsembleRule.Variance)),
        Basis.Score("spread_skill_fair", Scale.Ratio(0), "The same, allowing for the size of the ensemble: 1 for a reliable one of any size.",
            "√((M + 1) / M) spread / rmse", "Fortin et al. 2014", s => s.SpreadOverError(EnsembleRule.ExpectedSquareError)),
        Basis.Rows("rank_count", Scale.Count, "Cases at each rank of the observation among the members, from 1 (below all) to M + 1.",
            "count; ties share a case equally", Sources.Bougeault,
            s => s.RankCounts().Select((count, rank) => new Estimate(count, s.SizeNote, (rank + 1).ToString(CultureInfo.InvariantCulture)))),
    ];
}
