using System.Numerics;

namespace StreamVerify.Engine.Values;

/// <summary>The positions of a mask's set bits, for <c>foreach</c>.</summary>
internal struct Bits(ulong mask)
{
    public int Current { get; private set; }

    public static int Count(ulong mask) => BitOperations.PopCount(mask);

    public static bool Has(ulong mask, int bit) => (mask >> bit & 1) != 0;

    public readonly Bits GetEnumerator() => this;

    public bool MoveNext()
    {
        if (mask == 0)
        {
            return false;
        }

        Current = BitOperations.TrailingZeroCount(mask);
        mask &= mask - 1;
        return true;
    }
}
