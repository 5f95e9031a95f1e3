using System.Globalization;

namespace StreamVerify.Scores;

/// <summary>Rank counts, as a row per (ensemble size, members below the value, members tied with it).</summary>
internal static class RankTally
{
    /// <summary>The weight of one whole case.</summary>
    private const int Weight = 1 << 30;

    /// <summary>Exceeds <see cref="Forecast.MaxMembers"/>, so that a key's minor number holds both counts.</summary>
    private const int TieStep = 1 << 14;

    public static void Add(Tally<NumberKey> tally, int sign, int size, int below, int ties, double share) =>
        tally.Add(new NumberKey(size, (ties * TieStep) + below), sign, (long)Math.Round(share * Weight));

    public static void Add(Tally<NumberKey> tally, int sign, ReadOnlySpan<long> sorted, long value, double share)
    {
        var below = OrderStatistics.CountAtMost(sorted, value - 1);
        Add(tally, sign, sorted.Length, below, OrderStatistics.CountAtMost(sorted, value) - below, share);
    }

    /// <summary>Each case covers a stretch of its own ranks, and is shared over the same stretch of the bins.</summary>
    /// <param name="tally">Has at least one row.</param>
    /// <param name="bins">By default the ranks of the largest ensemble.</param>
    public static double[] Counts(Tally<NumberKey> tally, int? bins = null)
    {
        var counts = new double[bins ?? (tally.Key(tally.Rows - 1).Major + 1)];
        for (var row = 0; row < tally.Rows; row++)
        {
            var (ties, below) = Math.DivRem(tally.Key(row).Minor, TieStep);
            Histogram.Share(counts, below, below + ties + 1, tally.Key(row).Major + 1, Exact.ToDouble(tally.Row(row)[0]) / Weight);
        }

        return counts;
    }

    public static IEnumerable<Estimate> Rows(Tally<NumberKey> tally)
    {
        var mixed = tally.Key(0).Major != tally.Key(tally.Rows - 1).Major;
        var note = mixed ? "cases with fewer members are spread over the ranks of the largest ensemble" : null;
        return Counts(tally).Select((count, rank) => new Estimate(count, note, (rank + 1).ToString(CultureInfo.InvariantCulture)));
    }
}
