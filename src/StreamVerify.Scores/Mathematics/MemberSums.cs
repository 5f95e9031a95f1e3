using System.Runtime.Intrinsics;

namespace StreamVerify.Scores;

/// <summary>The members' distances from the observation and from each other, in ticks. Exact, so their order does not matter.</summary>
internal readonly struct MemberSums
{
    // Up to these limits every sum of distances is exact in a double, and comparing all pairs is faster than sorting.
    private const int MaxUnsortedMembers = 256;
    private const long MaxUnsortedDistance = 1L << 43;
    private const int Lanes = 4;

    private readonly long absolute;
    private readonly Int128 pairwise;

    /// <summary>May sort the members.</summary>
    public MemberSums(Span<long> members, long observed)
    {
        long signed = 0;
        Int128 square = 0;
        foreach (var member in members)
        {
            var error = member - observed;
            absolute += (error ^ (error >> 63)) - (error >> 63);
            signed += error;
            square += Math.BigMul(error, error);
            Below += error < 0 ? 1 : 0;
            Ties += error == 0 ? 1 : 0;
        }

        Count = members.Length;
        MeanError = (double)signed / Count;
        Variance = Count < 2 ? 0 : Exact.ToDouble((square * Count) - Math.BigMul(signed, signed)) / (Count * (Count - 1.0));
        if (Vector256.IsHardwareAccelerated && Count <= MaxUnsortedMembers && absolute < MaxUnsortedDistance)
        {
            pairwise = CompareAllPairs(members, observed, absolute);
        }
        else
        {
            members.Sort();
            pairwise = OrderStatistics.PairwiseDistance(members);
        }
    }

    public int Count { get; }

    public int Below { get; }

    public int Ties { get; }

    public double MeanError { get; }

    public double Variance { get; }

    public double Crps => CrpsWith(Count);

    /// <summary>A lone member stands for a forecast that is certain, whose fair score is its error.</summary>
    public double FairCrps => CrpsWith(Math.Max(Count - 1, 1));

    private static long CompareAllPairs(ReadOnlySpan<long> members, long observed, long absolute)
    {
        Span<double> errors = stackalloc double[(members.Length + Lanes - 1) / Lanes * Lanes];
        for (var i = 0; i < members.Length; i++)
        {
            errors[i] = members[i] - observed;
        }

        static Vector256<double> Distances(Vector256<double> block, ReadOnlySpan<double> other) =>
            Vector256.Abs(block - Vector256.Create(other[0])) + Vector256.Abs(block - Vector256.Create(other[1]))
            + (Vector256.Abs(block - Vector256.Create(other[2])) + Vector256.Abs(block - Vector256.Create(other[3])));

        var sum = Vector256<double>.Zero;
        for (var start = 0; start < errors.Length; start += Lanes)
        {
            var block = Vector256.Create<double>(errors[start..]);
            sum += Distances(block, errors[start..]) / 2;
            for (var earlier = 0; earlier < start; earlier += Lanes)
            {
                sum += Distances(block, errors.Slice(earlier, Lanes));
            }
        }

        // Each zero that pads the last block acted as one more member, on the observation.
        return (long)Vector256.Sum(sum) - ((errors.Length - members.Length) * absolute);
    }

    private double CrpsWith(long partners) => Exact.ToDouble(Math.BigMul(absolute, partners) - pairwise) / (Count * partners);
}
