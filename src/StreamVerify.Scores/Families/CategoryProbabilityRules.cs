namespace StreamVerify.Scores;

/// <summary>One case as a probability for each category in order, whichever way the forecast was issued.</summary>
internal readonly ref struct CategoryCase(Case c, Classes classes, ReadOnlySpan<long> probabilities, int observed)
{
    public ReadOnlySpan<long> Probabilities { get; } = probabilities;

    /// <summary>−1 when the forecast does not list the observed label.</summary>
    public int Observed { get; } = observed;

    public string ObservedLabel => c.Observation.Label!;

    public static bool IsLabelled(Case c) => c.Forecast.Categories.Count > 0 && c.Observation.Label is not null;

    public string Label(int category) => IsLabelled(c) ? c.Forecast.Categories[category].Label : classes.Keys[category];

    public long Outcome(int category) => category == Observed ? Probability.One : 0;
}

internal abstract class CategoryCaseRule(string id, Classes classes, int totals, int width)
    : TallyRule<LabelKey>($"{id}:{classes.Id}", Feed.Categories, totals, width)
{
    public const int Cases = 0;
    public const int Unlisted = 1;

    protected abstract void Add(Tally<LabelKey> tally, CategoryCase c, int sign);

    protected sealed override bool Accepts(Case c)
    {
        if (CategoryCase.IsLabelled(c))
        {
            return true;
        }

        var known = classes.Below.Length > 0 && c.Observation.Value.HasValue;
        for (var i = 0; known && c.Forecast.Categories.Count != classes.Count && !c.Forecast.HasMembers && i < classes.Below.Length; i++)
        {
            known = Forecast.Issued(c.Forecast.Probabilities, classes.Below[i]).HasValue;
        }

        return known;
    }

    protected sealed override void Add(Tally<LabelKey> tally, Case c, int sign, UInt128 bits)
    {
        var (issued, labelled) = (c.Forecast.Categories, CategoryCase.IsLabelled(c));
        var count = labelled ? issued.Count : classes.Count;
        var probabilities = count <= Classes.MaxCount ? stackalloc long[count] : new long[count];
        var observed = labelled ? -1 : classes.Of(c.Observation.Value!.Value);
        long before = 0;
        for (var k = 0; k < count; k++)
        {
            probabilities[k] = issued.Count == count ? issued[k].Probability
                : (k < count - 1 ? c.Forecast.ProbabilityOf(classes.Below[k])!.Value : Probability.One) - before;
            before += probabilities[k];
            observed = labelled && issued[k].Label == c.Observation.Label ? k : observed;
        }

        tally.Add(Cases, sign, 1, observed < 0 ? 1 : 0);
        Add(tally, new(c, classes, probabilities, observed), sign);
    }
}

/// <summary>Totals for the scores, and a row per category and position: cases, probabilities, outcomes.</summary>
internal sealed class CategoryProbabilityRule(Classes classes) : CategoryCaseRule("category-probabilities", classes, 5, 3)
{
    public const int Brier = 2;
    public const int RankedSum = 3;
    public const int Ranked = 4;

    protected override void Add(Tally<LabelKey> tally, CategoryCase c, int sign)
    {
        Int128 brier = 0, ranked = 0;
        long cumulativeError = 0;
        for (var k = 0; k < c.Probabilities.Length; k++)
        {
            var error = c.Probabilities[k] - c.Outcome(k);
            cumulativeError += error;
            brier += Math.BigMul(error, error);
            ranked += k < c.Probabilities.Length - 1 ? Math.BigMul(cumulativeError, cumulativeError) : 0;
            tally.Add(new LabelKey(c.Label(k), "", k), sign, 1, c.Probabilities[k], c.Outcome(k));
        }

        if (c.Observed < 0)
        {
            brier += (long)Probability.One * Probability.One;
            tally.Add(new LabelKey(c.ObservedLabel, "", int.MaxValue), sign, 1, 0, Probability.One);
        }

        tally.Add(Brier, sign, brier, ranked, ranked / Math.Max(c.Probabilities.Length - 1, 1));
    }
}

/// <summary>
/// A row per category and forecast rounded to tenths: cases, and the sum of their errors, plain and cumulative.
/// The totals end with a histogram of where the observation fell in the forecast's distribution.
/// </summary>
internal sealed class CategoryReliabilityRule(Classes classes) : CategoryCaseRule("category-reliability", classes, Levels + LevelBins, 3)
{
    /// <summary>Beyond this there are too many distinct forecasts for any of them to recur.</summary>
    public const int MaxCategories = 6;

    public const int TooMany = 2;
    public const int Levels = 3;
    public const int LevelBins = 20;

    protected override void Add(Tally<LabelKey> tally, CategoryCase c, int sign)
    {
        if (c.Observed < 0)
        {
            return;
        }

        AddLevels(tally, c, sign);
        if (c.Probabilities.Length > MaxCategories)
        {
            tally.Add(TooMany, sign, 1);
            return;
        }

        var signature = 0;
        foreach (var probability in c.Probabilities)
        {
            signature = (signature << 4) + Probability.Tenth(Probability.Percent((int)Math.Max(probability, 0)));
        }

        long cumulativeError = 0;
        for (var k = 0; k < c.Probabilities.Length; k++)
        {
            cumulativeError += c.Probabilities[k] - c.Outcome(k);
            tally.Add(new LabelKey(c.Label(k), "", signature), sign, 1, c.Probabilities[k] - c.Outcome(k), cumulativeError);
        }
    }

    private static void AddLevels(Tally<LabelKey> tally, CategoryCase c, int sign)
    {
        long below = 0;
        foreach (var probability in c.Probabilities[..c.Observed])
        {
            below += probability;
        }

        Span<double> shares = stackalloc double[LevelBins];
        below = Math.Clamp(below, 0, Probability.One);
        Histogram.Share(shares, below, Math.Clamp(below + c.Probabilities[c.Observed], below, Probability.One), Probability.One, 1);
        for (var bin = 0; bin < LevelBins; bin++)
        {
            tally.Add(Levels + bin, sign, Exact.Fine(shares[bin]));
        }
    }
}
