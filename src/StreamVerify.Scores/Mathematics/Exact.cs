using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>The crossings between exact integer sums and floating point.</summary>
internal static class Exact
{
    /// <summary>Units per 1 in a fine sum. A billion scores of 2e14 ticks each still leave 9 bits spare.</summary>
    private const long FineOne = 1L << FineBits;

    private const int FineBits = 40;

    /// <summary>Rounds the real score of one case, once, so that it can be summed exactly.</summary>
    public static Int128 Fine(double score) => Whole(Math.Round(score * FineOne));

    /// <summary>A square of ticks leaves no room for a fraction, so it is summed in two halves.</summary>
    public static (Int128 Whole, Int128 Fine) Wide(double score) => (Whole(Math.Truncate(score)), Fine(score - Math.Truncate(score)));

    public static double FromFine(Int128 sum) => ToDouble(sum) / FineOne;

    /// <summary>Carries first, so that a small mean of either sign does not cancel between the two halves.</summary>
    public static double FromWide(Int128 whole, Int128 fine) => ToDouble(whole + (fine >> FineBits)) + FromFine(fine & (FineOne - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToDouble(Int128 value) => value == (long)value ? (long)value : (double)value;

    /// <summary>a·b − c·d, rounded only after the subtraction, so that a variance suffers no cancellation.</summary>
    public static double CrossDifference(Int128 a, Int128 b, Int128 c, Int128 d)
    {
        if (Bits(a) + Bits(b) < 126 && Bits(c) + Bits(d) < 126)
        {
            return ToDouble((a * b) - (c * d));
        }

        var wide = ((BigInteger)a * b) - ((BigInteger)c * d);
        return wide.GetBitLength() < 128 ? ToDouble((Int128)wide) : (double)wide;
    }

    private static Int128 Whole(double whole) => Math.Abs(whole) < 9e18 ? (long)whole : checked((Int128)whole);

    private static int Bits(Int128 value) => 128 - (int)Int128.LeadingZeroCount(value ^ (value >> 127));
}
