namespace StreamVerify.Scores;

/// <summary>
/// The named whole sums that comparing two fields leaves. They go into <see cref="Forecast.Sums"/>, or travel as a record.
/// </summary>
public sealed class FieldSums
{
    /// <summary>Units per 1 in a sum of squared fractions: the square of a probability's billionths.</summary>
    internal const long FractionOne = (long)Probability.One * Probability.One;

    private readonly SortedDictionary<FieldKey, Int128> sums = [];

    /// <summary>Adds the sums of another method, threshold or scale, or pools those of another field.</summary>
    public void Merge(FieldSums other)
    {
        foreach (var (key, sum) in other.sums.ToArray())
        {
            Add(key, sum);
        }
    }

    /// <summary>In a fixed order, without zeros, and with each sum that is too wide for a double split over two keys.</summary>
    /// <exception cref="OverflowException">A sum is too wide even for that.</exception>
    public List<(string Key, long Sum)> ToList()
    {
        var list = new List<(string Key, long Sum)>();
        foreach (var (key, sum) in sums)
        {
            var (high, low) = Int128.DivRem(sum, 1L << FieldKey.HighBits);
            if (Int128.Abs(high) > 1L << 53)
            {
                throw new OverflowException($"The sum '{key}' is beyond 2^105: give the fields in a larger unit.");
            }

            list.Add((key.ToString(), (long)low));
            list.Add((key + FieldKey.High, (long)high));
        }

        list.RemoveAll(entry => entry.Sum == 0);
        return list;
    }

    /// <summary>The scores of these sums alone; with no names, a short set.</summary>
    public IReadOnlyList<ScoreRow> Score(params string[] scores)
    {
        var request = new ScoreRequest { Kinds = ForecastKinds.Field, Scores = scores };
        var (sample, c) = (new Sample(request, request.Plan()), new Case());
        c.Forecast.Sums.AddRange(ToList());
        sample.Add(0, c, UInt128.MaxValue, null);
        return Scorer.Score(request, sample);
    }

    internal void Add(FieldGroup group, params ReadOnlySpan<(Term Term, Int128 Sum)> terms)
    {
        foreach (var (term, sum) in terms)
        {
            Add(new FieldKey(group, term), sum);
        }
    }

    internal void Add(FieldKey key, Int128 sum) => sums[key] = checked(sums.GetValueOrDefault(key) + sum);
}

/// <summary>Pools the sums of fields by key. The only total counts the fields.</summary>
internal sealed class FieldRule() : TallyRule<FieldKey>("fields", Feed.Fields, 1, 1)
{
    public static FieldRule Instance { get; } = new();

    protected override bool Accepts(Case c) =>
        c.Forecast.Sums.Count > 0 && c.Forecast.Sums.Exists(entry => FieldKey.TryParse(entry.Key, out _, out _));

    protected override void Add(Tally<FieldKey> tally, Case c, int sign, UInt128 bits)
    {
        tally.Add(0, sign, 1);
        foreach (var (text, sum) in c.Forecast.Sums)
        {
            if (FieldKey.TryParse(text, out var key, out var isHigh) && sum is >= -(1L << 53) and <= 1L << 53)
            {
                tally.Add(key, sign, (Int128)sum << (isHigh ? FieldKey.HighBits : 0));
            }
        }
    }
}
