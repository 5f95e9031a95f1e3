using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Scores;
using static StreamVerify.Fields.Tests.Made;

namespace StreamVerify.Fields.Tests;

/// <summary>Sums on their way from a comparison to a pooled score.</summary>
public class PoolingTests
{
    private static readonly ScoreRequest Fss = new() { Kinds = ForecastKinds.Field, Scores = ["fss"] };

    [Fact]
    public void Sums_are_pooled_and_scores_are_not_averaged()
    {
        // 100 cells all right and one cell wrong: 1 − 2 / 202, where the mean of the two scores would be a half.
        var rows = Score(Fss, [Sums(Box(5, 5, 10, 10), Box(5, 5, 10, 10), 1), Sums(Box(5, 5, 1, 1), Box(9, 9, 1, 1), 1)]);
        Near(100 / 101.0, Assert.Single(rows).Value);
        Assert.Equal(2400, rows[0].N);
    }

    [Fact]
    public void Thresholds_and_scales_pick_among_the_published_at_any_resolution()
    {
        var request = Fss with { Resolution = new(0.1), Events = [new(Comparison.AtLeast, 10), new(Comparison.Above, 10)], Scales = [3, 4] };
        Assert.Equal(
            [(">=1 scale=3", null), (">1", "never published at this threshold, only at >=1"), ("scale=4", "never published at this scale, only at 1 3")],
            Score(request, [Sums(Box(5, 5, 3, 3), Box(6, 5, 3, 3), 1, 3)]).Select(row => (row.Threshold, row.Note)));
    }

    [Fact]
    public void A_reference_counts_only_where_both_published_the_same_scale()
    {
        var (observed, near, far) = (Box(18, 0, 1, 30), Box(19, 0, 1, 30), Box(21, 0, 1, 30));
        var rows = Score(
            Fss with { Scores = ["fss_diff"], Reference = ReferenceKind.Cases },
            [Sums(near, observed, 5, 7), Sums(far, observed, 5, 7), Sums(far, observed, 5)],
            [Sums(far, observed, 5, 9), Sums(far, observed, 7), null]);
        Assert.Equal([">=1 scale=5", ">=1 scale=7"], rows.Select(row => row.Threshold));
        Near(0.8 - 0.4, rows[0].Value);
        Near(0, rows[1].Value);
    }

    [Fact]
    public void Days_give_an_interval()
    {
        var days = Enumerable.Range(0, 20).Select(day => Sums(Box(18 + (day * 7 % 5), 0, 1, 30), Box(18, 0, 1, 30), 5)).ToArray();
        var row = Assert.Single(Score(Fss with { Confidence = 0.95 }, days));
        Near(0.6, row.Value);
        Assert.True(row is { Lower: > 0.3 and < 0.6, Upper: > 0.6 and < 0.9 }, $"{row}");
    }

    [Fact]
    public void Unknown_keys_feed_nothing_and_absurd_sums_never_throw()
    {
        var good = Sums(Box(5, 5, 3, 3), Box(6, 5, 3, 3), 1, 3);
        string[] bad =
        [
            "", " ", "fss", "fss >=1", "fss >=1 scale=3", "fss >=1 scale=3 ", "fss >=1 scale=0 n", "fss >=1 scale=2.5 n", "fss =>1 scale=3 n",
            "fss >=NaN scale=3 n", "fss >=1e99 scale=3 n", "fss >=1 scale=79228162514264337593543950335 n", "fss >=1 scale=3 n n",
            "fss >=1 scale=3 percent=5 n", "sal >=1 n", ".high", "fss >=1 scale=3 n.high.high", "probability >=1 scale=3 percent=101 n",
        ];
        Assert.Equal(Score(Fss, [good]), Score(Fss, [[.. bad.Select(key => (key, 7L)), .. good], [.. bad.Select(key => (key, 7L))]]));

        var (random, all) = (new Random(3), Fss with { Scores = [.. ScoreCatalog.Applicable(Fss)], Reference = ReferenceKind.SampleClimatology });
        long[] extremes = [0, 1, -1, 1L << 53, -(1L << 53), long.MinValue];
        for (var round = 0; round < 40; round++)
        {
            var absurd = good.SelectMany(sum => new[] { sum.Key, sum.Key + ".high" }).Where(_ => random.Next(3) > 0)
                .Select(key => (key, extremes[random.Next(extremes.Length)]));
            Assert.All(Score(all, [[.. absurd]]), row => Assert.True(row.Value is null ? row.Note is not null : double.IsFinite(row.Value.Value)));
        }
    }

    [Theory]
    [InlineData(WireFormat.Json)]
    [InlineData(WireFormat.MessagePack)]
    public void A_record_carries_every_bit(WireFormat format)
    {
        List<(string Key, long Sum)> sums = [.. Sums(Box(5, 5, 9, 3, 101325.5), Box(6, 5, 3, 7), 1, 3), ("a", 1L << 53), ("b", 1 - (1L << 53))];
        var encoder = new RecordEncoder(format);
        encoder.Write(new ForecastRecord("m", "tp", "grid", DateTimeOffset.UnixEpoch, [TimeSpan.FromHours(6)])
            .WithSums(sums.Select(sum => sum.Key), [[.. sums.Select(sum => sum.Sum)]]));
        var sink = Decode(encoder.Take(), out var refusal);
        Assert.Null(refusal);
        Assert.Equal(sums, sink.Sums);
    }

    [Theory]
    [InlineData("""  "statistics":["a","b"],"sums":[[1,0.5]]  """, "not a whole number")]
    [InlineData("""  "statistics":["a"],"sums":[[1e16]]  """, "split a wider sum")]
    [InlineData("""  "statistics":["a","a"],"sums":[[1,2]]  """, "'a'")]
    [InlineData("""  "statistics":["a","b"],"sums":[[1]]  """, "give one for each")]
    [InlineData("""  "sums":[[1]]  """, "needs 'statistics'")]
    [InlineData("""  "statistics":["a"],"sums":[[1]],"values":[1]  """, "'values'")]
    public void A_wrong_record_is_refused(string payload, string reason)
    {
        var json = $$"""{"model":"m","variable":"tp","station":"grid","issued":"2026-01-01T00:00:00Z","leads":[6],{{payload}}}""";
        Assert.Empty(Decode(Encoding.UTF8.GetBytes(json), out var refusal).Sums);
        Assert.Contains(reason, refusal);
    }

    private static Sink Decode(byte[] message, out string refusal)
    {
        var sink = new Sink();
        refusal = new RecordDecoder().Decode(message, RecordKind.Forecast, sink).Rejections.Select(r => r.Refusal.Reason).SingleOrDefault();
        return sink;
    }

    private static List<(string Key, long Sum)> Sums(Field forecast, Field observed, params int[] scales) => FieldComparison
        .Run(new(forecast, observed), new() { Methods = FieldMethods.All, Events = [AtLeast(1)], Scales = scales }, [new(6, 6)]).Sums.ToList();

    private static IReadOnlyList<ScoreRow> Score(ScoreRequest request, List<(string, long)>[] days, List<(string, long)>[] references = null)
    {
        static Forecast Of(List<(string, long)> sums)
        {
            var forecast = new Forecast();
            forecast.Sums.AddRange(sums ?? []);
            return forecast;
        }

        var sample = new Sample(request, request.Plan());
        foreach (var (day, sums) in days.Index())
        {
            sample.Add(day, new Case { Forecast = Of(sums) }, UInt128.MaxValue, references is null ? null : Of(references[day]));
        }

        return Scorer.Score(request, sample);
    }

    private sealed class Sink : IRecordSink
    {
        public List<(string Key, long Sum)> Sums { get; } = [];

        public Refusal Add(in ValueBlock block)
        {
            Sums.AddRange(block.Slots.ToArray().Zip(block.Values.ToArray(), (slot, sum) => (slot.Label, (long)sum)));
            return null;
        }

        public Refusal Add(StationRecord station) => throw new InvalidOperationException();
    }
}
