namespace StreamVerify.Scores;

/// <summary>A tally whose first total counts its cases, for formulas that read its sums directly.</summary>
internal sealed class Counted<TKey> : Statistics
    where TKey : struct, ITallyKey<TKey>
{
    private Counted(Tally<TKey> tally) => (Tally, N) = (tally, (long)tally[0]);

    public Tally<TKey> Tally { get; }

    public IEnumerable<int> Rows => Enumerable.Range(0, Tally.Rows);

    public double this[int row, int column] => Exact.ToDouble(Tally.Row(row)[column]);

    public static Reading From(TallyRule<TKey> rule) => Reading.Of<Tally<TKey>>(rule, tally => new Counted<TKey>(tally));
}
