namespace StreamVerify.Scores;

/// <summary>The pairs of a sample, with each ordering that a score needs made once.</summary>
internal sealed class PairStatistics : Statistics
{
    private readonly PairList list;
    private (long[] Values, int[] Pairs)? byObservation;

    public PairStatistics(PairList list, Scope scope) => (this.list, Scope, N) = (list, scope, list.Sorted().Length);

    public Scope Scope { get; }

    /// <summary>By forecast, then observation.</summary>
    public ReadOnlySpan<Pair> Pairs => list.Sorted();

    public long[] Forecasts => field ??= Select(pair => pair.Forecast);

    public long[] Observations => ByObservation.Values;

    public long[] Errors => field ??= Ascending(pair => pair.Forecast - pair.Observed);

    /// <summary>The observations in ascending order, and the pair that each came from.</summary>
    private (long[] Values, int[] Pairs) ByObservation
    {
        get
        {
            if (byObservation is null)
            {
                byObservation = (Select(pair => pair.Observed), [.. Enumerable.Range(0, (int)N)]);
                Array.Sort(byObservation.Value.Values, byObservation.Value.Pairs);
            }

            return byObservation.Value;
        }
    }

    public double Quantile(ReadOnlySpan<long> sorted, double level) => Scope.Resolution.Scale(OrderStatistics.Quantile(sorted, level));

    public double Mean(ReadOnlySpan<long> values)
    {
        Int128 sum = 0;
        foreach (var value in values)
        {
            sum += value;
        }

        return Scope.Resolution.Scale(Exact.ToDouble(sum) / values.Length);
    }

    public long[] Ascending(Func<Pair, long> value)
    {
        var values = Select(value);
        Array.Sort(values);
        return values;
    }

    /// <summary>For each pair, how many observations lie below its own, and how many not above.</summary>
    public IEnumerable<(int Pair, int Below, int AtMost)> ObservedRanks()
    {
        var (values, pairs) = ByObservation;
        for (int start = 0, end = 0; start < values.Length; start = end)
        {
            while (end < values.Length && values[end] == values[start])
            {
                end++;
            }

            for (var i = start; i < end; i++)
            {
                yield return (pairs[i], start, end);
            }
        }
    }

    /// <summary>Runs of pairs whose forecasts share a key, which must not fall as the forecast rises.</summary>
    public List<ForecastClass> Classes(Event @event, Func<long, long> key, Func<long, double> level)
    {
        var classes = new List<ForecastClass>();
        var pairs = Pairs;
        for (int start = 0, end = 0; start < pairs.Length; start = end)
        {
            long shared = key(pairs[start].Forecast), events = 0;
            for (; end < pairs.Length && key(pairs[end].Forecast) == shared; end++)
            {
                events += @event.Holds(pairs[end].Observed) ? 1 : 0;
            }

            classes.Add(new(level(shared), end - start, events));
        }

        return classes;
    }

    public RocCurve Roc(Event @event) => RocCurve.OfValues(Classes(@event, forecast => forecast, Scope.Resolution.ToValue), @event);

    private long[] Select(Func<Pair, long> value)
    {
        var pairs = Pairs;
        var values = new long[pairs.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = value(pairs[i]);
        }

        return values;
    }
}
