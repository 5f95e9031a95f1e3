using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>The laws, run on the plan of every score and diagram that the catalogues hold.</summary>
public class SummaryLawTests
{
    private static readonly SummaryPlan Running = SummaryPlan.Running([AtLeast(-1), Synthetic.Wet, Synthetic.Frost]);

    public static TheoryData<int> Settings => [.. Enumerable.Range(0, Synthetic.Settings().Length)];

    [Fact]
    public void The_settings_reach_every_score_and_diagram()
    {
        Assert.Empty(ScoreCatalog.All.Select(score => score.Name).Except(Synthetic.Settings().SelectMany(ScoreCatalog.Applicable)));
        Assert.All(Diagrams.All, diagram => Assert.Contains(Synthetic.Settings(), request => Diagrams.Applies(diagram.Name, request)));
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Any_order_of_adding_subtracting_merging_and_storing_gives_the_same_bytes(int setting)
    {
        var random = new Random(setting);
        Case[] kept = Synthetic.Ragged(setting, 60), withdrawn = Synthetic.Ragged(100 + setting, 25);
        foreach (var plan in Requests(setting).Select(request => request.Plan()).Append(Running))
        {
            var steps = kept.Concat(withdrawn).Select(c => (c, Add: true)).Concat(withdrawn.Select(c => (c, Add: false))).ToArray();
            random.Shuffle(steps);
            Summary[] shards = [new(plan), new(plan), new(plan)];
            foreach (var (c, add) in steps)
            {
                random.Shuffle(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(c.Forecast.Members));
                ref var shard = ref shards[random.Next(3)];
                (add ? (Action<Case>)shard.Add : shard.Subtract)(c);
                shard = random.Next(20) == 0 ? Summary.Read(Reader(Bytes(shard.Write)), plan) : shard;
            }

            shards[1].Merge(shards[2]);
            shards[0].Merge(shards[1]);
            var direct = Of(plan, kept);
            Assert.False(direct.IsEmpty);
            Assert.Equal(Bytes(direct.Write), Bytes(shards[0].Write));

            shards[0].Subtract(direct);
            direct.Clear();
            Assert.True(shards[0].IsEmpty && direct.IsEmpty);
            Assert.Equal(Bytes(new Summary(plan).Write), Bytes(shards[0].Write));
            Assert.Equal(Bytes(new Summary(plan).Write), Bytes(direct.Write));
        }
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Merging_a_running_summary_equals_adding_the_cases(int setting)
    {
        var cases = Synthetic.Ragged(setting, 80);
        var running = Of(Running, cases);
        var covered = Requests(setting).Select(request => request.Plan()).Where(Running.Covers).ToArray();
        Assert.NotEmpty(covered);
        foreach (var plan in covered)
        {
            var merged = new Summary(plan);
            merged.Merge(running);
            Assert.Equal(Bytes(Of(plan, cases).Write), Bytes(merged.Write));
        }
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Two_numbers_equal_a_case_with_only_those(int setting)
    {
        var cases = Synthetic.Cases(setting, 30);
        foreach (var plan in Requests(setting).Select(request => request.Plan()).Append(Running))
        {
            var fast = new Summary(plan);
            Array.ForEach(cases, c => fast.Add(c.Forecast.Value!.Value, c.Observation.Value!.Value));
            fast.Subtract(cases[0].Forecast.Value!.Value, cases[0].Observation.Value!.Value);
            Assert.Equal(Bytes(Of(plan, cases.Forecasts().Zip(cases.Observed(), Pair).Skip(1)).Write), Bytes(fast.Write));
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(64, 3_000_000)]
    [InlineData(10_000, Resolution.MaxTicks)]
    public void Many_pairs_at_once_equal_the_same_one_by_one(int count, long largest)
    {
        var random = new Random(count);
        long[] Ticks() => [.. Enumerable.Range(0, count).Select(i => i % 2 == 0 ? largest : random.NextInt64(-largest, largest))];
        long[] forecasts = Ticks(), observations = [.. Ticks().Select(ticks => -ticks)];
        foreach (var plan in new[] { Running, new ScoreRequest { Scores = ["mae", "spearman"], Kinds = ForecastKinds.Value }.Plan() })
        {
            Summary atOnce = new(plan), oneByOne = new(plan);
            atOnce.Add(forecasts, observations);
            forecasts.Zip(observations).ToList().ForEach(pair => oneByOne.Add(pair.First, pair.Second));
            Assert.Equal(Bytes(oneByOne.Write), Bytes(atOnce.Write));
            Assert.Throws<ArgumentOutOfRangeException>(() => atOnce.Add([0, Resolution.MaxTicks + 1], [0L, 0]));
        }
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Rows_with_references_and_intervals_do_not_depend_on_how_the_sample_was_put_together(int setting)
    {
        var request = Synthetic.Settings()[setting] with { Reference = ReferenceKind.Cases, Confidence = 0.9 };
        request = request with { Scores = [.. ScoreCatalog.Applicable(request).Where(name => ScoreCatalog.Find(name).Compares is null)] };
        Case[] cases = Synthetic.Ragged(setting, 120), others = Synthetic.Ragged(50 + setting, 120);
        var plan = request.Plan();
        Sample[] shards = [new(request, plan), new(request, plan)];
        foreach (var i in Enumerable.Range(0, cases.Length).Reverse())
        {
            shards[i % 7 % 2].Add(i / 10, cases[i], UInt128.MaxValue, others[i].Forecast);
        }

        shards[0].Merge(Sample.Read(Reader(Bytes(shards[1].Write)), request, plan));
        var direct = Collect(request, cases, i => others[i].Forecast);
        var rows = Scorer.Score(request, direct);
        Assert.Equal(Bytes(direct.Write), Bytes(shards[0].Write));
        Assert.Equal(rows, Scorer.Score(request, shards[0]));
        Assert.Contains(rows, row => row.Lower < row.Upper);
        Assert.All(rows, row =>
            Assert.True(row.Lower is null ? row.Note is not null : row.Lower <= row.Value && row.Value <= row.Upper, $"{row}"));
    }

    [Theory]
    [InlineData(ForecastKinds.Value)]
    [InlineData(ForecastKinds.Label)]
    [InlineData(ForecastKinds.Members)]
    [InlineData(ForecastKinds.EventProbabilities)]
    [InlineData(ForecastKinds.CategoryProbabilities)]
    [InlineData(ForecastKinds.Quantiles)]
    public void Running_summaries_answer_the_default_scores(ForecastKinds kinds)
    {
        var request = Ask(kinds, "", Synthetic.Wet) with { Categories = Synthetic.Labels };
        var sample = new Sample(request, request.Plan());
        sample.Merge(0, Of(Running, Synthetic.Cases(1, 50)));
        Assert.All(Scorer.Score(request, sample), row => Assert.True(row is { N: 50, Value: not null }, $"{row}"));
    }

    [Fact]
    public void A_billion_cases_at_the_limits_keep_their_scores()
    {
        const long Max = Resolution.MaxTicks;
        var c =
            new Case { Forecast = { Value = Max, Quantiles = { (1, Max), (Probability.One - 1, Max) } }, Observation = { Value = -Max } };
        c.Forecast.Members.AddRange(Enumerable.Range(0, 1000).Select(i => i < 500 ? -Max : Max));
        var opposite = new Case { Forecast = { Value = -Max }, Observation = { Value = Max } };
        var request = Ask(ForecastKinds.Members | ForecastKinds.Quantiles, "rmse pearson forecast_sd crps spread quantile_crps");
        var summary = Of(request.Plan(), [c, opposite]);
        Array.ForEach(new int[30], _ => summary.Merge(summary));
        var sample = new Sample(request, request.Plan());
        sample.Merge(0, summary);
        double[] expected = [2e8, -1, 1e8, 5e7, 1e8 * Math.Sqrt(1000 / 999.0), 2e8];
        Assert.All(expected.Zip(Scorer.Score(request, sample)), pair => Near(pair.First, pair.Second.Value, 1e-12, pair.Second.Score));
        Assert.Throws<OverflowException>(() => Array.ForEach(new int[10], _ => summary.Merge(summary)));
    }

    [Fact]
    public void Adding_to_a_running_summary_allocates_nothing_once_warm()
    {
        var cases = Synthetic.Cases(1, 200);
        Summary summary = Of(Running, cases), total = Of(Running, cases);
        total.Merge(summary);
        var before = GC.GetAllocatedBytesForCurrentThread();
        foreach (var c in cases)
        {
            summary.Add(c);
            summary.Add(1, 2);
            total.Merge(summary);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void The_stored_form_stays_as_it_is()
    {
        var summary = new Summary(Ask(ForecastKinds.Value, "me").Plan());
        summary.Add(10, -3);

        // Version, FNV-1a of "moments", then zigzag varints of 1, 10, −3, 13, 100, 9 and 169, and no further part.
        Assert.Equal("01" + "AA2D8562" + "0214051AC80112D202" + "00", Convert.ToHexString(Bytes(summary.Write)));
    }

    [Fact]
    public void Another_plan_version_or_range_is_refused()
    {
        var bytes = Bytes(Of(Running, Synthetic.Cases(1, 5)).Write);
        var narrower = SummaryPlan.Running([Synthetic.Wet]);
        Assert.Throws<InvalidDataException>(() => Summary.Read(Reader(bytes), narrower));
        Assert.Throws<InvalidDataException>(() => Summary.Read(Reader([2, .. bytes[1..]]), Running));
        Assert.Throws<EndOfStreamException>(() => Summary.Read(Reader(bytes[..^9]), Running));
        Assert.Throws<ArgumentException>(() => new Summary(Running).Merge(new Summary(narrower)));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Summary(Running).Add(Resolution.MaxTicks + 1, 0));
        Assert.Throws<ArgumentException>(() => SummaryPlan.Running([.. Enumerable.Range(0, 33).Select(i => AtLeast(i))]));
    }

    private static IEnumerable<ScoreRequest> Requests(int setting)
    {
        var request = Synthetic.Settings()[setting] with { Reference = ReferenceKind.SampleClimatology };
        return ScoreCatalog.Applicable(request).Select(name => request with { Scores = [name] })
            .Concat(Diagrams.All.Where(diagram => Diagrams.Applies(diagram.Name, request))
                .Select(diagram => request with { Diagram = diagram.Name }));
    }

    private static Summary Of(SummaryPlan plan, IEnumerable<Case> cases)
    {
        var summary = new Summary(plan);
        cases.ToList().ForEach(summary.Add);
        return summary;
    }
}
