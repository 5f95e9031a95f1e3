using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Engine.Tests;

/// <summary>A seed picks the records, their order, their repeats and the crashes; the scores must not show any of it.</summary>
public class SimulationTests
{
    private static readonly int[] Leads = [0, 6, 12, 18, 30];

    private static readonly string[] Queries =
    [
        "", "by=station", "by=day,lead", "by=hour,cycle", "by=none&threshold=>0.5", "by=none&equalize", "by=month&window=36h",
        "by=none&reference=persistence", "by=lead&variable=t2m&reference=det", "score=mad,rank_count,crps_fair,brier_reliability&by=none",
        "by=none&score=rmse,crps&ci=0.9",
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Scores_depend_on_the_current_values_alone(int seed)
    {
        var random = new Random(seed);
        var world = new NaiveWorld();
        var layout = new TileLayout(random.Next(1, 4), new[] { 6 * 3600, 18 * 3600 }.Take(random.Next(3)));
        var live = new Service(Settings(), layout, new TileOptions { CacheBytes = random.Next(2) * 40_000 });
        string[] stations = [.. Enumerable.Range(0, seed % 3 == 0 ? 150 : 4).Select(i => $"s{i}")];
        var deliveries = Enumerable.Range(0, 500).SelectMany(i => Message(random, world, live, stations, i)).ToList();
        var shuffled = deliveries.Concat(deliveries.Where(_ => random.Next(4) == 0)).ToArray();
        random.Shuffle(shuffled);
        foreach (var batch in shuffled)
        {
            live.Apply(batch);
            switch (random.Next(100))
            {
                case < 12:
                    live.StepCheckpoint(batch.Tile);
                    break;
                case 12:
                    live.Crash(batch.Tile);
                    break;
                case 13:
                    live.Table(random.Next(2) == 0 ? "by=station" : "by=station,day");
                    break;
            }
        }

        AssertEqualsNaive(world, live);
        var offline = Replay(world);
        Assert.All(Queries, query => Assert.Equal(offline.Csv(query), live.Csv(query)));
        var (fresh, kept) = (offline.Ledger(), live.Ledger());
        Assert.Equal(
            (fresh.Forecasts.Paired, fresh.Forecasts.Waiting, fresh.Forecasts.Excluded),
            (kept.Forecasts.Paired, kept.Forecasts.Waiting, kept.Forecasts.Excluded));
        Assert.Equal(
            (fresh.Observations.Paired, fresh.Observations.Waiting, fresh.Observations.Excluded),
            (kept.Observations.Paired, kept.Observations.Waiting, kept.Observations.Excluded));
    }

    private static VerificationSettings Settings() => Service.Configured(
        ("t2m", new() { Unit = "degC", Tolerance = TimeSpan.FromMinutes(NaiveWorld.ToleranceMinutes), Thresholds = [new(ThresholdComparison.AtLeast, 1)] }),
        ("rain6h", new() { Thresholds = [new(ThresholdComparison.AtLeast, 1)], Accumulate = new() { From = "rain3h", Step = TimeSpan.FromHours(3), Period = TimeSpan.FromHours(6) } }));

    private static IReadOnlyList<TileBatch> Message(Random random, NaiveWorld world, Service service, string[] all, int number)
    {
        var origin = new Origin(random.Next(50), random.Next(3), number);
        var (revision, issued) = (random.Next(8) == 0 ? 1 : 0, random.Next(-2, 8) * 360);
        var stations = all.Where(_ => random.Next(3) > 0).DefaultIfEmpty(all[0]).ToArray();
        var variable = random.Next(2) == 0 ? "t2m" : "rain6h";
        decimal? Draw(Identity identity)
        {
            decimal? value = random.Next(12) == 0 ? null : random.Next(40) == 0 ? 99 : random.Next(-20, 40) / 10m;
            world.Put(identity, value, revision, origin);
            return value;
        }

        var leads = Leads.Where(_ => random.Next(3) > 0).DefaultIfEmpty(6).ToArray();
        var member = random.Next(4);
        T[][] Run<T>(Func<string, int, T> make) => [.. stations.Select(station => leads.Select(lead => make(station, lead * 60)).ToArray())];
        var (kind, record) = random.Next(20) switch
        {
            0 => (RecordKind.Station, Exclude(random, world, stations[0], number, ref origin)),
            < 4 => (RecordKind.Forecast, new { model = "det", variable, stations, issued = NaiveWorld.Seconds(issued), leads, revision, values = Run((s, l) => Draw(new("det", variable, s, issued, l))) }),
            < 6 => (RecordKind.Forecast, new { model = "ens", variable, stations, issued = NaiveWorld.Seconds(issued), leads, revision, member, values = Run((s, l) => Draw(new("ens", variable, s, issued, l, member))) }),
            < 8 => (RecordKind.Forecast, new { model = "ens", variable, stations, issued = NaiveWorld.Seconds(issued), leads, revision, members = Run((s, l) => Enumerable.Range(0, 3).Select(m => Draw(new("ens", variable, s, issued, l, m))).ToArray()) }),
            _ => (RecordKind.Observation, (object)stations.Select(station =>
            {
                var name = variable == "t2m" ? variable : random.Next(12) == 0 ? "rain6h" : "rain3h";
                var time = issued + 720 + (name == "t2m" ? new[] { 0, -7, 7, 10, -11 }[random.Next(5)] : -180 * random.Next(2));
                return new { station, variable = name, time = NaiveWorld.Seconds(time), revision, value = Draw(new(null, name, station, time)) };
            }).ToArray()),
        };
        var (batches, rejections) = service.Batches(kind, record, origin);
        Assert.Empty(rejections);
        return batches;
    }

    private static object Exclude(Random random, NaiveWorld world, string station, int number, ref Origin origin)
    {
        var from = NaiveWorld.Seconds(random.Next(8) * 360);
        var exclusion = new Exclusion(
            $"{station}/{random.Next(2)}",
            station,
            random.Next(2) == 0 ? "t2m" : "rain3h",
            from,
            from + random.Next(1, 20) * 3600,
            "test",
            random.Next(3) > 0);
        origin = origin with { Timestamp = number };
        return world.Exclusions[exclusion.Id] = exclusion;
    }

    private static Service Replay(NaiveWorld world)
    {
        var offline = new Service(Settings(), new TileLayout(1, []), new TileOptions { KeepsSummaries = false });
        var current = world.Values.Where(entry => entry.Value.Value is not null).ToLookup(entry => entry.Key.Model is null);
        offline.Accept(
            RecordKind.Observation,
            current[true].Select(
                e => new
                {
                    station = e.Key.Station,
                    variable = e.Key.Variable,
                    time = NaiveWorld.Seconds(e.Key.Issued),
                    value = e.Value.Value,
                }));
        offline.Accept(RecordKind.Forecast, current[false].Select(e =>
        {
            var record = new Dictionary<string, object?>
            {
                ["model"] = e.Key.Model,
                ["station"] = e.Key.Station,
                ["variable"] = e.Key.Variable,
                ["issued"] = NaiveWorld.Seconds(e.Key.Issued),
                ["lead"] = e.Key.Lead / 60,
                ["value"] = e.Value.Value,
            };
            return e.Key.Member < 0 ? record : new(record) { ["member"] = e.Key.Member };
        }));
        world.Exclusions.Values.ToList().ForEach(exclusion => offline.Accept(RecordKind.Station, exclusion));
        return offline;
    }

    private static void AssertEqualsNaive(NaiveWorld world, Service service)
    {
        var cases = world.Cases();
        Assert.True(cases.Count > 200, $"Only {cases.Count} cases: the simulation proves little.");
        (string By, Func<NaiveCase, object> Key)[] groupings =
            [("lead", c => c.Lead / 60.0), ("station", c => c.Station), ("day", c => Service.Time(c.Valid / 60.0)[..10])];
        foreach (var (by, key) in groupings)
        {
            var groups = cases.ToLookup(c => (c.Model, c.Variable, key(c)));
            var rows = service.Scores($"by={by}&score=me,mse,hits,crps,brier").Where(row => (long)row["n"]! > 0).ToList();
            Assert.Equal(groups.Sum(group => group.Key.Model == "ens" ? 5 : 3), rows.Count);
            foreach (var row in rows)
            {
                var group = groups[((string)row["model"]!, (string)row["variable"]!, row[by]!)].ToList();
                Assert.Equal(group.Count, (long)row["n"]!);
                Assert.Equal((double)Naive((string)row["score"]!, group), (double)row["value"]!, 1e-8);
            }
        }

        var values = world.Values.Where(entry => entry.Key.Model is not null).ToList();
        var ledger = service.Ledger().Forecasts;
        Assert.Equal(
            (values.Count(v => v.Value.Value is not null), values.Count(v => v.Value.Value is null), cases.Sum(c => c.Members.Length)),
            ((int)ledger.Stored, (int)ledger.Withdrawn, (int)ledger.Paired));
    }

    private static decimal Naive(string score, List<NaiveCase> cases) => score switch
    {
        "me" => cases.Average(c => c.Forecast - c.Observed),
        "mse" => cases.Average(c => (c.Forecast - c.Observed) * (c.Forecast - c.Observed)),
        "hits" => cases.Count(c => c.Forecast >= 1 && c.Observed >= 1),
        "crps" =>
            cases.Average(c =>
                c.Members.Average(x => Math.Abs(x - c.Observed))
                    - c.Members.SelectMany(x => c.Members, (x, y) => Math.Abs(x - y)).Average() / 2),
        _ => cases.Select(c => c.Members.Average(x => x >= 1 ? 1m : 0) - (c.Observed >= 1 ? 1 : 0)).Average(error => error * error),
    };
}
