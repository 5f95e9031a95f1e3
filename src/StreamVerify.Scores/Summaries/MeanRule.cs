namespace StreamVerify.Scores;

/// <summary>A part for scores that are means of real numbers worked out case by case.</summary>
internal abstract class MeanRule(string id, UInt128 bits, int terms) : TallyRule<NumberKey>(id, bits, 1 + (2 * terms))
{
    public Reading Reading(Func<Means, Statistics> then) => Scores.Reading.Of<Tally<NumberKey>>(this, tally =>
        then(new((long)tally[0], [.. Enumerable.Range(0, terms).Select(term => tally.Wide(1 + (2 * term)) / (long)tally[0])])));

    protected abstract void Measure(Case c, Span<double> terms);

    protected sealed override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
    {
        Span<double> values = stackalloc double[terms];
        Measure(c, values);
        tally.Add(0, sign, 1);
        for (var term = 0; term < terms; term++)
        {
            tally.AddWide(1 + (2 * term), sign, values[term]);
        }
    }
}

internal sealed class Means : Statistics
{
    private readonly Estimate[] values;

    public Means(long n, params Estimate[] values) => (N, this.values) = (n, values);

    public Estimate this[int term] => values[term];
}
