using MathNet.Numerics.Statistics;
using static StreamVerify.Scores.Tests.Naive;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

public class DiagramTests
{
    private static readonly Case[] Cases = Synthetic.Cases(21, 500);
    private static readonly (double F, double O)[] Pairs = [.. Cases.Forecasts().Zip(Cases.Observed())];

    [Theory]
    [MemberData(nameof(SummaryLawTests.Settings), MemberType = typeof(SummaryLawTests))]
    public void Every_diagram_fills_its_columns_with_plain_cells(int setting)
    {
        foreach (var diagram in Diagrams.All)
        {
            foreach (var (cases, bins) in CatalogTests.Awkward().Append(Cases)
                .Select((cases, i) => (cases, i % 4 == 0 ? null : (int?)(i % 4))))
            {
                var request = Synthetic.Settings()[setting] with { Diagram = diagram.Name, Bins = bins };
                var data = Diagrams.Build(request, Collect(request, cases));
                Assert.All(data.Rows, row => Assert.Equal(diagram.Columns.Count, row.Length));
                Assert.All(data.Rows.SelectMany(row => row), cell =>
                    Assert.True(cell is null or string or long || double.IsFinite((double)cell)));
                Assert.True(cases != Cases || Diagrams.Applies(diagram.Name, request) == data.Rows.Count > 0, diagram.Name);
            }
        }
    }

    [Fact]
    public void Histograms_count_the_pairs_between_their_edges()
    {
        var (joint, marginal) = (Draw("joint-histogram"), Draw("marginal-histogram"));
        Assert.All(joint, r => Assert.Equal(Pairs.Count(p => In(p.F, r, "forecast_") && In(p.O, r, "observed_")), r["n"]));
        Assert.All(marginal, r =>
            Assert.Equal((Pairs.Count(p => In(p.F, r)), Pairs.Count(p => In(p.O, r))), (r["forecast"], r["observed"])));
        Assert.Equal((500, 500), (joint.Sum(r => r["n"]), marginal.Sum(r => r["observed"])));
    }

    [Fact]
    public void Scatter_qq_and_box_describe_the_pairs()
    {
        Near(Pairs.Sum(p => p.F), Draw("scatter").Sum(r => r["forecast"] * r["n"]));
        Near(Pairs.Sum(p => p.O), Draw("scatter").Sum(r => r["observed"] * r["n"]));
        Assert.All(Draw("qq"), r => Near(Quantile(Cases.Observed(), r["level"]), r["observed"]));
        var errors = Draw("box")[2];
        Near(Pairs.Min(p => p.F - p.O), errors["min"]);
        Near(Quantile(Pairs.Select(p => p.F - p.O), 0.75), errors["q75"]);
    }

    [Theory]
    [InlineData("forecast")]
    [InlineData("observed")]
    public void Conditional_quantiles_go_both_ways(string given)
    {
        var turned = Pairs.Select(p => given == "forecast" ? (Given: p.F, Other: p.O) : (Given: p.O, Other: p.F)).ToArray();
        var rows = Draw("conditional-quantile", first: given);
        Assert.Equal(500, rows.Sum(r => r["n"]));
        Assert.All(rows, r => Near(Quantile(turned.Where(p => In(p.Given, r)).Select(p => p.Other), 0.25), r["q25"]));
    }

    [Fact]
    public void Discrimination_and_roc_of_values_split_by_the_event()
    {
        var events = Pairs.ToLookup(p => p.O >= 1, p => p.F);
        double Share(bool happened, Func<double, bool> test) => events[happened].Count(test) / (double)events[happened].Count();
        Assert.All(Draw("discrimination"), r => Near(Share(false, f => In(f, r)), r["given_non_event"]));
        Assert.All(Draw("roc-continuous"), r =>
            Assert.Equal((Share(true, f => f >= r["forecast"]), Share(false, f => f >= r["forecast"])), (r["pod"], r["pofd"])));
        var point = Assert.Single(Draw("performance"));
        Near(Share(true, f => f >= 1), point["pod"]);
        Near(point["pod"] - Share(false, f => f >= 1), Draw("economic-value").Max(r => r["value"]), 0.02);
    }

    [Fact]
    public void A_long_roc_curve_is_thinned_but_keeps_its_ends()
    {
        var random = new Random(1);
        var rows = Draw("roc-continuous", cases: [.. Enumerable.Range(0, 5000).Select(_ => Pair(random.Gauss(), random.Gauss()))]);
        Assert.InRange(rows.Length, 300, 403);
        Assert.Equal((0, 0, 1, 1), (rows[0]["pod"], rows[0]["pofd"], rows[^1]["pod"], rows[^1]["pofd"]));
    }

    [Fact]
    public void Taylors_triangle_closes()
    {
        var r = Assert.Single(Draw("taylor"));
        Near(Correlation.Pearson(Cases.Forecasts(), Cases.Observed()), r["pearson"]);
        Near(Square(r["forecast_sd"]) + Square(r["observed_sd"]) - (2 * r["forecast_sd"] * r["observed_sd"] * r["pearson"]),
            Square(r["error_sd"]));
    }

    [Fact]
    public void Reliability_groups_by_tenths_with_halves_going_up()
    {
        Case[] cases = [Chance(Synthetic.Wet, 0.04, 0), Chance(Synthetic.Wet, 0.05, 2), Chance(Synthetic.Wet, 0.13, 0)];
        Assert.Equal(
            [(0, 0.04, 0, 1), (0.1, 0.09, 0.5, 2)],
            Draw("reliability", ForecastKinds.EventProbabilities, cases)
                .Select(r => (r["probability"], r["mean_probability"], r["observed_frequency"], r["n"])));
    }

    [Theory]
    [InlineData(ForecastKinds.Members)]
    [InlineData(ForecastKinds.Quantiles)]
    [InlineData(ForecastKinds.CategoryProbabilities)]
    public void A_reliable_forecast_lies_on_the_diagonal_and_has_a_flat_pit(ForecastKinds kinds)
    {
        var cases = Reliable();
        Assert.All(Draw("multi-category-reliability", kinds, cases), r => Near(r["level"], r["observed_frequency"], 0.02));
        var other = kinds == ForecastKinds.CategoryProbabilities ? ForecastKinds.Members : kinds;
        Assert.All(Draw("pit-histogram", other, cases), r => Near(1, r["density"], 0.12));
    }

    [Fact]
    public void An_observation_above_every_quantile_falls_in_the_last_bin()
    {
        var c = new Case { Forecast = { Quantiles = { (250_000_000, 1), (750_000_000, 2) } }, Observation = { Value = 3 } };
        Assert.Equal(
            [(0.25, 0), (0.75, 0), (1, 4)], Draw("pit-histogram", ForecastKinds.Quantiles, [c]).Select(r => (r["upper"], r["density"])));
    }

    [Fact]
    public void Spread_and_skill_pool_cases_of_like_spread()
    {
        Case[] cases = [Ensemble(3, -1, 0, 1), Ensemble(-3, -1, 0, 1), Ensemble(1, -5, 0, 5), Ensemble(7, -5, 0, 5)];
        Assert.Equal(
            [(1, 3, 2), (5, 5, 2)], Draw("spread-skill", ForecastKinds.Members, cases).Select(r => (r["spread"], r["rmse"], r["n"])));
        Assert.Equal([0.25, 0, 0.25, 0.5], Draw("rank-histogram", ForecastKinds.Members, cases).Select(r => r["frequency"]));
    }

    private static bool In(double value, Dictionary<string, double> row, string prefix = "") =>
        value >= row[prefix + "lower"] && value < row[prefix + "upper"];

    private static Case[] Reliable()
    {
        var random = new Random(3);
        return [.. Enumerable.Range(0, 6000).Select(_ =>
        {
            var c = Ensemble(random.NextDouble(), [.. Enumerable.Range(0, 7).Select(_ => random.NextDouble())]);
            var dry = random.Next(Probability.One / 2);
            c.Forecast.Quantiles.AddRange(Synthetic.Levels.Select(level => (Probability.FromFraction(level), Ticks(level))));
            c.Forecast.Categories.AddRange(Synthetic.Labels.Zip([dry, dry, Probability.One - (2 * dry)]));
            c.Observation.Label = Synthetic.Labels[Math.Min(2, random.Next(Probability.One) / dry)];
            return c;
        })];
    }

    /// <summary>Rows by column name, with an empty cell as infinity.</summary>
    private static Dictionary<string, double>[] Draw(
        string name, ForecastKinds kinds = ForecastKinds.Value, Case[]? cases = null, string? first = null)
    {
        var request = Ask(kinds, "", Synthetic.Wet) with { Diagram = name, Categories = Synthetic.Labels };
        var data = Diagrams.Build(request, Collect(request, cases ?? Cases));
        Assert.NotEmpty(data.Rows);
        return [.. data.Rows.Where(row => first is null || first.Equals(row[0])).Select(row => data.Columns.Zip(row)
            .ToDictionary(cell => cell.First, cell => cell.Second switch { long n => n, double x => x, _ => double.PositiveInfinity }))];
    }
}
