using System.Numerics;

namespace StreamVerify.Engine.Values;

/// <summary>One slot of a slice, for up to 64 stations. Bit i of each mask is the block's i-th station.</summary>
internal sealed class Column(int slot)
{
    public const int Width = 64;

    public int Slot => slot;

    /// <summary>Stations with a value or a withdrawal, and so with a version.</summary>
    public ulong Known { get; set; }

    public ulong Present { get; set; }

    /// <summary>Stations whose value is the number of a label.</summary>
    public ulong Labelled { get; set; }

    public long[] Values { get; private set; } = [];

    /// <summary>Positions among the page's versions.</summary>
    public int[] Versions { get; private set; } = [];

    public void Reserve(int stations)
    {
        if (stations > Values.Length)
        {
            var size = Math.Min(Width, (int)BitOperations.RoundUpToPowerOf2((uint)stations));
            var (values, versions) = (new long[size], new int[size]);
            Values.CopyTo(values, 0);
            Versions.CopyTo(versions, 0);
            (Values, Versions) = (values, versions);
        }
    }
}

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
