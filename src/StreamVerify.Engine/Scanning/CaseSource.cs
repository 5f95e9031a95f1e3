using System.Globalization;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>One variable's forecasts and observations, as a scan reads them.</summary>
internal class CaseSource(TileState state, SeriesQuery query)
{
    private readonly CaseFiller filler = new(state);
    private readonly string[] categories = query.Request.Categories;

    public TileVariable Variable { get; } = state.Variable(query.Variable);

    protected TileState State => state;

    protected Matcher Matcher { get; } = new(state);

    public static CaseSource For(TileState state, SeriesQuery query) =>
        query.Wind is null ? new CaseSource(state, query) : new WindSource(state, query);

    public virtual List<int> DaysOf(string model, int first, int last) =>
        Variable.Models.TryGetValue(model, out var series) ? series.ActiveDays.Between(first, last) : [];

    public virtual Page? PageOf(string model, int day, int block) => state.FindPage(Variable.Models.GetValueOrDefault(model), day, block);

    public virtual void Observe(long time, int block, ulong stations, Observed observed) =>
        Matcher.Match(Variable, time, block, stations, observed);

    /// <summary>The stations whose case is complete.</summary>
    public virtual ulong Paired(Slice forecast, Observed observed) =>
        (observed.Present | Matcher.Compared(forecast)) & ~Matcher.Mismatched(Variable, forecast, observed);

    public virtual ulong Plain(Slice forecast, Observed observed) => CaseFiller.Plain(Variable.Rules, forecast, observed);

    public virtual void Fill(Forecast forecast, Slice slice, int station)
    {
        filler.Fill(forecast, slice, station);
        if (forecast.Categories.Count == 0)
        {
            return;
        }

        // A category that a forecast does not name has probability 0.
        var named = forecast.Categories.ToArray();
        forecast.Categories.Clear();
        foreach (var label in categories)
        {
            forecast.Categories.Add((label, Array.Find(named, entry => entry.Label == label).Probability));
        }
    }

    public virtual void Fill(Observation observation, Observed observed, int station)
    {
        filler.Fill(observation, Variable.Rules, observed, station);
        if (categories.Length > 0 && observation is { Label: null, Value: { } value })
        {
            var edges = query.Request.Edges;
            var digits = Variable.Rules.Resolution.ToValue(value).ToString("R", CultureInfo.InvariantCulture);
            observation.Label = edges.Length + 1 == categories.Length
                ? categories[VariableRules.ClassOf(edges, value)]
                : Array.Find(categories, digits.Equals);
        }
    }
}
