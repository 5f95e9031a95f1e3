namespace StreamVerify.Scores;

/// <summary>Every score by name, and what each needs.</summary>
public static class ScoreCatalog
{
    private static readonly ScoreDefinition[] Declared = [.. new[]
    {
        ContinuousScores.All,
        PairScores.All,
        LepsScores.All,
        ClimateScores.All,
        ExtremeScores.All,
        YesNoScores.All,
        CategoryScores.All,
        ProbabilityScores.All,
        CategoryProbabilityScores.All,
        EnsembleScores.All,
        ConsistencyScores.All,
        QuantileScores.All,
        WindScores.All,
        FieldScores.All,
        RainAreaScores.All,
        FieldScores.ByScale,
    }.SelectMany(family => family).SelectMany(score => score.HasCustomarySkill ? new[] { score, score.Skill()! } : [score])];

    private static readonly Dictionary<string, ScoreDefinition> ByName = Index();

    /// <summary>One entry per name. <see cref="Find"/> also knows S_skill and S_diff for each.</summary>
    public static IReadOnlyList<ScoreDefinition> All { get; } =
        [.. Declared.Select(score => score.Name).Distinct().Select(name => ByName[name])];

    public static ScoreDefinition? Find(string name) => ByName.GetValueOrDefault(name);

    public static bool Applies(string name, ScoreRequest r) => Missing(name, r) is null;

    public static IReadOnlyList<string> Applicable(ScoreRequest r) => [.. All.Select(score => score.Name).Where(name => Applies(name, r))];

    /// <summary>Null when the score applies, else a phrase to follow its name, such as "needs a threshold: add threshold=>=1".</summary>
    public static string? Missing(string name, ScoreRequest r)
    {
        var forms = Forms(name);
        if (forms.Length == 0)
        {
            return "is not a known score";
        }

        // The form that suits the kind of forecast has the most useful advice.
        return forms.Any(form => form.Missing(r) is null)
            ? null
            : (forms.FirstOrDefault(form => form.Basis.Lacks(r) is null) ?? forms[0]).Missing(r);
    }

    /// <summary>The scores that an empty <see cref="ScoreRequest.Scores"/> stands for.</summary>
    public static IReadOnlyList<string> Defaults(ScoreRequest r)
    {
        string[] names =
        [
            "me", "mae", "rmse", "vector_rmse", "speed_bias", "crps", "spread", "quantile_score", "coverage",
            .. r.Has(ForecastKinds.CategoryProbabilities) || r.Edges.Length > 0 ? ["brier_multi", "rps"] : Array.Empty<string>(),
            .. r.Has(ForecastKinds.Label) || r.Edges.Length > 0 ? ["accuracy", "hss"] : Array.Empty<string>(),
            .. r.Events.Length > 0 ? ["frequency_bias", "pod", "far", "ets", "brier", "brier_skill", "roc_area"] : Array.Empty<string>(),
        ];

        if (r.Has(ForecastKinds.Field))
        {
            names = r.Kinds == ForecastKinds.Field ? FieldScores.Defaults : [.. names.Union(FieldScores.Defaults)];
        }

        // With nothing to compute, one row still says what is missing.
        return names.Where(name => Applies(name, r)).ToArray() is { Length: > 0 } applicable
            ? applicable
            : [r.Has(ForecastKinds.EventProbabilities) ? "brier" : "me"];
    }

    /// <summary>The method of comparing fields whose sums a score needs; none if it is no score of fields.</summary>
    public static FieldMethods FieldMethodOf(string name) =>
        Forms(name).Aggregate(FieldMethods.None, (all, form) => all | form.Basis.Method);

    /// <summary>The manual's page on scores.</summary>
    public static string Markdown() => ScoreManual.Write(Declared);

    internal static ScoreDefinition[] Forms(string name) => Find(name) is { } score ? [score, .. score.Variants] : [];

    private static Dictionary<string, ScoreDefinition> Index()
    {
        var declaredNames = Declared.Select(score => score.Name).ToHashSet();
        var derived = Declared.Where(score => score.Contrast == Contrast.None)
            .SelectMany(score => new[] { score.Skill(), score.Difference() })
            .OfType<ScoreDefinition>()
            .Where(score => !declaredNames.Contains(score.Name));
        return Declared.Concat(derived).GroupBy(score => score.Name)
            .ToDictionary(forms => forms.Key, forms => forms.First() with { Variants = [.. forms.Skip(1)] });
    }
}
