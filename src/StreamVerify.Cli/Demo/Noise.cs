using System.Numerics;

namespace StreamVerify.Cli.Demo;

/// <summary>Random numbers addressed by a path of keys instead of drawn in turn, so that any moment can be made on its own.</summary>
internal readonly struct Noise(ulong state)
{
    /// <summary>In [0, 1).</summary>
    public double Uniform => (state >> 11) / (double)(1UL << 53);

    /// <summary>Mean 0, variance 1 and very nearly normal: a count of 32 coin tosses, smoothed by a uniform.</summary>
    public double Normal => (BitOperations.PopCount((uint)state) + Uniform - 16.5) / Math.Sqrt(8 + (1.0 / 12));

    /// <summary>The SplitMix64 mixer (Steele, Lea and Flood 2014, with Stafford's constants).</summary>
    public Noise For(long key)
    {
        var z = unchecked(state + (((ulong)key + 1) * 0x9E3779B97F4A7C15));
        z = unchecked((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9);
        z = unchecked((z ^ (z >> 27)) * 0x94D049BB133111EB);
        return new Noise(z ^ (z >> 31));
    }

    /// <summary>A unit normal that changes smoothly, and has forgotten itself two units later.</summary>
    public double Smooth(double position)
    {
        var knot = Math.Floor(position);
        var (next, last) = Math.SinCos((position - knot) * Math.PI / 2);
        return (last * For((long)knot).Normal) + (next * For((long)knot + 1).Normal);
    }
}
