namespace StreamVerify.Scores;

/// <summary>The 2×2 contingency table of one event.</summary>
internal sealed class YesNoTable : Statistics
{
    public const string NoneObserved = "no event was observed";
    public const string NoneForecast = "no event was forecast";
    public const string AllObserved = "the event was always observed";

    public YesNoTable((long Hits, long FalseAlarms, long Misses, long CorrectNegatives) counts)
    {
        (Hits, FalseAlarms, Misses, CorrectNegatives) = counts;
        N = counts.Hits + counts.FalseAlarms + counts.Misses + counts.CorrectNegatives;
        Determinant = Exact.ToDouble(Math.BigMul(counts.Hits, counts.CorrectNegatives) - Math.BigMul(counts.FalseAlarms, counts.Misses));
    }

    public double Hits { get; }

    public double FalseAlarms { get; }

    public double Misses { get; }

    public double CorrectNegatives { get; }

    /// <summary>hits × correct negatives − false alarms × misses: n times the hits beyond chance.</summary>
    public double Determinant { get; }

    public double Observed => Hits + Misses;

    public double Forecast => Hits + FalseAlarms;

    public double NotObserved => FalseAlarms + CorrectNegatives;

    public double NotForecast => Misses + CorrectNegatives;

    public Estimate Pod => Estimate.Ratio(Hits, Observed, NoneObserved);

    public Estimate Pofd => Estimate.Ratio(FalseAlarms, NotObserved, AllObserved);

    public Estimate Far => Estimate.Ratio(FalseAlarms, Forecast, NoneForecast);

    public Estimate SuccessRatio => Estimate.Ratio(Hits, Forecast, NoneForecast);

    public Estimate FrequencyBias => Estimate.Ratio(Forecast, Observed, NoneObserved);

    public Estimate Csi => Estimate.Ratio(Hits, Observed + FalseAlarms, "no event was forecast or observed");

    public Estimate Ets => Estimate.Ratio(Determinant, Determinant + ((Misses + FalseAlarms) * N), OneSided);

    public string OneSided => Observed == 0 ? NoneObserved : AllObserved;

    /// <summary>The table of always forecasting the commoner outcome, which is "no" in a tie.</summary>
    public YesNoTable Climate() =>
        new(Observed > NotObserved ? ((long)Observed, (long)NotObserved, 0, 0) : (0, 0, (long)Observed, (long)NotObserved));
}

internal static class YesNoScores
{
    private const string FerroStephenson = "Ferro and Stephenson 2011";

    public static Basis<YesNoTable> Basis { get; } = new()
    {
        Family = "Yes/no, per threshold",
        PerEvent = true,
        Lacks = ContinuousScores.LacksNumbers,
        Reading = scope => new(summary => new YesNoTable(summary.Table(scope.Event))) { Table = scope.Event },
        Climate = scope => new(summary => new YesNoTable(summary.Table(scope.Event)).Climate()) { Table = scope.Event },
        NoCases = "no pairs of numbers",
    };

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Score("hits", Scale.Count, "Cases with the event forecast and observed.", "count", Sources.Fowler, t => t.Hits),
        Basis.Score("false_alarms", Scale.Count, "Cases with the event forecast but not observed.", "count", Sources.Fowler,
            t => t.FalseAlarms),
        Basis.Score("misses", Scale.Count, "Cases with the event observed but not forecast.", "count", Sources.Fowler, t => t.Misses),
        Basis.Score("correct_negatives", Scale.Count, "Cases with the event neither forecast nor observed.", "count", Sources.Fowler,
            t => t.CorrectNegatives),
        Basis.Score("base_rate", Scale.Share, "How often the event was observed.", "(hits + misses) / n", Sources.Fowler,
            t => t.Observed / t.N),
        Basis.Score("forecast_rate", Scale.Share, "How often the event was forecast.", "(hits + false alarms) / n", Sources.Fowler,
            t => t.Forecast / t.N),
        Basis.Score("accuracy", Scale.Gain(0), "Proportion correct. It flatters forecasts of rare events.",
            "(hits + correct negatives) / n", Sources.Fowler, t => (t.Hits + t.CorrectNegatives) / t.N),
        Basis.Score("frequency_bias", Scale.Ratio(0), "Above 1 when the event is forecast too often.",
            "(hits + false alarms) / (hits + misses)", Sources.Fowler, t => t.FrequencyBias),
        Basis.Score("pod", Scale.Gain(0), "Probability of detection, or prefigurance: the share of events that were forecast.",
            "hits / (hits + misses)", Sources.Fowler, t => t.Pod),
        Basis.Score("podn", Scale.Gain(0), "The share of non-events that were forecast as such.", "1 − pofd", Sources.Fowler,
            t => Estimate.Ratio(t.CorrectNegatives, t.NotObserved, YesNoTable.AllObserved)),
        Basis.Score("miss_rate", Scale.Loss(1), "The share of events that were not forecast.", "1 − pod", Sources.Fowler,
            t => Estimate.Ratio(t.Misses, t.Observed, YesNoTable.NoneObserved)),
        Basis.Score("far", Scale.Loss(1), "False alarm ratio: the share of forecast events that did not happen.",
            "false alarms / (hits + false alarms)", Sources.Fowler, t => t.Far),
        Basis.Score("pofd", Scale.Loss(1), "False alarm rate: the share of non-events that were forecast as events.",
            "false alarms / (false alarms + correct negatives)", Sources.Fowler, t => t.Pofd),
        Basis.Score("success_ratio", Scale.Gain(0), "Post agreement: the share of forecast events that happened.", "1 − far",
            Sources.Wilson, t => t.SuccessRatio),
        Basis.Score("csi", Scale.Gain(0), "Critical success index, or threat score.", "hits / (hits + misses + false alarms)",
            Sources.Fowler, t => t.Csi),
        Basis.Score("ets", Scale.Gain(-1.0 / 3), "Equitable threat score, or Gilbert skill score: csi without the hits due to chance.",
            "(hits − chance) / (hits + misses + false alarms − chance)", Sources.Fowler, t => t.Ets),
        Basis.Score("hss", Scale.Gain(-1), "Heidke skill score: accuracy against chance. Against another reference it is accuracy_skill.",
            "(correct − chance) / (n − chance)", Sources.Wilson,
            t => Estimate.Ratio(2 * t.Determinant, (t.Observed * t.NotForecast) + (t.Forecast * t.NotObserved), t.OneSided)),
        Basis.Score("pss", Scale.Gain(-1), "Peirce skill score, Hanssen-Kuipers discriminant or true skill statistic.", "pod − pofd",
            Sources.Wilson, t => Estimate.Ratio(t.Determinant, t.Observed * t.NotObserved, t.OneSided)),
        Basis.Score("odds_ratio", new(0, Scale.Infinity, null, Orientation.HigherIsBetter), "Odds of a hit over odds of a false alarm.",
            "(hits × correct negatives) / (misses × false alarms)", Sources.Bougeault,
            t => Estimate.Ratio(t.Hits * t.CorrectNegatives, t.Misses * t.FalseAlarms, t.Misses == 0 ? "no misses" : "no false alarms")),
        Basis.Score(
            "orss", Scale.Gain(-1), "Odds ratio skill score, or Yule's Q.", "(odds_ratio − 1) / (odds_ratio + 1)", "Stephenson 2000",
            t => Estimate.Ratio(
                t.Determinant, (t.Hits * t.CorrectNegatives) + (t.Misses * t.FalseAlarms), "a row or column of the table is empty")),
        Basis.Score("eds", Scale.Gain(-1), "Extreme dependency score.", "2 ln(base_rate) / ln(hits / n) − 1", "Stephenson et al. 2008",
            t => Dependency(t, t.Observed)),
        Basis.Score("seds", Scale.Gain(-1), "Symmetric extreme dependency score.", "ln(base_rate × forecast_rate) / ln(hits / n) − 1",
            "Hogan et al. 2009", t => Dependency(t, t.Forecast)),
        Basis.Score("edi", Scale.Gain(-1), "Extremal dependence index.", "(ln pofd − ln pod) / (ln pofd + ln pod)", FerroStephenson,
            t => DependenceIndex(t, 1, 1)),
        Basis.Score("sedi", Scale.Gain(-1), "Symmetric extremal dependence index, which stays informative for rare events.",
            "ln(pofd (1 − pod) / (pod (1 − pofd))) / ln(pofd pod (1 − pod) (1 − pofd))", FerroStephenson,
            t => DependenceIndex(t, t.Misses / t.Observed, t.CorrectNegatives / t.NotObserved)),
    ];

    private static Estimate Dependency(YesNoTable t, double second) => t.Hits == 0
        ? Estimate.Undefined("no hits")
        : Estimate.Ratio(Math.Log(t.Observed / t.N) + Math.Log(second / t.N), Math.Log(t.Hits / t.N), "every case was a hit")
            .Map(x => x - 1);

    private static Estimate DependenceIndex(YesNoTable t, double missRate, double podn)
    {
        var empty = t.Hits == 0 ? "no hits" : t.FalseAlarms == 0 ? "no false alarms" : missRate == 0 ? "no misses"
            : podn == 0 ? "no correct negatives" : null;
        var (wrong, right) = (Math.Log(t.Pofd.Value * missRate), Math.Log(t.Pod.Value * podn));
        return empty is null ? Estimate.Ratio(wrong - right, wrong + right, "the event was always forecast") : Estimate.Undefined(empty);
    }
}
