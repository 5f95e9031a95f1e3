using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

public class CatalogTests
{
    [Fact]
    public void The_manual_page_is_generated_from_the_declarations()
    {
        var path = Path.Combine(Shared.Root, "docs", "scores.md");
        if (Environment.GetEnvironmentVariable("UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, ScoreCatalog.Markdown());
        }

        Assert.Equal(ScoreCatalog.Markdown(), File.ReadAllText(path));
    }

    [Theory]
    [InlineData("pod", ForecastKinds.Value, "needs a threshold: add threshold=>=1")]
    [InlineData("pod", ForecastKinds.Label, null)]
    [InlineData("crps", ForecastKinds.Value, "needs ensemble members")]
    [InlineData("rmse", ForecastKinds.EventProbabilities, "needs single values or ensemble members")]
    [InlineData("rmse", ForecastKinds.Wind, null)]
    [InlineData("pearson", ForecastKinds.Wind | ForecastKinds.Value, "does not apply to wind direction")]
    [InlineData("rmse_skill", ForecastKinds.Value, "needs a reference: add reference=persistence, climatology or a model")]
    [InlineData("crps_skill", ForecastKinds.Members, null)]
    [InlineData("acc", ForecastKinds.Value, "needs a climatology table for the variable")]
    [InlineData("hits_skill", ForecastKinds.Value, "is not a known score")]
    public void Says_what_a_score_lacks(string name, ForecastKinds kinds, string? expected) =>
        Assert.Equal(expected, ScoreCatalog.Missing(name, new() { Kinds = kinds }));

    [Fact]
    public void Rows_come_without_threshold_first_then_by_event_in_the_order_asked() => Assert.Equal(
        [" rmse", " crps", " me", "<=0 pod", "<=0 far", ">=1 pod", ">=1 far"],
        Ask(ForecastKinds.Value, "pod rmse crps far me", Synthetic.Wet, Synthetic.Frost, Synthetic.Wet).Score([Pair(1, 2)])
            .Select(row => $"{row.Threshold} {row.Score}"));

    [Fact]
    public void A_wrong_name_or_setting_is_refused()
    {
        ScoreRequest[] wrong =
            [new() { Scores = ["rsme"] }, new() { Diagram = "pie" }, new() { Confidence = 95 }, new() { Diagram = "qq", Bins = 0 }];
        Assert.All(wrong, request => Assert.Throws<ArgumentException>(request.Plan));
        Assert.Throws<ArgumentException>(() => Scorer.Score(Ask(ForecastKinds.Value, "mad"), Collect(new(), [])));
    }

    /// <summary>Empty, single, constant and perfect samples are where formulas divide by zero.</summary>
    [Theory]
    [MemberData(nameof(SummaryLawTests.Settings), MemberType = typeof(SummaryLawTests))]
    public void Every_score_is_within_its_range_or_says_why_it_is_undefined(int setting)
    {
        var basic = Synthetic.Settings()[setting];
        var names = ScoreCatalog.All.SelectMany(score => new[] { score.Name, score.Name + "_skill", score.Name + "_diff" })
            .Where(name => ScoreCatalog.Find(name) is not null).ToArray();
        foreach (var reference in Enum.GetValues<ReferenceKind>())
        {
            var request = basic with { Scores = names, Reference = reference };
            foreach (var cases in Awkward())
            {
                foreach (var row in request.Score(cases, i => cases[i].PreviousRun))
                {
                    var sound = row.Value is { } value
                        ? double.IsFinite(value) && $"{value}" != "-0" && row.N > 0
                        : row.Note is not (null or "undefined for this sample");
                    Assert.True(sound, $"{row}");
                    var score = ScoreCatalog.Find(row.Score);
                    Assert.True(
                        row.Value is null || score.Variants.Prepend(score).Any(form => Holds(form.Range, row.Value.Value)), $"{row}");
                }
            }
        }
    }

    [Theory]
    [InlineData(1e-6, 273.15, 273_150_000)]
    [InlineData(0.1, 0.3, 3)]
    [InlineData(0.25, -0.75, -3)]
    [InlineData(50, 150, 3)]
    [InlineData(1e-6, 1e8, Resolution.MaxTicks)]
    public void A_decimal_value_survives_the_trip_through_ticks(double step, double value, long ticks) =>
        Assert.Equal((ticks, value), (new Resolution(step).ToTicks(value), new Resolution(step).ToValue(ticks)));

    [Fact]
    public void Rounding_takes_halves_away_from_zero_and_refuses_what_does_not_fit()
    {
        Assert.Equal([1, -1, 3, -3, 0], new[] { 0.5, -0.5, 2.5, -2.5, 0.49999999999999994 }.Select(new Resolution(1).ToTicks));
        Assert.All([double.NaN, double.NegativeInfinity, 1.1e8], value => Assert.False(Resolution.Default.TryToTicks(value, out _)));
        Assert.All([0, -1, double.NaN], step => Assert.Throws<ArgumentOutOfRangeException>(() => new Resolution(step)));
        Assert.True(AtLeast(0.1).Holds(Ticks(0.1f)) && !new Event(Comparison.Above, Ticks(0.1)).Holds(Ticks(0.1f)));
        Assert.Equal("<-0.00001", new Event(Comparison.Below, -10).ToString(Resolution.Default));
    }

    internal static IEnumerable<Case[]> Awkward()
    {
        var dry = Synthetic.Cases(1, 3);
        foreach (var c in dry)
        {
            c.Forecast = c.PreviousRun = new()
            {
                Value = 0,
                Label = "dry",
                Wind = default(Wind),
                Members = { 0, 0 },
                Probabilities = { (Synthetic.Wet, 0) },
                Categories = { ("dry", Probability.One) },
                Quantiles = { (0, 0), (Probability.One, 0) },
            };
            c.Observation = new() { Value = 0, Label = "dry", Wind = default(Wind) };
        }

        var wrong = Synthetic.Cases(2, 4);
        Array.ForEach(wrong, c => c.Forecast = dry[0].Forecast);
        return [[], [new()], dry, wrong, .. Enumerable.Range(0, 24).Select(seed => Synthetic.Ragged(seed, 1 + (seed / 3))),
            Synthetic.Ragged(99, 200)];
    }

    private static bool Holds(string range, double value)
    {
        var bounds = range.Replace('−', '-').Replace("∞", "Infinity", StringComparison.Ordinal).Split(" to ")
            .Select(PublishedValueTests.Number).ToArray();
        return value >= bounds[0] - 1e-3 && value <= bounds[1] + 1e-3;
    }
}
