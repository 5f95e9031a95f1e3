namespace StreamVerify.Scores;

/// <summary>Resamples days in blocks of consecutive ones, which keeps the correlation between stations and from day to day.</summary>
internal sealed class DayBlocks(Evidence[] days, SummaryPlan plan)
{
    private const int Resamples = 300;

    /// <summary>Changing the seed or the generator changes every published interval.</summary>
    private const ulong Seed = 1884;

    public int Length { get; } = (int)Math.Round(Math.Sqrt(days.Length));

    /// <summary>Overlapping blocks estimate a variance as well as half as many again of separate ones (Künsch 1989).</summary>
    public int DegreesOfFreedom => Math.Max(1, 3 * (days.Length - Length) / (2 * Length));

    /// <summary>
    /// Scales the variance among <see cref="Bootstrap"/>'s resamples to that of the score, whose mean they were made to share.
    /// </summary>
    public double BootstrapFactor => JoinFactor * days.Length / (days.Length - Length);

    /// <summary>Scales the variance among <see cref="Subsamples"/> to that of the whole sample.</summary>
    public double SubsampleFactor => JoinFactor * Length / (days.Length - Length);

    /// <summary>
    /// Blocks lose the correlation across their joins: a share 2ρ / (1 − ρ²) / length of the variance. This allows for ρ = 0.6.
    /// </summary>
    private double JoinFactor => 1 + (2.0 / Length);

    /// <summary>
    /// The circular block bootstrap (Politis and Romano 1992). Each resample has as many days as the sample, and overwrites the last.
    /// </summary>
    public IEnumerable<Evidence> Bootstrap()
    {
        var (whole, rest) = Math.DivRem(days.Length, Length);
        Evidence[] blocks = Blocks(Length), remainders = rest > 0 ? Blocks(rest) : [];
        var resample = new Evidence(plan);
        var state = Seed;
        for (var i = 0; i < Resamples; i++)
        {
            resample.Clear();
            for (var block = 0; block < whole + Math.Sign(rest); block++)
            {
                resample.Merge((block < whole ? blocks : remainders)[Next(ref state, days.Length)]);
            }

            yield return resample;
        }
    }

    /// <summary>Single blocks, a third of their length apart (Carlstein 1986). Together they hold each case about three times.</summary>
    public IEnumerable<Evidence> Subsamples()
    {
        var count = 3 * days.Length / Length;
        return Enumerable.Range(0, count).Select(i => Block((int)((long)i * days.Length / count), Length));
    }

    /// <summary>SplitMix64 (Steele, Lea and Flood 2014), scaled to a range.</summary>
    private static int Next(ref ulong state, int range)
    {
        var z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (int)Math.BigMul(z ^ (z >> 31), (ulong)range, out _);
    }

    private Evidence Block(int start, int length)
    {
        var block = new Evidence(plan);
        for (var day = start; day < start + length; day++)
        {
            block.Merge(days[day % days.Length]);
        }

        return block;
    }

    /// <summary>The block that starts on each day. Sums slide from one to the next; lists of pairs would only grow by that.</summary>
    private Evidence[] Blocks(int length)
    {
        var blocks = new Evidence[days.Length];
        for (var start = 0; start < days.Length; start++)
        {
            if (start == 0 || plan.KeepsPairs)
            {
                blocks[start] = Block(start, length);
                continue;
            }

            blocks[start] = new(plan);
            blocks[start].Merge(blocks[start - 1]);
            blocks[start].Subtract(days[start - 1]);
            blocks[start].Merge(days[(start + length - 1) % days.Length]);
        }

        return blocks;
    }
}
