namespace StreamVerify.Scores;

/// <summary>Totals for the exact scores of one event, and a row per percent: cases, their probabilities, their outcomes.</summary>
internal sealed class ProbabilityRule(Event @event, int eventIndex, long? defaultErrorSd)
    : TallyRule<NumberKey>(
        FormattableString.Invariant($"probability:{@event.Id()}:{defaultErrorSd}"), Feed.EventProbability(eventIndex), 5, 3)
{
    public const int SquareError = 0;
    public const int SquareProbability = 1;
    public const int SquareOutcome = 2;
    public const int Ignorance = 3;
    public const int RuledOut = 4;

    protected override bool Accepts(Case c) =>
        (c.Forecast.HasMembers || Forecast.Issued(c.Forecast.Probabilities, @event).HasValue)
        && (c.Observation.Value.HasValue || Stated(c.Observation).HasValue);

    protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
    {
        long p = c.Forecast.ProbabilityOf(@event)!.Value, o = Outcome(c.Observation);
        var ruledOut = (p == 0 && o > 0) || (p == Probability.One && o < Probability.One);
        var ignorance = ruledOut ? 0 : Surprise(p, o) + Surprise(Probability.One - p, Probability.One - o);
        tally.Add(SquareError, sign, (p - o) * (p - o), p * p, o * o, Exact.Fine(ignorance), ruledOut ? 1 : 0);
        tally.Add(new NumberKey(Probability.Percent((int)p)), sign, 1, p, o);
    }

    private static double Surprise(double p, double o) => o == 0 ? 0 : -o / Probability.One * PortableLog.Base2(p / Probability.One);

    private int? Stated(Observation observation) => defaultErrorSd is null ? null : Forecast.Issued(observation.Probabilities, @event);

    private int Outcome(Observation observation)
    {
        if (Stated(observation) is { } stated)
        {
            return stated;
        }

        var value = observation.Value!.Value;
        if (defaultErrorSd is not null && (observation.ErrorSd ?? defaultErrorSd) is > 0 and { } sd)
        {
            return Probability.FromFraction(Normal.Cdf((double)(@event.IsUpward() ? value - @event.Ticks : @event.Ticks - value) / sd));
        }

        return @event.Holds(value) ? Probability.One : 0;
    }
}

/// <summary>Cases whose forecasts fall in one class. Events may be fractional, when observations are uncertain.</summary>
internal readonly record struct ForecastClass(double Level, long Count, double Events, double MeanForecast = double.NaN)
{
    public double Frequency => Events / Count;
}

internal sealed class ProbabilityStatistics : Statistics
{
    private const double One = Probability.One;

    public ProbabilityStatistics(Tally<NumberKey> tally)
    {
        Percents = Classes(tally, percent => percent, 100);
        Tenths = Classes(tally, Probability.Tenth, 10);
        Int128 forecast = 0, observed = 0;
        for (var row = 0; row < tally.Rows; row++)
        {
            N += (long)tally.Row(row)[0];
            forecast += tally.Row(row)[1];
            observed += tally.Row(row)[2];
        }

        double Variance(Int128 squares, Int128 sum) => Exact.CrossDifference(N, squares, sum, sum) / (One * One) / N / N;
        BaseRate = Exact.ToDouble(observed) / One / N;
        MeanError = Exact.ToDouble(forecast - observed) / One / N;
        Brier = Exact.ToDouble(tally[ProbabilityRule.SquareError]) / (One * One) / N;
        Sharpness = Variance(tally[ProbabilityRule.SquareProbability], forecast);
        Uncertainty = Variance(tally[ProbabilityRule.SquareOutcome], observed);
        Ignorance = tally[ProbabilityRule.RuledOut] == 0
            ? Exact.FromFine(tally[ProbabilityRule.Ignorance]) / N
            : Estimate.Undefined("infinite: an outcome happened that had probability 0");
    }

    /// <summary>The statistics of always forecasting the sample's base rate.</summary>
    public ProbabilityStatistics(ProbabilityStatistics sample)
    {
        (N, BaseRate) = (sample.N, sample.BaseRate);
        Brier = Uncertainty = sample.Uncertainty;
        Percents = Tenths = [new(BaseRate, N, BaseRate * N, BaseRate)];
        Ignorance = BaseRate is 0 or 1 ? 0 : -(BaseRate * Math.Log2(BaseRate)) - ((1 - BaseRate) * Math.Log2(1 - BaseRate));
    }

    public List<ForecastClass> Percents { get; }

    public List<ForecastClass> Tenths { get; }

    public double BaseRate { get; }

    public double MeanError { get; }

    public double Brier { get; }

    public double Sharpness { get; }

    public double Uncertainty { get; }

    public Estimate Ignorance { get; }

    /// <summary>cov(p, o) / (base rate × (1 − base rate)), with the covariance taken from the Brier score.</summary>
    public Estimate Discrimination => Estimate.Ratio(
        (Sharpness + Uncertainty + (MeanError * MeanError) - Brier) / 2,
        BaseRate * (1 - BaseRate),
        BaseRate == 0 ? YesNoTable.NoneObserved : YesNoTable.AllObserved).Map(difference => Math.Clamp(difference, -1, 1));

    public double Reliability => Tenths.Sum(c => c.Count * (c.MeanForecast - c.Frequency) * (c.MeanForecast - c.Frequency)) / N;

    public double Resolution => Tenths.Sum(c => c.Count * (c.Frequency - BaseRate) * (c.Frequency - BaseRate)) / N;

    private static List<ForecastClass> Classes(Tally<NumberKey> tally, Func<int, int> classOf, double steps)
    {
        var classes = new List<ForecastClass>();
        for (var row = 0; row < tally.Rows;)
        {
            var index = classOf(tally.Key(row).Major);
            Int128 count = 0, forecast = 0, observed = 0;
            for (; row < tally.Rows && classOf(tally.Key(row).Major) == index; row++)
            {
                var sums = tally.Row(row);
                (count, forecast, observed) = (count + sums[0], forecast + sums[1], observed + sums[2]);
            }

            classes.Add(new(index / steps, (long)count, Exact.ToDouble(observed) / One, Exact.ToDouble(forecast) / (long)count / One));
        }

        return classes;
    }
}
