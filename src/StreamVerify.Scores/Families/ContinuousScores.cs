namespace StreamVerify.Scores;

/// <summary>Means and variances of forecasts, observations and errors, in the variable's unit. Variances divide by n.</summary>
internal sealed class ContinuousStatistics : Statistics
{
    public const string ConstantObservations = "the observations do not vary";
    public const string ConstantForecasts = "the forecasts do not vary";

    public ContinuousStatistics(in Moments sums, Resolution resolution)
    {
        N = sums.N;
        double n = N;
        var error = sums.Forecast - sums.Observed;
        ForecastMean = resolution.Scale(Exact.ToDouble(sums.Forecast) / n);
        ObservedMean = resolution.Scale(Exact.ToDouble(sums.Observed) / n);
        MeanError = resolution.Scale(Exact.ToDouble(error) / n);
        MeanAbsoluteError = resolution.Scale(Exact.ToDouble(sums.AbsoluteError) / n);
        MeanSquareError = resolution.ScaleSquare(Exact.ToDouble(sums.SquareError) / n);
        double Covary(Int128 products, Int128 x, Int128 y) => resolution.ScaleSquare(Exact.CrossDifference(N, products, x, y) / (n * n));
        ForecastVariance = Covary(sums.ForecastSquare, sums.Forecast, sums.Forecast);
        ObservedVariance = Covary(sums.ObservedSquare, sums.Observed, sums.Observed);
        ErrorVariance = Covary(sums.SquareError, error, error);
        Covariance = Covary(checked(sums.ForecastSquare - sums.SquareError + sums.ObservedSquare) >> 1, sums.Forecast, sums.Observed);
    }

    /// <summary>The statistics of always forecasting the sample's observed mean.</summary>
    public ContinuousStatistics(ContinuousStatistics sample, double meanAbsoluteError)
    {
        N = sample.N;
        ForecastMean = ObservedMean = sample.ObservedMean;
        MeanSquareError = ErrorVariance = ObservedVariance = sample.ObservedVariance;
        MeanAbsoluteError = meanAbsoluteError;
    }

    public double ForecastMean { get; }

    public double ObservedMean { get; }

    public double MeanError { get; }

    public double MeanAbsoluteError { get; }

    public double MeanSquareError { get; }

    public double ForecastVariance { get; }

    public double ObservedVariance { get; }

    public double ErrorVariance { get; }

    public double Covariance { get; }

    public Estimate Correlation => ObservedVariance == 0 ? Estimate.Undefined(ConstantObservations)
        : Estimate.Ratio(Covariance, Math.Sqrt(ForecastVariance * ObservedVariance), ConstantForecasts).Map(r => Math.Clamp(r, -1, 1));

    public Estimate MeanRatio => Estimate.Ratio(ForecastMean, ObservedMean, "the observed mean is zero");

    public Estimate OverObservedVariance(double value) => Estimate.Ratio(value, ObservedVariance, ConstantObservations);
}

internal static class ContinuousScores
{
    private const string MurphyDecomposition = "Murphy 1988";

    public static Basis<ContinuousStatistics> Basis { get; } = new()
    {
        Family = "Continuous",
        Lacks = LacksLinearNumbers,
        Reading = scope => new(summary => Read(summary, scope)) { Moments = true },
        Climate = scope => new(summary => new ContinuousStatistics(Read(summary, scope), double.NaN)) { Moments = true },
        NoCases = "no pairs of numbers",
    };

    // The distance of each observation from the sample's mean is known only once all are in.
    private static Basis<ContinuousStatistics> Absolute { get; } = Basis with
    {
        Climate = scope => new(summary => new ContinuousStatistics(Read(summary, scope), MeanDeviation(summary, scope)), PairRule.Instance)
        {
            Moments = true,
        },
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("forecast_mean", Scale.Level, "Mean of the forecasts.", "mean(f)", Sources.Fowler, s => s.ForecastMean),
        Basis.Score("observed_mean", Scale.Level, "Mean of the observations.", "mean(o)", Sources.Fowler, s => s.ObservedMean),
        Basis.Score("forecast_sd", Scale.Width, "Standard deviation of the forecasts.", "√var(f)", Sources.Fowler,
            s => Math.Sqrt(s.ForecastVariance)),
        Basis.Score("observed_sd", Scale.Width, "Standard deviation of the observations.", "√var(o)", Sources.Fowler,
            s => Math.Sqrt(s.ObservedVariance)),
        Basis.Score("me", Scale.Bias, "Mean error, or bias: positive when forecasts are too high.", "mean(f − o)", Sources.Standard,
            s => s.MeanError),
        Absolute.Score("mae", Scale.Error, "Mean absolute error.", "mean(|f − o|)", Sources.Standard, s => s.MeanAbsoluteError),
        Basis.Score("mse", Scale.SquareError, "Mean square error.", "mean((f − o)²)", Sources.Standard, s => s.MeanSquareError),
        Basis.Score("rmse", Scale.Error, "Root mean square error, which weighs large errors most.", "√mse", Sources.Wilson,
            s => Math.Sqrt(s.MeanSquareError)),
        Basis.Score("error_sd", Scale.Error, "Standard deviation of the errors: the rmse left once the bias is removed.", "√var(f − o)",
            Sources.Fowler, s => Math.Sqrt(s.ErrorVariance)),
        Basis.Score("bcmse", Scale.SquareError, "Bias-corrected mean square error.", "mse − me²", Sources.Fowler, s => s.ErrorVariance),
        Basis.Score("covariance", Scale.Level with { Power = 2 }, "Covariance of forecasts and observations.", "cov(f, o)", Sources.Wilson,
            s => s.Covariance),
        Basis.Score("pearson", Scale.Gain(-1), "Linear correlation, which is blind to bias.", "r = cov(f, o) / √(var(f) var(o))",
            Sources.Fowler, s => s.Correlation),
        Basis.Score("slope", Scale.Ratio(-Scale.Infinity), "Slope of the regression of observations on forecasts.", "cov(f, o) / var(f)",
            Sources.Wilson, s => Estimate.Ratio(s.Covariance, s.ForecastVariance, ContinuousStatistics.ConstantForecasts)),
        Basis.Score("rv", Scale.Skill, "Reduction of variance, or Nash-Sutcliffe efficiency: rv_potential less the two biases below.",
            "1 − mse / var(o)", Sources.Wilson, s => s.OverObservedVariance(s.MeanSquareError).Map(share => 1 - share)),
        Basis.Score("rv_potential", Scale.Gain(0), "The rv that a linear correction would reach.", "r²", MurphyDecomposition,
            s => s.Correlation.Map(r => r * r)),
        Basis.Score("rv_conditional_bias", Scale.Loss(Scale.Infinity), "The rv lost to a slope other than 1.", "(r − sd(f) / sd(o))²",
            MurphyDecomposition, s => s.Correlation.Map(r => Square(r - SdRatio(s)))),
        Basis.Score("rv_unconditional_bias", Scale.Loss(Scale.Infinity), "The rv lost to the mean error.", "me² / var(o)",
            MurphyDecomposition, s => s.OverObservedVariance(Square(s.MeanError))),
        Basis.Score("multiplicative_bias", Scale.Ratio(-Scale.Infinity), "Ratio of the means, for amounts such as rain.",
            "mean(f) / mean(o)", Sources.Wilks, s => s.MeanRatio),
        Basis.Score("kge", Scale.Skill, "Kling-Gupta efficiency.", "1 − √((r − 1)² + (sd(f) / sd(o) − 1)² + (mean(f) / mean(o) − 1)²)",
            "Gupta et al. 2009", KlingGupta),
    ];

    public static string? LacksNumbers(ScoreRequest request) =>
        request.Has(ForecastKinds.Value | ForecastKinds.Members) ? null : "needs single values or ensemble members";

    public static string? LacksLinearNumbers(ScoreRequest request) =>
        request.Has(ForecastKinds.Wind) ? "does not apply to wind direction" : LacksNumbers(request);

    private static ContinuousStatistics Read(Summary summary, Scope scope) => new(summary.Moments, scope.Resolution);

    private static double Square(double x) => x * x;

    private static double SdRatio(ContinuousStatistics s) => Math.Sqrt(s.ForecastVariance / s.ObservedVariance);

    private static Estimate KlingGupta(ContinuousStatistics s) => s.MeanRatio.IsDefined
        ? s.Correlation.Map(r => 1 - Math.Sqrt(Square(r - 1) + Square(SdRatio(s) - 1) + Square(s.MeanRatio.Value - 1)))
        : s.MeanRatio;

    private static double MeanDeviation(Summary summary, Scope scope) => scope.Resolution.Scale(
        OrderStatistics.MeanDeviation(new PairStatistics(summary.Part<PairList>(PairRule.Instance), scope).Observations));
}
