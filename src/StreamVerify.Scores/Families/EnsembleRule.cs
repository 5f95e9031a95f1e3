using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>The members' distances from the observation and from each other, in ticks.</summary>
internal readonly struct MemberSums
{
    /// <summary>Sorts the members.</summary>
    public MemberSums(Span<long> members, long observed)
    {
        members.Sort();
        long absolute = 0, signed = 0;
        Int128 square = 0;
        foreach (var member in members)
        {
            var error = member - observed;
            absolute += (error ^ (error >> 63)) - (error >> 63);
            signed += error;
            square += Math.BigMul(error, error);
        }

        Count = members.Length;
        Absolute = absolute;
        MeanError = (double)signed / Count;
        Pairwise = OrderStatistics.PairwiseDistance(members);
        Variance = Count < 2 ? 0 : Exact.ToDouble((square * Count) - Math.BigMul(signed, signed)) / (Count * (Count - 1.0));
    }

    public int Count { get; }

    public long Absolute { get; }

    public Int128 Pairwise { get; }

    public double MeanError { get; }

    public double Variance { get; }

    public double Crps => CrpsWith(Count);

    /// <summary>A lone member stands for a forecast that is certain, whose fair score is its error.</summary>
    public double FairCrps => CrpsWith(Math.Max(Count - 1, 1));

    private double CrpsWith(long partners) => Exact.ToDouble(Math.BigMul(Absolute, partners) - Pairwise) / (Count * partners);
}

/// <summary>Totals for the CRPS and spread, and a row per (ensemble size, members below the observation, members tied with it).</summary>
internal sealed class EnsembleRule(long? defaultErrorSd)
    : TallyRule<NumberKey>(FormattableString.Invariant($"ensemble:{defaultErrorSd}"), Feed.Members | Feed.SeveralMembers, 10, 1)
{
    public const int Cases = 0;
    public const int Crps = 1;
    public const int SpreadCases = 2;
    public const int FairCrps = 3;
    public const int Variance = 4;
    public const int ExpectedSquareError = 6;
    public const int SquareError = 8;

    /// <summary>Exceeds <see cref="Forecast.MaxMembers"/>, so that a key's minor number holds both counts.</summary>
    public const int TieStep = 1 << 14;

    /// <summary>The weight of one case, which an uncertain observation shares among ranks.</summary>
    public const int RankWeight = 1 << 30;

    public static bool IsEnsembleCase(Case c) => c.Forecast.HasMembers && c.Observation.Value.HasValue;

    public static Span<long> MembersOf(Forecast forecast, ref long lone)
    {
        lone = forecast.Value.GetValueOrDefault();
        return forecast.Members.Count > 0 ? CollectionsMarshal.AsSpan(forecast.Members) : new(ref lone);
    }

    public override UInt128 Supported(Case c) => !Accepts(c) ? 0 : c.Forecast.Members.Count > 1 || c.Forecast.Certain ? Bits : Feed.Members;

    protected override bool Accepts(Case c) => IsEnsembleCase(c);

    protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
    {
        long lone = 0, observed = c.Observation.Value!.Value;
        var members = MembersOf(c.Forecast, ref lone);
        var sums = new MemberSums(members, observed);
        double sd = defaultErrorSd is null ? 0 : c.Observation.ErrorSd ?? defaultErrorSd.Value;
        var blur = sd > 0 ? Blur(members, observed, sd) : 0;
        if ((bits & Feed.Members) != 0)
        {
            tally.Add(Cases, sign, 1, Exact.Fine(sums.Crps + blur));
            if (sd > 0)
            {
                AddUncertainRank(tally, members, observed, sd, sign);
            }
            else
            {
                var below = OrderStatistics.CountAtMost(members, observed - 1);
                var ties = OrderStatistics.CountAtMost(members, observed) - below;
                tally.Add(new NumberKey(members.Length, (ties * TieStep) + below), sign, RankWeight);
            }
        }

        if ((bits & Feed.SeveralMembers) != 0)
        {
            tally.Add(SpreadCases, sign, 1, Exact.Fine(sums.FairCrps + blur));
            tally.AddSquare(Variance, sign, sums.Variance + (sd * sd));
            tally.AddSquare(ExpectedSquareError, sign, (sums.Variance * (sums.Count + 1) / sums.Count) + (sd * sd));
            tally.AddSquare(SquareError, sign, sums.MeanError * sums.MeanError);
        }
    }

    /// <summary>What the CRPS gains when the observation's step function becomes a normal distribution (Candille and Talagrand 2008).</summary>
    private static double Blur(ReadOnlySpan<long> members, long observed, double sd)
    {
        double sum = 0;
        foreach (var member in members)
        {
            sum += Normal.MeanAbsolute(member - observed, sd) - Math.Abs(member - observed);
        }

        return (sum / members.Length) - (sd / Math.Sqrt(Math.PI));
    }

    /// <summary>The chance of each rank if every member were given the observation's error (Saetra et al. 2004), without drawing any.</summary>
    private static void AddUncertainRank(Tally<NumberKey> tally, ReadOnlySpan<long> members, long observed, double sd, int sign)
    {
        var chances = members.Length < 256 ? stackalloc double[members.Length + 1] : new double[members.Length + 1];
        chances[0] = 1;
        for (var i = 0; i < members.Length; i++)
        {
            var below = Normal.Cdf((observed - members[i]) / sd);
            for (var rank = i + 1; rank >= 0; rank--)
            {
                chances[rank] = (chances[rank] * (1 - below)) + (rank > 0 ? chances[rank - 1] * below : 0);
            }
        }

        for (var rank = 0; rank < chances.Length; rank++)
        {
            tally.Add(new NumberKey(members.Length, rank), sign, (long)Math.Round(chances[rank] * RankWeight));
        }
    }
}
