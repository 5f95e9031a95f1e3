using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>Totals for the CRPS and spread, and the rows of a <see cref="RankTally"/>.</summary>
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
        double blur = 0;
        if (sd > 0)
        {
            // Sums of doubles depend on their order.
            members.Sort();
            blur = Blur(members, observed, sd);
        }

        if ((bits & Feed.Members) != 0)
        {
            tally.Add(Cases, sign, 1, Exact.Fine(sums.Crps + blur));
            if (sd > 0)
            {
                AddUncertainRank(tally, members, observed, sd, sign);
            }
            else
            {
                RankTally.Add(tally, sign, sums.Count, sums.Below, sums.Ties, 1);
            }
        }

        if ((bits & Feed.SeveralMembers) != 0)
        {
            tally.Add(SpreadCases, sign, 1, Exact.Fine(sums.FairCrps + blur));
            tally.AddWide(Variance, sign, sums.Variance + (sd * sd));
            tally.AddWide(ExpectedSquareError, sign, (sums.Variance * (sums.Count + 1) / sums.Count) + (sd * sd));
            tally.AddWide(SquareError, sign, sums.MeanError * sums.MeanError);
        }
    }

    /// <summary>
    /// What the CRPS gains when the observation's step function becomes a normal distribution (Candille and Talagrand 2008).
    /// </summary>
    private static double Blur(ReadOnlySpan<long> members, long observed, double sd)
    {
        double sum = 0;
        foreach (var member in members)
        {
            sum += Normal.MeanAbsolute(member - observed, sd) - Math.Abs(member - observed);
        }

        return (sum / members.Length) - (sd / Math.Sqrt(Math.PI));
    }

    /// <summary>
    /// The chance of each rank if every member were given the observation's error (Saetra et al. 2004), without drawing any.
    /// </summary>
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
            RankTally.Add(tally, sign, members.Length, rank, 0, chances[rank]);
        }
    }
}
