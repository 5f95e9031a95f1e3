using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Monitoring.Tests;

public sealed class AlertTests
{
    private const int History = 121;

    [Fact]
    public async Task A_drift_fires_once_and_resolves_once_although_the_monitor_restarts_every_day()
    {
        var bench = await LearntAsync();
        bench.Sensor = (station, step, truth) => truth + (station == 7 && step is >= 124 and < 140 ? 3 : 0);
        while (bench.Step < 165)
        {
            await bench.LiveAsync(4);
            bench.Restart();
        }

        Assert.Equal(["firing station_bias s07", "resolved station_bias s07"], Told(bench));
        var (fired, resolved) = (bench.Notices[0], bench.Notices[1]);
        Assert.Equal(fired.Id, resolved.Id);
        Assert.InRange(fired.Since, new DateTime(2003, 1, 31), new DateTime(2003, 2, 2));
        Assert.Matches(@"^t2m at s07 has read [23](\.\d+)? degC higher than usual against [ab] and other stations since 2003-0.* UTC\.$",
            fired.Summary);
        Assert.Equal("/?view=station&station=s07&variable=t2m", fired.Link);
    }

    [Theory]
    [InlineData("a", 15, 0)]
    [InlineData("b", 15, 0)]
    [InlineData("a", 0, 12)]
    [InlineData("b", 0, 12)]
    public async Task One_bad_run_gives_one_alert(string bad, double bias, double scatter)
    {
        var (bench, random) = (await LearntAsync(), new Random(1));
        bench.RunError = (model, step) => model == bad && step == 122 ? bias + scatter * random.Normal() : 0;
        await bench.LiveAsync(16);

        Assert.Equal([$"firing bad_run {bad}", $"resolved bad_run {bad}"], Told(bench));
        Assert.Contains("run of 2003-01-31 12:00 UTC", bench.Notices[0].Summary);
    }

    [Theory]
    [InlineData("a")]
    [InlineData("b")]
    public async Task A_shift_in_a_model_is_not_blamed_on_the_stations(string upgraded)
    {
        var bench = await LearntAsync();
        bench.RunError = (model, _) => model == upgraded ? -1.5 : 0;
        await bench.LiveAsync(24);

        Assert.Equal([$"firing model_bias {upgraded}"], Told(bench));
        Assert.Matches(@"has forecast 1\.\d+ degC lower than usual", bench.Monitor.Firing[0].Summary);
    }

    [Fact]
    public async Task A_score_rule_needs_its_minimum_n_and_stands_for_all_stations_at_once()
    {
        var bench = new Bench("""
            monitoring:
              default_rules: false
              public_url: https://verify.example.org/
              rules:
                - {name: warm, kind: score, model: a, score: me, above: 2, window: 1d, min_n: 100}
                - {name: each, kind: score, model: a, score: mae, above: 2, window: 1d, min_n: 8, per_station: true}
            """)
        { RunError = (_, step) => step < 8 ? 5 : 0 };

        // The first run alone has met 25 reports at each of two leads.
        await bench.LiveAsync(3);
        Assert.Empty(bench.Notices);
        await bench.LiveAsync(5);
        Assert.Equal(["firing warm a", "firing each a"], Told(bench));
        Assert.StartsWith("25 stations are affected together (s00, s01, s02 and 22 more)", bench.Notices[1].Summary);
        Assert.Equal("https://verify.example.org/?view=time&variable=t2m&model=a&score=me", bench.Notices[0].Link);
        await bench.LiveAsync(8);
        Assert.Equal(4, bench.Notices.Count);
        Assert.Empty(bench.Monitor.Firing);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    public async Task Only_a_model_that_is_really_worse_than_its_reference_is_called_so(double bias, int alerts)
    {
        var bench = new Bench(
            "monitoring: {default_rules: false, rules: [{name: ab, kind: worse, reference: b}, {name: ba, kind: worse, reference: a}]}")
        {
            RunError = (model, _) => model == "a" ? bias : 0,
        };
        bench.Pour(History);
        await bench.SettleAsync();

        Assert.Equal(Enumerable.Repeat("firing ab a", alerts), Told(bench));

        // The rmse is √2 against 1.
        Assert.All(bench.Notices, alert => Assert.Matches(@"worse than b, by 0\.(3[7-9]|4[0-5]?) degC in rmse", alert.Summary));
    }

    [Fact]
    public async Task A_run_is_late_by_the_datas_clock_and_missing_once_later_ones_have_come()
    {
        var bench = await LearntAsync(21);
        bench.RunError = (model, step) => model == "b" && step is 22 or 24 ? double.NaN : 0;

        // The run of step 22 has 12 hours of grace.
        await bench.LiveAsync(4);
        Assert.Empty(bench.Notices);
        await bench.LiveAsync(1);
        Assert.Equal("b has sent no run of t2m since that of 2003-01-06 00:00 UTC, and the next is 18 h overdue.",
            Assert.Single(bench.Notices).Summary);
        Assert.Equal([("ok", 0.0), ("ok", 6), ("late", 30)], bench.Monitor.Feeds.Rows.Select(feed => (feed.State, feed.BehindHours)));
        await bench.LiveAsync(1);
        Assert.StartsWith("b lacks its run of 2003-01-06 12:00 UTC", Assert.Single(bench.Monitor.Firing).Summary);
        await bench.LiveAsync(6);
        Assert.Equal(["firing late b", "resolved late b"], Told(bench));
    }

    [Fact]
    public async Task A_silent_station_stays_firing_beyond_the_window_and_resolves_when_it_reports()
    {
        var bench = await LearntAsync(21);
        bench.Sensor = (station, step, truth) => station == 3 && step < 60 ? double.NaN : truth;
        await bench.LiveAsync(4);
        Assert.Empty(bench.Notices);
        await bench.LiveAsync(34);
        bench.Restart();
        await bench.LiveAsync(1);
        Assert.Equal("s03 has sent no t2m since 2003-01-06 00:00 UTC, while other stations have.", Assert.Single(bench.Notices).Summary);
        await bench.LiveAsync(1);
        Assert.Equal(["firing silent s03", "resolved silent s03"], Told(bench));
    }

    [Theory]
    [InlineData(12, "silent")]
    [InlineData(Bench.Stations, "late")]
    public async Task Many_stations_falling_silent_give_one_alert(int stations, string rule)
    {
        var bench = await LearntAsync(21);
        bench.Sensor = (station, _, truth) => station < stations ? double.NaN : truth;
        await bench.LiveAsync(10);

        Assert.Equal([$"firing {rule} "], Told(bench));
    }

    [Fact]
    public async Task When_everything_stops_the_wall_clock_says_so_across_a_restart()
    {
        var bench = await LearntAsync(21);
        await bench.TickAsync(11 * 3600);
        bench.Restart();
        await bench.SettleAsync();
        Assert.Empty(bench.Notices);
        await bench.TickAsync(3600);
        await bench.SettleAsync();
        await bench.LiveAsync(1);

        Assert.Equal(["firing stopped ", "resolved stopped "], Told(bench));
    }

    [Fact]
    public async Task A_mistyped_year_does_not_become_the_clock()
    {
        var bench = await LearntAsync(21);
        bench.Report(0, 21 + 4 * 20, 10);
        await bench.LiveAsync(2);

        Assert.Empty(bench.Notices);
        Assert.All(bench.Monitor.Feeds.Rows, feed => Assert.Equal((0, "ok"), (feed.BehindHours, feed.State)));
    }

    [Fact]
    public async Task A_back_fill_full_of_past_faults_gives_no_alert()
    {
        var bench = new Bench
        {
            Sensor = (station, step, truth) => step > 180 ? truth : step / 8 == station ? 999 : step / 12 == station + 1 ? double.NaN : truth,
            RunError = (_, step) => step is > 40 and < 60 ? double.NaN : step == 100 ? 10 : 0,
        };
        while (bench.Step < 200)
        {
            bench.Pour(8);
            await bench.TickAsync(3);
            await bench.TickAsync(3);
        }

        await bench.SettleAsync();
        Assert.Empty(bench.Notices);
    }

    [Fact]
    public async Task A_silence_keeps_an_alert_from_people_until_it_ends_and_an_exclusion_resolves_it()
    {
        var bench = await LearntAsync(21);
        bench.Silences.Add(new Silence("1", null, "flags", null, null, "s04", DateTime.MaxValue, "known"));
        bench.Report(4, 20, 999);
        bench.Report(5, 20, 999);
        await bench.SettleAsync();
        Assert.Equal([("s04", true), ("s05", false)], bench.Notices.Select(alert => (alert.Station, alert.Silenced)));
        Assert.Equal(["s05"], bench.Monitor.Waiting(Bench.People).Select(alert => alert.Station));

        bench.Silences.Clear();
        bench.Send(intake => intake.Add(new Exclusion("x", "s05", null, 0, long.MaxValue / 2, "broken", Active: true)));
        await bench.SettleAsync();
        Assert.Equal(["firing s05", "firing s04", "resolved s05"], bench.Monitor.Waiting(Bench.People)
            .Select(alert => $"{alert.State} {alert.Station}"));
    }

    [Fact]
    public async Task A_rule_that_can_never_fire_is_reported()
    {
        var bench = await LearntAsync(
            8, "monitoring: {rules: [{name: x, kind: score, score: crps, variable: t2, above: 1}, {name: y, kind: worse, reference: c}]}");

        Assert.Contains(bench.Monitor.Problems, problem => problem.StartsWith("The rule 'x' applies to no forecast", StringComparison.Ordinal));
        Assert.Contains(bench.Monitor.Problems, problem => problem.Contains("'c' is not persistence, climatology or a known model"));
    }

    [Theory]
    [InlineData("rules: [{kind: late}]", "rule 1 needs a name")]
    [InlineData("rules: [{name: x}]", "'x' needs a kind")]
    [InlineData("rules: [{name: x, kind: late}, {name: x, kind: silent}]", "two rules are named 'x'")]
    [InlineData("rules: [{name: x, kind: score, score: rmse}]", "needs a limit")]
    [InlineData("rules: [{name: x, kind: score, score: rsme, above: 1}]", "rmse")]
    [InlineData("rules: [{name: x, kind: score, score: me, above: -1, below: 1}]", "would always fire")]
    [InlineData("rules: [{name: x, kind: worse, score: me, reference: b}]", "plainly better")]
    [InlineData("rules: [{name: x, kind: model_bias, above: 2}]", "has no use for 'above'")]
    [InlineData("webhooks: {chat: {url: 'ftp://127.0.0.1/hunter2'}}", "webhooks.chat.url must be an http")]
    [InlineData("quality: {window: 2h}", "between 1d and 30d")]
    public void A_wrong_setting_is_refused_with_its_place_and_cure(string yaml, string expected)
    {
        var message = Assert.Throws<SettingsException>(() => Bench.Load($"monitoring: {{{yaml}}}").Monitoring.Validate()).Message;

        Assert.Contains(expected, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Fact]
    public void The_manuals_settings_are_accepted()
    {
        var examples = new[] { "monitoring.md", "downstream.md" }.Select(page => File.ReadAllText(Path.Combine(Shared.Root, "docs", page)))
            .SelectMany(text => text.Split("```yaml\n").Skip(1))
            .Select(rest => Bench.Load(rest[..rest.IndexOf("```", StringComparison.Ordinal)])).ToList();

        examples.ForEach(settings => settings.Monitoring.Validate());
        Assert.Contains(examples, settings => settings.Downstream.Queries().Count > 1);
        Assert.Contains(examples, settings => !AlertRule.InForce(settings.Monitoring.Rules, true).Exists(rule => rule.Name == "bad_run"));
    }

    private static IEnumerable<string> Told(Bench bench) => bench.Notices.Select(Brief);

    private static string Brief(AlertRecord alert) => $"{alert.State} {alert.Rule} {alert.Station ?? alert.Model}";

    private static async Task<Bench> LearntAsync(int steps = History, string yaml = "")
    {
        var bench = new Bench(yaml);
        bench.Pour(steps);
        await bench.SettleAsync();
        Assert.Empty(bench.Notices);
        return bench;
    }
}
