using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>How forecasts for one valid time change from run to run.</summary>
internal static class ConsistencyScores
{
    private const string Family = "Run-to-run consistency";
    private const string NoPreviousRun = "no earlier run forecast the same times";

    private static Basis<Means> Change { get; } = new()
    {
        Family = Family,
        Lacks = ContinuousScores.LacksLinearNumbers,
        Reading = scope => new ChangeRule().Reading(means => new Means(means.N, means[0].Map(Math.Sqrt).Map(scope.Resolution.Scale))),
        NoCases = NoPreviousRun,
    };

    public static Basis<Counted<NumberKey>> Ranks { get; } = new()
    {
        Family = Family,
        Lacks = EnsembleScores.LacksMembers,
        Reading = _ => Counted<NumberKey>.From(new RankRule()),
        NoCases = NoPreviousRun,
    };

    public static ScoreDefinition[] All { get; } =
    [
        Change.Score("consistency", Scale.Width, "Root mean square change of the value, or ensemble mean, since the run before.",
            "√mean((f − previous f)²)", Sources.Bougeault, s => s[0]),
        Ranks.Rows("consistency_rank_count", Scale.Count, "Cases at each rank of the new members among those of the run before.",
            "count; each member is 1 / M of a case", Sources.Bougeault, s => RankTally.Rows(s.Tally)),
    ];

    private sealed class ChangeRule() : MeanRule("run-change", Feed.RunChange, 1)
    {
        public override bool NeedsPreviousRun => true;

        protected override bool Accepts(Case c) => c.Forecast.HasPoint && c.PreviousRun is { HasPoint: true };

        protected override void Measure(Case c, Span<double> terms)
        {
            double change = c.Forecast.Point()!.Value - c.PreviousRun!.Point()!.Value;
            terms[0] = change * change;
        }
    }

    private sealed class RankRule() : TallyRule<NumberKey>("run-ranks", Feed.RunRanks, 1, 1)
    {
        public override bool NeedsPreviousRun => true;

        protected override bool Accepts(Case c) =>
            c.Forecast.Members.Count > 0 && c.PreviousRun is { Members.Count: > 0 and <= Forecast.MaxMembers };

        protected override void Add(Tally<NumberKey> tally, Case c, int sign, UInt128 bits)
        {
            var previous = CollectionsMarshal.AsSpan(c.PreviousRun!.Members);
            previous.Sort();
            tally.Add(0, sign, 1);
            foreach (var member in c.Forecast.Members)
            {
                RankTally.Add(tally, sign, previous, member, 1.0 / c.Forecast.Members.Count);
            }
        }
    }
}
