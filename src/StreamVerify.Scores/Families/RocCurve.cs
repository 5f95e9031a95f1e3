namespace StreamVerify.Scores;

/// <summary>What happens to someone who acts whenever the forecast reaches a level, for every level.</summary>
internal sealed class RocCurve
{
    /// <param name="classes">From the class that speaks least for the event to the one that speaks most.</param>
    public RocCurve(IReadOnlyList<ForecastClass> classes)
    {
        double hits = 0, falseAlarms = 0;
        Points = new(classes.Count + 1) { (null, 0, 0) };
        for (var i = classes.Count - 1; i >= 0; i--)
        {
            hits += classes[i].Events;
            falseAlarms += classes[i].Count - classes[i].Events;
            Points.Add((classes[i].Level, hits, falseAlarms));
        }

        (Events, NonEvents) = (hits, falseAlarms);
    }

    public static IEnumerable<double> CostLossRatios => Enumerable.Range(1, 19).Select(step => step / 20.0);

    /// <summary>From never acting, which has no level, to always acting.</summary>
    public List<(double? Level, double Hits, double FalseAlarms)> Points { get; }

    public double Events { get; }

    public double NonEvents { get; }

    private string OneSided => Events == 0 ? YesNoTable.NoneObserved : YesNoTable.AllObserved;

    public static RocCurve Of(YesNoTable t) =>
        new([new(0, (long)t.NotForecast, t.Misses), new(1, (long)t.Forecast, t.Hits)]);

    /// <summary>For classes of ascending forecast value: low values speak for an event such as frost.</summary>
    public static RocCurve OfValues(List<ForecastClass> ascending, Event @event)
    {
        if (!@event.IsUpward())
        {
            ascending.Reverse();
        }

        return new(ascending);
    }

    public Estimate Area()
    {
        double twice = 0;
        for (var i = 1; i < Points.Count; i++)
        {
            twice += (Points[i].FalseAlarms - Points[i - 1].FalseAlarms) * (Points[i].Hits + Points[i - 1].Hits);
        }

        return Estimate.Ratio(twice, 2 * Events * NonEvents, OneSided);
    }

    /// <summary>The relative value (Richardson 2000) of acting at one point of the curve.</summary>
    public Estimate Value(double costLoss, int point)
    {
        double Expense(double hits, double falseAlarms) => (costLoss * (hits + falseAlarms)) + (Events - hits);
        var climate = Math.Min(Expense(0, 0), Expense(Events, NonEvents));
        return Estimate.Ratio(climate - Expense(Points[point].Hits, Points[point].FalseAlarms), climate - Expense(Events, 0), OneSided);
    }

    public int BestPoint(double costLoss) =>
        Enumerable.Range(0, Points.Count).MaxBy(i => ((1 - costLoss) * Points[i].Hits) - (costLoss * Points[i].FalseAlarms));
}
