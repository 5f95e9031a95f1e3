using System.Globalization;

namespace StreamVerify.Scores;

internal static class PairScores
{
    public const string Family = "From the pairs";

    private const string Levels = "at the levels 0.1, 0.25, 0.5, 0.75 and 0.9.";
    private const string Iqr = "upper quartile − lower quartile";

    public static Basis<PairStatistics> Basis { get; } = new()
    {
        Family = Family,
        Lacks = ContinuousScores.LacksLinearNumbers,
        Reading = scope => Reading.Of<PairList>(PairRule.Instance, pairs => new PairStatistics(pairs, scope)),
        NoCases = ContinuousScores.Basis.NoCases,
    };

    public static Basis<PairStatistics> PerEvent { get; } = Basis with { PerEvent = true };

    public static double[] QuantileLevels { get; } = [0.1, 0.25, 0.5, 0.75, 0.9];

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("mad", Scale.Error, "Median absolute error, which outliers do not move.", "median(|f − o|)", Sources.Fowler,
            s => s.Quantile(s.Ascending(pair => Math.Abs(pair.Forecast - pair.Observed)), 0.5)),
        Basis.Score("error_mad", Scale.Error, "Median deviation of the errors from their median, which MET calls MAD.",
            "median(|f − o − median(f − o)|)", Sources.Wilks, ErrorDeviation),
        Basis.Score("bcmae", Scale.Error, "Bias-corrected mean absolute error.", "mean(|f − o − me|)", Sources.Wilson, CorrectedMae),
        Basis.Score("spearman", Scale.Gain(-1), "Rank correlation.", "pearson of the ranks", Sources.Fowler, RankCorrelation.Spearman),
        Basis.Score("kendall", Scale.Gain(-1), "Kendall's tau-b: how often two cases are in the same order in forecast and observation.",
            "(concordant − discordant) / √(untied in f × untied in o)", Sources.Wilks, RankCorrelation.Kendall),
        Basis.Score("forecast_median", Scale.Level, "Median forecast.", "median(f)", Sources.Fowler, s => s.Quantile(s.Forecasts, 0.5)),
        Basis.Score("observed_median", Scale.Level, "Median observation.", "median(o)", Sources.Fowler,
            s => s.Quantile(s.Observations, 0.5)),
        Basis.Score("error_median", Scale.Bias, "Median error.", "median(f − o)", Sources.Fowler, s => s.Quantile(s.Errors, 0.5)),
        Basis.Score("forecast_iqr", Scale.Width, "Interquartile range of the forecasts.", Iqr, Sources.Fowler, s => Range(s, s.Forecasts)),
        Basis.Score("observed_iqr", Scale.Width, "Interquartile range of the observations.", Iqr, Sources.Fowler,
            s => Range(s, s.Observations)),
        Basis.Score("error_iqr", Scale.Error, "Interquartile range of the errors.", Iqr, Sources.Fowler, s => Range(s, s.Errors)),
        Basis.Rows("forecast_quantile", Scale.Level, $"Quantiles of the forecasts, {Levels}", "quantile(f)", Sources.Fowler,
            s => Quantiles(s, s.Forecasts)),
        Basis.Rows("observed_quantile", Scale.Level, $"Quantiles of the observations, {Levels}", "quantile(o)", Sources.Fowler,
            s => Quantiles(s, s.Observations)),
        Basis.Rows("error_quantile", Scale.Level, $"Quantiles of the errors, {Levels}", "quantile(f − o)", Sources.Fowler,
            s => Quantiles(s, s.Errors)),
        PerEvent.Score("value_roc_area", Scale.Gain(0), "Area under the ROC curve of the forecast values, per threshold. Blind to bias.",
            "chance that an event had a more extreme forecast than a non-event", Sources.Fowler, s => s.Roc(s.Scope.Event).Area()),
    ];

    private static double Range(PairStatistics s, long[] sorted) =>
        s.Scope.Resolution.Scale(OrderStatistics.Quantile(sorted, 0.75) - OrderStatistics.Quantile(sorted, 0.25));

    private static IEnumerable<Estimate> Quantiles(PairStatistics s, long[] sorted) =>
        QuantileLevels.Select(level => new Estimate(s.Quantile(sorted, level), Label: level.ToString(CultureInfo.InvariantCulture)));

    private static Estimate ErrorDeviation(PairStatistics s)
    {
        var twiceMedian = (long)(2 * OrderStatistics.Quantile(s.Errors, 0.5));
        return s.Quantile(s.Ascending(pair => Math.Abs((2 * (pair.Forecast - pair.Observed)) - twiceMedian)), 0.5) / 2;
    }

    private static Estimate CorrectedMae(PairStatistics s) => s.Scope.Resolution.Scale(OrderStatistics.MeanDeviation(s.Errors));
}
