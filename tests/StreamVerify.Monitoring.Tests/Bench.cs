using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Monitoring.Tests;

internal static class Randomness
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}

internal sealed class Records : IRecordSource
{
    private readonly Dictionary<long, byte[]?> bytes = [];

    public byte[]? Read(long key) => bytes.GetValueOrDefault(key);

    public void Save(IEnumerable<StoredRecord> records) => records.ToList().ForEach(record => bytes[record.Key] = record.Bytes);
}

/// <summary>
/// The engine and its monitor with no server, on a clock of the test's own. The synthetic weather starts in 2003 and comes in
/// steps of six hours: 25 stations on a grid across the date line, and two models whose errors have a deviation of 1 K.
/// </summary>
internal sealed class Bench
{
    public const int Stations = 25;
    public const int StepSeconds = 6 * 3600;
    public const long Start = 1_041_379_200;

    public static readonly Destination Topic = new("topic", Severity.Warning, HeedsSilences: false);
    public static readonly Destination People = new("people", Severity.Warning, HeedsSilences: true);

    private readonly Records stored = new();
    private readonly Random random = new(5);
    private long sent;

    public Bench(string yaml = "", bool withStations = true)
    {
        Settings = Load(yaml);
        var rules = new Rulebook(Settings);
        (Registry, Tiles) = (new VariableRegistry(rules, null), new MemoryTiles(new TileLayout(2, [24 * 3600]), rules, new TileOptions()));
        Runner = new QueryRunner(Tiles, Registry);
        Send(intake => Enumerable.Range(0, withStations ? Stations : 0).ToList().ForEach(s =>
            intake.Add(new StationRecord(Name(s)) { Lat = -17 + s / 5 * 0.4, Lon = (179.2 + s % 5 * 0.4 + 180) % 360 - 180 })));
        Restart();
    }

    public ServerSettings Settings { get; }

    public VariableRegistry Registry { get; }

    public MemoryTiles Tiles { get; }

    public QueryRunner Runner { get; }

    public AlertMonitor Monitor { get; private set; }

    public DateTime Now { get; set; } = new(2026, 6, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>The next step to be sent.</summary>
    public int Step { get; private set; }

    /// <summary>Changes a true value, by station and step, into the report; NaN for none.</summary>
    public Func<int, int, double, double> Sensor { get; set; } = (_, _, truth) => truth;

    /// <summary>An extra error, by model and step of issue; NaN for no run.</summary>
    public Func<string, int, double> RunError { get; set; } = (_, _) => 0;

    public List<Silence> Silences { get; } = [];

    public IReadOnlyList<AlertRecord> Notices => Monitor.Waiting(Topic);

    public static string Name(int station) => $"s{station:00}";

    public static long TimeOf(int step) => Start + (long)step * StepSeconds;

    public static double Truth(int station, int step) => Math.Round(10 + 3 * Math.Sin(step * 0.9) + 0.1 * station, 1);

    public static ServerSettings Load(string yaml)
    {
        using var folder = new TemporaryFolder();
        return SettingsLoader.Load(folder.Write("settings.yaml", yaml), new Dictionary<string, string>());
    }

    public static Query Ask(string query) =>
        QueryParser.Parse(query.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(part => part.Split('=', 2)).Select(part => KeyValuePair.Create(part[0], part[1])));

    /// <summary>A new monitor, which knows only what the last one saved.</summary>
    public void Restart()
    {
        var monitoring = Settings.Monitoring;
        var plan = new MonitorPlan(AlertRule.InForce(monitoring.Rules, monitoring.DefaultRules), monitoring.Quality, monitoring.Hold,
            [Topic, People], monitoring.PublicUrl);
        Monitor = new AlertMonitor(Tiles, Registry, plan, stored, (changes, _) =>
        {
            Send(intake => changes.ToList().ForEach(intake.Add));
            return Task.CompletedTask;
        });
    }

    public void Send(Action<Intake> write)
    {
        var intake = new Intake(Registry, Tiles.Layout);
        intake.Begin(new Origin(++sent, Origin.Direct, sent));
        write(intake);
        intake.Take().ToList().ForEach(Tiles.Apply);
    }

    public void Report(int station, int step, double? value, string variable = "t2m", string unit = "degC") => Send(intake =>
        Assert.Null(intake.Add(new ObservationRecord(
            Name(station), variable, DateTimeOffset.FromUnixTimeSeconds(TimeOf(step)), value)
        { Unit = unit }.ToBlock())));

    /// <summary>Sends more steps at once, as a back-fill does.</summary>
    public void Pour(int steps) => Send(intake =>
    {
        for (var end = Step + steps; Step < end; Step++)
        {
            var reports = Enumerable.Range(0, Stations).Select(s => (Name: Name(s), Value: Sensor(s, Step, Truth(s, Step))))
                .Where(r => !double.IsNaN(r.Value)).ToList();
            if (reports.Count > 0)
            {
                Assert.Null(intake.Add(Block(null, [.. reports.Select(r => r.Name)], [0], [.. reports.Select(r => r.Value)])));
            }

            foreach (var model in new[] { "a", "b" }.Where(model => Step % 2 == 0 && !double.IsNaN(RunError(model, Step))))
            {
                var values = Enumerable.Range(0, Stations).SelectMany(s => Enumerable.Range(1, 4)
                    .Select(lead => Truth(s, Step + lead) + random.Normal() + RunError(model, Step)));
                Assert.Null(intake.Add(Block(model, [.. Enumerable.Range(0, Stations).Select(Name)],
                    [.. Enumerable.Range(1, 4).Select(l => l * StepSeconds)], [.. values])));
            }
        }
    });

    /// <summary>Sends steps one by one, a minute apart, with the monitor watching.</summary>
    public async Task LiveAsync(int steps)
    {
        for (var i = 0; i < steps; i++)
        {
            Pour(1);
            await SettleAsync();
        }
    }

    /// <summary>Lets a minute pass.</summary>
    public async Task SettleAsync()
    {
        for (var i = 0; i < 4; i++)
        {
            await TickAsync(15);
        }
    }

    public async Task TickAsync(double seconds)
    {
        Now = Now.AddSeconds(seconds);
        var inventory = await Runner.InventoryAsync(default);
        Monitor.Observe(inventory, Now);
        if (Monitor.HasWork(inventory, Now))
        {
            await Monitor.EvaluateAsync(inventory, default);
        }

        Monitor.Decide(Silences, Now);
        stored.Save(Monitor.TakeChanges());
    }

    /// <summary>Each as "station step check".</summary>
    public async Task<List<string>> FlagsAsync(string query = "window=30d") =>
        (await new Inspector(Tiles, Registry, Settings.Monitoring.Quality).FlagsAsync(Ask(query), default))
        .ConvertAll(flag => $"{flag.Station} {(new DateTimeOffset(flag.Time).ToUnixTimeSeconds() - Start) / StepSeconds} {flag.Check}");

    public async Task<long> PairsAsync(int station) =>
        (await Runner.ScoresAsync(Ask($"model=a&station={Name(station)}&lead=6..12&by=none&score=me"), default)).Rows.Sum(row => (long)row[^2]);

    private ValueBlock Block(string? model, string[] stations, int[] leads, double[] values) => new()
    {
        Kind = model is null ? RecordKind.Observation : RecordKind.Forecast,
        Model = model ?? "",
        Variable = "t2m",
        Unit = "degC",
        Stations = stations,
        Time = TimeOf(Step),
        Leads = leads,
        Slots = new[] { Slot.Value },
        Values = values,
    };
}
