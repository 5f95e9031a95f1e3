namespace StreamVerify.Scores;

/// <summary>A row per forecast and observed label.</summary>
internal sealed class LabelRule() : TallyRule<LabelKey>("labels", Feed.Labels, 0, 1)
{
    public static LabelRule Instance { get; } = new();

    protected override bool Accepts(Case c) => c.Forecast.Label is not null && c.Observation.Label is not null;

    protected override void Add(Tally<LabelKey> tally, Case c, int sign, UInt128 bits) =>
        tally.Add(new LabelKey(c.Forecast.Label!, c.Observation.Label!), sign, 1);
}

/// <summary>A row per forecast and observed class.</summary>
internal sealed class ClassRule(Classes classes) : NumberRule($"classes:{classes.Id}")
{
    public override Part Create() => new Tally<NumberKey>(0, 1);

    public override void Add(Part part, long forecast, long observed, int sign) =>
        ((Tally<NumberKey>)part).Add(new NumberKey(classes.Of(forecast), classes.Of(observed)), sign, 1);
}

/// <summary>The K×K contingency table.</summary>
internal sealed class CategoryTable : Statistics
{
    private CategoryTable(string[] names, int ordered, Dictionary<(int Forecast, int Observed), long> cells)
    {
        (Names, Ordered, Cells) = (names, ordered, cells);
        (Forecast, Observed) = (new long[names.Length], new long[names.Length]);
        foreach (var ((forecast, observed), count) in cells)
        {
            Forecast[forecast] += count;
            Observed[observed] += count;
            Correct += forecast == observed ? count : 0;
            N += count;
        }
    }

    public string[] Names { get; }

    /// <summary>How many of the names have a stated order. The rest follow alphabetically.</summary>
    public int Ordered { get; }

    public Dictionary<(int Forecast, int Observed), long> Cells { get; }

    public long[] Forecast { get; }

    public long[] Observed { get; }

    public long Correct { get; }

    public static Reading Reading(Scope scope, Func<CategoryTable, Statistics> then)
    {
        if (scope.Request.Has(ForecastKinds.Label))
        {
            return Scores.Reading.Of<Tally<LabelKey>>(LabelRule.Instance, tally => then(FromLabels(tally, scope.Request.Categories)));
        }

        var classes = Classes.FromEdges(scope.Request);
        var names = classes.Names(scope.Request);
        return Scores.Reading.Of<Tally<NumberKey>>(
            new ClassRule(classes), tally => then(new(names, names.Length, CellsOf(tally, key => (key.Major, key.Minor)))));
    }

    /// <summary>(n × correct − Σ forecast × observed) / (n² − Σ given × observed).</summary>
    public Estimate BeyondChance(long[] given)
    {
        Int128 Chance(long[] counts) => counts.Zip(Observed, Math.BigMul).Aggregate(Int128.Zero, (sum, term) => sum + term);
        return Estimate.Ratio(
            Exact.ToDouble(Math.BigMul(N, Correct) - Chance(Forecast)),
            Exact.ToDouble(Math.BigMul(N, N) - Chance(given)),
            "only one category was observed");
    }

    /// <summary>The yes/no table of one category against all others.</summary>
    public YesNoTable Single(int category)
    {
        var hits = Cells.GetValueOrDefault((category, category));
        return new((hits, Forecast[category] - hits, Observed[category] - hits, N - Forecast[category] - Observed[category] + hits));
    }

    /// <summary>The yes/no table of falling in the given category or a lower one.</summary>
    public YesNoTable UpTo(int category)
    {
        long Count(bool forecast, bool observed) =>
            Cells.Where(cell => cell.Key.Forecast <= category == forecast && cell.Key.Observed <= category == observed)
                .Sum(cell => cell.Value);
        return new((Count(true, true), Count(true, false), Count(false, true), Count(false, false)));
    }

    /// <summary>The table of always forecasting the commonest category, the first of them in a tie.</summary>
    public CategoryTable Climate()
    {
        var commonest = Array.IndexOf(Observed, Observed.DefaultIfEmpty().Max());
        return new(Names, Ordered, Enumerable.Range(0, Names.Length).ToDictionary(i => (commonest, i), i => Observed[i]));
    }

    private static CategoryTable FromLabels(Tally<LabelKey> tally, string[] order)
    {
        var seen = Enumerable.Range(0, tally.Rows).SelectMany(row => new[] { tally.Key(row).Label, tally.Key(row).Other });
        string[] names = [.. order.Union(seen.Order(StringComparer.Ordinal))];
        var index = names.Index().ToDictionary(name => name.Item, name => name.Index);
        return new(names, order.Distinct().Count(), CellsOf(tally, key => (index[key.Label], index[key.Other])));
    }

    private static Dictionary<(int, int), long> CellsOf<TKey>(Tally<TKey> tally, Func<TKey, (int, int)> cell)
        where TKey : struct, ITallyKey<TKey> =>
        Enumerable.Range(0, tally.Rows).ToDictionary(row => cell(tally.Key(row)), row => (long)tally.Row(row)[0]);
}
