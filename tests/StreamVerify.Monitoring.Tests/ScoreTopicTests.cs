using StreamVerify.Contracts;
using StreamVerify.Engine.Downstream;
using StreamVerify.Engine.Ingest;

namespace StreamVerify.Monitoring.Tests;

public sealed class ScoreTopicTests
{
    private readonly Records stored = new();
    private readonly Bench bench = new("""
        variables: {t2m: {thresholds: [">=10"]}}
        downstream: {scores: {s: {by: station, model: a}, recent: {by: none, model: b, window: 1d, score: mae}}}
        """);

    public ScoreTopicTests() => bench.Pour(12);

    [Fact]
    public async Task Only_changed_groups_are_sent_even_after_a_restart_and_a_group_that_goes_gets_a_tombstone()
    {
        var publisher = Start();
        var first = await RoundAsync(publisher);
        Assert.Equal(Bench.Stations + 1, first.Count);
        Assert.Empty(await RoundAsync(Start()));

        publisher = Start();
        bench.Report(3, 2, 11.5);
        bench.Report(3, 2, 12.5);
        var changed = Assert.Single(await RoundAsync(publisher));
        Assert.Equal("s/a/t2m/station=s03", changed.Key);
        Assert.True(Read(changed).Version > Read(first[0]).Version);

        Exclude(active: true);
        Assert.Equal([("s/a/t2m/station=s03", true), ("recent/b/t2m", false)], (await RoundAsync(publisher))
            .Select(m => (m.Key, m.Value is null)));
    }

    [Fact]
    public async Task A_group_sent_just_before_a_crash_is_sent_again_even_if_its_data_has_changed_back()
    {
        await RoundAsync(Start());
        Exclude(active: true);
        var crashing = Start();
        await crashing.PrepareAsync(bench.Now, default);
        stored.Save(crashing.TakeChanges());
        Exclude(active: false);

        Assert.Equal([("s/a/t2m/station=s03", false), ("recent/b/t2m", false)], (await RoundAsync(Start()))
            .Select(m => (m.Key, m.Value is null)));
    }

    [Fact]
    public async Task Summaries_pooled_as_the_manual_says_give_the_scores_of_the_whole()
    {
        var groups = (await RoundAsync(Start())).Select(Read).Where(record => record.Grouping == "s").ToList();
        var sums = groups.SelectMany(group => group.Summaries).ToLookup(sum => sum.Name);
        double Sum(string name) => sums[name].Sum(sum => sum.Sum);
        var n = sums["error"].Sum(sum => sum.N);
        var between = sums["observed"].Sum(sum => sum.N * Math.Pow(sum.Sum / sum.N - Sum("observed") / n, 2));
        double[] pooled =
        [
            Sum("error") / n, Sum("absolute_error") / n, Math.Sqrt(Sum("squared_error") / n),
            Math.Sqrt((Sum("observed_squared_deviation") + between) / n), Sum("hits") / (Sum("hits") + Sum("misses")),
        ];

        var whole = await bench.Runner.ScoresAsync(Bench.Ask("model=a&by=none&score=me,mae,rmse,observed_sd,pod"), default);
        Assert.Equal(whole.Rows.Select(row => (double)row[^5]), pooled, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    private static ScoreRecord Read(ScoreMessage message) => OutgoingJson.Read<ScoreRecord>(message.Value);

    private void Exclude(bool active) => bench.Send(intake => intake.Add(new Exclusion("x", "s03", null, 0, Bench.TimeOf(100), "test", active)));

    private ScorePublisher Start() => new(bench.Tiles, bench.Registry, bench.Settings.Downstream, "scores", stored);

    private async Task<List<ScoreMessage>> RoundAsync(ScorePublisher publisher)
    {
        var messages = await publisher.PrepareAsync(bench.Now, default);
        stored.Save(publisher.TakeChanges());
        publisher.Confirm();
        stored.Save(publisher.TakeChanges());
        return messages;
    }
}
