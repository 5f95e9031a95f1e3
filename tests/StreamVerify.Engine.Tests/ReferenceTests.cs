using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tests;

public class ReferenceTests
{
    private readonly Service service = new();

    [Fact]
    public void Skill_and_difference_use_common_cases_only()
    {
        service.Pair("x", 6, 1, 0);
        service.Pair("x", 30, 9, 0);
        service.Forecast("x", 0, 6, 4, model: "old");
        Assert.Equal(
            [("mae", 5.0, 2L), ("mae_skill", 0.75, 1L), ("mae_diff", -3.0, 1L)],
            service.Scores("score=mae&reference=old").Select(row => ((string)row["score"]!, (double)row["value"]!, (long)row["n"]!)));
    }

    [Theory]
    [InlineData(PersistenceRule.IssueTime, 1 - 1 / 4.0)]
    [InlineData(PersistenceRule.SameHour, 1 - 1 / 8.0)]
    public void Persistence_comes_from_the_observations(PersistenceRule rule, double skill)
    {
        var configured = new Service(Service.Configured(("x", new() { Persistence = rule })));
        configured.Pair("x", 78, 1, 0, lead: 30);
        configured.Observe("x", 48, 4);
        configured.Observe("x", 30, 8);
        configured.Observe("x", 54, 100);
        Assert.Equal((skill, 1), configured.One("score=mae_skill&reference=persistence"));
    }

    [Fact]
    public void An_analysis_is_a_reference_at_every_lead_although_it_lies_in_another_band()
    {
        service.Pair("x", 48, 4, 0, lead: 48);
        service.Forecast("x", 48, 0, 1, model: "analysis");
        Assert.Equal((3, 1), service.One("score=mae_diff&reference=analysis"));
    }

    [Fact]
    public void A_single_value_is_a_reference_for_an_ensemble()
    {
        service.Pair("x", 6, 6, 0);
        service.Accept(
            RecordKind.Forecast,
            new
            {
                model = "ens",
                station = "s",
                variable = "x",
                issued = Service.Time(0),
                leads = new[] { 6 },
                members = new[] { new[] { 1, 3 } },
            });
        Assert.Equal((1 - 1.5 / 6, 1), service.One("score=crps_skill&reference=m"));
    }

    [Fact]
    public void Consistency_looks_at_the_previous_run_across_bands()
    {
        Service[] layouts = [service, new(layout: new TileLayout(1, []))];
        foreach (var (issued, members) in new[] { (0, new[] { 1, 3 }), (12, [5, 7]) })
        {
            var run = new
            {
                model = "ens",
                station = "s",
                variable = "x",
                issued = Service.Time(issued),
                leads = new[] { 24 - issued },
                members = new[] { members },
            };
            Array.ForEach(layouts, one => one.Accept(RecordKind.Forecast, run));
        }

        Array.ForEach(layouts, one => one.Observe("x", 24, 0));
        Assert.All(layouts, one => Assert.Equal((4, 1), one.One("score=consistency&lead=12")));
    }

    [Fact]
    public void The_most_specific_climatology_entry_is_the_reference()
    {
        service.Pair("x", 6, 1, 0);
        service.Pair("x", 12, 1, 0);
        service.Pair("x", 30, 1, 0);
        service.Accept(RecordKind.Climatology, """
            [{"station":"s","variable":"x","month":1,"mean":8}, {"station":"s","variable":"x","day_of_year":1,"mean":4},
             {"station":"s","variable":"x","day_of_year":1,"hour":6,"mean":2}, {"station":"s","variable":"x","mean":99}]
            """);
        Assert.Equal([0.5, 0.75, 0.875], service.Scores("score=mae_skill&reference=climatology&by=time").Select(row => (double)row["value"]!));
    }

    [Fact]
    public void Without_a_table_climatology_is_the_sample()
    {
        service.Pair("x", 6, 1, 0);
        service.Pair("x", 30, 3, 4);
        Assert.Equal((1 - 1 / 4.0, 2), service.One("score=mse_skill&reference=climatology"));
    }

    [Fact]
    public void Equalising_works_lead_by_lead_and_does_not_cut_models_to_the_shortest_range()
    {
        foreach (var (model, lead, days) in new[] { ("long", 6, 3), ("long", 48, 3), ("middle", 6, 3), ("middle", 48, 2), ("short", 6, 1) })
        {
            for (var day = 0; day < days; day++)
            {
                service.Forecast("x", day * 24, lead, 1, model: model);
                service.Observe("x", day * 24 + lead, 0);
            }
        }

        Assert.Equal(
            "long 6 1, long 48 2, middle 6 1, middle 48 2, short 6 1",
            string.Join(", ", service.Scores("score=me&equalize").Select(row => $"{row["model"]} {row["lead"]} {row["n"]}")));
    }

    [Fact]
    public void Equalising_with_a_single_value_model_keeps_the_ensemble_scores_and_aligns_issued_thresholds()
    {
        foreach (var day in new[] { 0, 1, 2 })
        {
            var issued = Service.Time(day * 24);
            service.Pair("x", day * 24 + 6, day == 2 ? null : 1, 0);
            service.Accept(
                RecordKind.Forecast,
                new { model = "ens", station = "s", variable = "x", issued, leads = new[] { 6 }, members = new[] { new[] { 1, 3 } } });
            service.Accept(
                RecordKind.Forecast,
                new
                {
                    model = "mos",
                    station = "s",
                    variable = "x",
                    issued,
                    lead = 6,
                    threshold = day == 0 ? ">=1" : ">=5",
                    probability = 0.5,
                });
        }

        Assert.Equal((1.5, 2), service.One("score=crps&equalize"));
        Assert.Equal([1L, 1L], service.Scores("score=brier&threshold=1&equalize").Select(row => row["n"]));
    }

    [Fact]
    public void The_index_is_the_weighted_mean_of_its_terms()
    {
        var indexed = new Service(new VerificationSettings
        {
            Index = [new() { Variable = "x", Leads = [TimeSpan.FromHours(6)], Weight = 3 }, new() { Variable = "y", Score = "mae" }],
        });
        indexed.Pair("x", 6, 1, 0);
        indexed.Observe("x", 0, 2);
        indexed.Pair("y", 6, 1, 0);
        indexed.Observe("y", 0, 2);
        Assert.Equal(((3 * 0.75 + 0.5) / 4, 2), indexed.One("score=summary_index"));
    }

    [Fact]
    public void Identical_terms_do_not_narrow_the_interval_of_the_index_and_independent_ones_do()
    {
        double Width(params string[] variables)
        {
            var indexed = new Service(
                new VerificationSettings
                {
                    Index = [.. variables.Select(name => new IndexTermSettings { Variable = name, Score = "mae" })],
                });
            foreach (var variable in variables)
            {
                var random = new Random(variable[0]);
                for (var day = 0; day < 100; day++)
                {
                    indexed.Pair(variable, day * 24 + 6, random.NextDouble(), 0);
                    indexed.Observe(variable, day * 24, 1);
                }
            }

            var row = Assert.Single(indexed.Scores("score=summary_index&ci=0.95"));
            return (double)row["upper"]! - (double)row["lower"]!;
        }

        // The mean of 100 uniform errors has a standard error of 0.029, and so a 95% interval about 0.11 wide.
        Assert.InRange(Width("a"), 0.08, 0.18);
        Assert.Equal(Width("a"), Width("a1", "a2"), 1e-12);
        Assert.InRange(Width("a", "b", "c", "d"), 0.04, 0.09);
    }

    [Fact]
    public void The_scorecard_tells_better_from_worse_and_from_chance()
    {
        var random = new Random(1);
        for (var day = 0; day < 120; day++)
        {
            foreach (var (variable, own, other) in new[] { ("a", 1.0, 3.0), ("b", 3.0, 1.0), ("c", 1.0, 1.0) })
            {
                service.Pair(variable, day * 24 + 6, own * random.NextDouble(), 0);
                service.Forecast(variable, day * 24, 6, other * random.NextDouble(), model: "old");
            }
        }

        var card = service.Diagram("scorecard", "score=mae&reference=old");
        Assert.Equal(["better", "worse", "not distinguishable"], card.Select(row => row["verdict"]));
        var alone = service.Scores("score=mae_diff&reference=old&ci=0.95&variable=c")[0];
        Assert.True((double)card[2]["upper"]! - (double)card[2]["lower"]! > (double)alone["upper"]! - (double)alone["lower"]!);
    }
}
