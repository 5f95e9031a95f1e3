using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>The worked examples of Fowler, Jensen and Brown, and real data with independently computed answers.</summary>
public class PublishedValueTests
{
    private static readonly Event Yes = AtLeast(1);

    [Fact]
    public void Finleys_tornado_forecasts()
    {
        var rows = Ask(ForecastKinds.Value, "accuracy csi pod far", Yes).Score(Table(28, 72, 23, 2680));
        Assert.Equal([0.966, 0.228, 0.549, 0.720], rows.Select(row => Math.Round(row.Value!.Value, 3)));
    }

    [Fact]
    public void Never_forecasting_a_tornado_is_more_accurate_and_has_no_false_alarm_ratio()
    {
        var rows = Ask(ForecastKinds.Value, "accuracy far", Yes).Score(Table(0, 0, 51, 2752));
        Near(0.982, rows.Value("accuracy"), 5e-4);
        Assert.Equal(new ScoreRow(">=1", "far", null, null, null, 2803, "no event was forecast"), rows[1]);
    }

    [Fact]
    public void Joint_conditional_and_marginal_probabilities() => Assert.Equal(
        [0.30, 0.60, 0.04, 0.02],
        Ask(ForecastKinds.Value, "success_ratio pod forecast_rate base_rate", Yes).Score(Table(30, 70, 20, 2680))
            .Select(row => Math.Round(row.Value!.Value, 2)));

    [Fact]
    public void The_empirical_roc_of_winds_below_cut_out()
    {
        int[] yes = [6, 7, 2, 7, 4, 15, 10, 12, 16, 146], no = [32, 8, 8, 9, 9, 5, 10, 3, 8, 14];
        var cases = Enumerable.Range(0, 10).SelectMany(i =>
            Enumerable.Range(0, yes[i] + no[i]).Select(k => Chance(Yes, 0.05 + (i / 10.0), k < yes[i] ? 1 : 0)));
        var request = Ask(ForecastKinds.EventProbabilities, "", Yes) with { Diagram = "roc" };
        var points = Diagrams.Build(request, Collect(request, cases)).Rows.Where(row => row[1] is 0.35 or 0.45 or 0.55).ToArray();

        // The slide gives these three points, and misprints 210/225 as 0.98.
        Assert.Equal([199, 203, 210], points.Select(row => Math.Round((double)row[3] * 225)));
        Assert.Equal([0.38, 0.46, 0.55], points.Select(row => Math.Round((double)row[2], 2)));
    }

    [Fact]
    public void Temperatures_and_their_ranks_have_rank_correlation_1()
    {
        var cases = new[] { 27.4, 21.7, 24.2, 23.1, 19.8, 25.5, 24.6, 22.3 }.Zip(new double[] { 8, 2, 5, 4, 1, 7, 6, 3 }, Pair);
        Assert.All(Ask(ForecastKinds.Value, "spearman kendall").Score(cases), row => Near(1, row.Value));
    }

    [SharedTheory]
    [InlineData("nordic")]
    [InlineData("innsbruck")]
    [InlineData("tampere")]
    public void Every_expected_row_of_the_real_cases(string name)
    {
        var groups = Load(name, out var kinds);
        var expected = Csv(name, "expected");
        Assert.NotEmpty(expected);
        foreach (var row in expected)
        {
            var request = Ask(kinds, row["score"], row["threshold"] == "" ? [] : [ParseEvent(row["threshold"])]);
            var actual = Assert.Single(request.Score(groups[(row["model"], row["lead"])]));
            Assert.Equal((row["threshold"], row["n"], row["value"] == ""), (actual.Threshold, $"{actual.N}", actual.Value is null));
            Near(row["value"] == "" ? 0 : Number(row["value"]), actual.Value ?? 0, 1e-5, string.Join(',', row.Values));
        }
    }

    [SharedFact]
    public void Nurmis_figures_for_Tampere()
    {
        var request = Ask(
            ForecastKinds.EventProbabilities, "brier brier_reliability brier_resolution brier_uncertainty brier_skill", ParseEvent(">0.2"));
        var rows = request.Score(Load("tampere", out _)[("fmi", "24")]);
        Assert.Equal([0.144, 0.025, 0.060, 0.179, 0.194], rows.Select(row => Math.Round(row.Value!.Value, 3)));
    }

    internal static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    internal static Event ParseEvent(string text) => new(
        text[..2] switch { ">=" => Comparison.AtLeast, "<=" => Comparison.AtMost, ['>', _] => Comparison.Above, _ => Comparison.Below },
        Ticks(Number(text.TrimStart('<', '>', '='))));

    private static IEnumerable<Case> Table(int hits, int falseAlarms, int misses, int negatives) =>
        new[] { (hits, 1, 1), (falseAlarms, 1, 0), (misses, 0, 1), (negatives, 0, 0) }
            .SelectMany(cell => Enumerable.Repeat(Pair(cell.Item2, cell.Item3), cell.Item1));

    private static Dictionary<string, string>[] Csv(string name, string file)
    {
        var lines = File.ReadAllLines(Shared.PathOf("cases", name, file + ".csv")).Select(line => line.Split(',')).ToArray();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private static ILookup<(string Model, string Lead), Case> Load(string name, out ForecastKinds kinds)
    {
        static DateTimeOffset Time(string text) => DateTimeOffset.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
        var observed = Csv(name, "observations").Where(row => row["value"] != "")
            .ToDictionary(row => (row["station"], Time(row["time"])), row => (long?)Ticks(Number(row["value"])));
        var forecasts = Csv(name, "forecasts");
        var kind = kinds = forecasts[0].ContainsKey("member") ? ForecastKinds.Members
            : forecasts[0].ContainsKey("threshold") ? ForecastKinds.EventProbabilities
            : ForecastKinds.Value;
        var runs = forecasts.GroupBy(row => (Model: row["model"], Lead: row["lead"], Station: row["station"], Issued: row["issued"]));
        return runs.ToLookup(run => (run.Key.Model, run.Key.Lead), run =>
        {
            var valid = Time(run.Key.Issued).AddHours(Number(run.Key.Lead));
            var c = new Case { Observation = { Value = observed.GetValueOrDefault((run.Key.Station, valid)) } };
            long[] values = [.. run.Where(row => row.GetValueOrDefault("value", "") != "").Select(row => Ticks(Number(row["value"])))];
            c.Forecast.Value = kind == ForecastKinds.Value && values.Length > 0 ? values[0] : null;
            c.Forecast.Members.AddRange(kind == ForecastKinds.Members ? values : []);
            c.Forecast.Probabilities.AddRange(run.Where(row => row.GetValueOrDefault("probability", "") != "")
                .Select(row => (ParseEvent(row["threshold"]), Probability.FromFraction(Number(row["probability"])))));
            return c;
        });
    }
}
