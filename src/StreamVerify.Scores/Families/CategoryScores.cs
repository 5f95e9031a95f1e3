namespace StreamVerify.Scores;

internal static class CategoryScores
{
    public const string NeedsOrder = "needs the order of the categories: list them in the variable's configuration";

    private const string OneAgainstRest = "of each category against the rest";

    private static Basis<CategoryTable> Basis { get; } = new()
    {
        Family = "K categories",
        Lacks = Lacks,
        Reading = scope => CategoryTable.Reading(scope, table => table),
        Climate = scope => CategoryTable.Reading(scope, table => table.Climate()),
        NoCases = "no pairs of labels or classes",
    };

    private static Basis<CategoryTable> Ordinal { get; } = Basis with
    {
        Lacks = request => Lacks(request) ?? (request.Has(ForecastKinds.Label) && request.Categories.Length < 2 ? NeedsOrder : null),
    };

    private static Basis<Means> Performance { get; } = new()
    {
        Family = Basis.Family,
        Lacks = Lacks,
        Reading = scope => scope.Request.HasClimatology && !scope.Request.Has(ForecastKinds.Label)
            ? new PerformanceRule(Classes.FromEdges(scope.Request)).Reading(means =>
                new Means(means.N, Estimate.Ratio(means[0].Value, means[1].Value, "the climate has only one class")))
            : CategoryTable.Reading(scope, table => new Means(table.N, table.BeyondChance(table.Observed))),
        NoCases = "no pairs of labels, or of classes with a climatological frequency",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Rows("category_count", Scale.Count, "The K×K table, a row for each cell. Beyond 100 labels, empty cells are left out.",
            "count", Sources.Wilson, Cells),
        Basis.Score("accuracy", Scale.Gain(0), "Proportion correct.", "correct / n", Sources.Standard, t => (double)t.Correct / t.N),
        Basis.Score("hss", Scale.Gain(-1), "Heidke skill score. Against persistence or climatology, ask for accuracy_skill.",
            "(accuracy − Σ fₖ oₖ) / (1 − Σ fₖ oₖ), with frequencies fₖ and oₖ", Sources.Wilson, t => t.BeyondChance(t.Forecast)),
        Basis.Score("pss", Scale.Skill, "Peirce skill score.", "(accuracy − Σ fₖ oₖ) / (1 − Σ oₖ²)", Sources.Wilks,
            t => t.BeyondChance(t.Observed)),
        Ordinal.Score("gerrity", Scale.Gain(-1), "Gerrity score for ordered categories, which credits near misses and rare hits.",
            "mean pss over the K − 1 boundaries", "Gerrity 1992", Gerrity),
        Basis.Score("category_bias", Scale.Loss(2), "B_N: how far the forecast frequencies lie from the observed ones.", "Σ (fₖ − oₖ)²",
            Sources.Standard, t => t.Forecast.Zip(t.Observed, (f, o) => (double)(f - o) / t.N).Sum(bias => bias * bias)),
        Performance.Score("performance_index", Scale.Skill with { Maximum = Scale.Infinity },
            "PI_N: skill against the class frequencies cₖ of the supplied climatology. With the sample's own it equals pss.",
            "(accuracy − Σ fₖ cₖ) / (1 − Σ cₖ²)", Sources.Standard, s => s[0]),
        Basis.Rows("pod", Scale.Gain(0), "Probability of detection.", $"pod {OneAgainstRest}", Sources.Standard,
            t => Each(t, one => one.Pod)),
        Basis.Rows("far", Scale.Loss(1), "False alarm ratio.", $"far {OneAgainstRest}", Sources.Standard, t => Each(t, one => one.Far)),
        Basis.Rows("frequency_bias", Scale.Ratio(0), "Frequency bias.", $"frequency_bias {OneAgainstRest}", Sources.Wilson,
            t => Each(t, one => one.FrequencyBias)),
        Basis.Rows("csi", Scale.Gain(0), "Critical success index.", $"csi {OneAgainstRest}", Sources.Wilson, t => Each(t, one => one.Csi)),
        Basis.Rows("ets", Scale.Gain(-1.0 / 3), "Equitable threat score.", $"ets {OneAgainstRest}", Sources.Wilson,
            t => Each(t, one => one.Ets)),
    ];

    private static string? Lacks(ScoreRequest request) =>
        request.Has(ForecastKinds.Label) || (request.Edges.Length > 0 && ContinuousScores.LacksNumbers(request) is null)
            ? null
            : "needs labels, or class edges over single values";

    private static IEnumerable<Estimate> Each(CategoryTable table, Func<YesNoTable, Estimate> score) =>
        table.Names.Select((name, category) => score(table.Single(category)).For(name));

    private static IEnumerable<Estimate> Cells(CategoryTable t)
    {
        var all = Enumerable.Range(0, t.Names.Length);
        var cells =
            t.Names.Length <= Classes.MaxCount ? all.SelectMany(_ => all, (f, o) => (Forecast: f, Observed: o)) : t.Cells.Keys.Order();
        return cells.Select(cell =>
            new Estimate(t.Cells.GetValueOrDefault(cell), Label: $"forecast {t.Names[cell.Forecast]} observed {t.Names[cell.Observed]}"));
    }

    private static Estimate Gerrity(CategoryTable t) =>
        t.Names.Length > t.Ordered ? Estimate.Undefined($"the label '{t.Names[t.Ordered]}' is not among the ordered categories")
        : t.Observed[0] == 0 || t.Observed[^1] == 0 ? Estimate.Undefined("the lowest or highest category was never observed")
        : Enumerable.Range(0, t.Names.Length - 1).Select(t.UpTo).Average(cut => cut.Determinant / (cut.Observed * cut.NotObserved));

    /// <summary>The numerator and denominator of PI_N, case by case, since the climate differs from case to case.</summary>
    private sealed class PerformanceRule(Classes classes) : MeanRule($"performance:{classes.Id}", Feed.ClimateClasses, 2)
    {
        public override bool NeedsClimatology => true;

        protected override bool Accepts(Case c)
        {
            var known = c.HasNumbers && c.Climatology is not null;
            for (var i = 0; known && i < classes.Below.Length; i++)
            {
                known = ClimateDistribution.Frequency(c.Climatology!, classes.Below[i]).HasValue;
            }

            return known;
        }

        protected override void Measure(Case c, Span<double> terms)
        {
            var forecast = classes.Of(c.Forecast.Point()!.Value);
            (terms[0], terms[1]) = (forecast == classes.Of(c.Observation.Value!.Value) ? 1 : 0, 1);
            for (int k = 0, before = 0; k < classes.Count; k++)
            {
                var upTo =
                    k < classes.Below.Length ? ClimateDistribution.Frequency(c.Climatology!, classes.Below[k])!.Value : Probability.One;
                var frequency = Probability.ToFraction(upTo - before);
                terms[0] -= k == forecast ? frequency : 0;
                terms[1] -= frequency * frequency;
                before = upTo;
            }
        }
    }
}
