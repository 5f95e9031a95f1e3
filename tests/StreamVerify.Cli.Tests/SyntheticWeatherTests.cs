using MathNet.Numerics.Statistics;
using StreamVerify.Cli.Demo;
using StreamVerify.Contracts;

namespace StreamVerify.Cli.Tests;

/// <summary>The bounds are loose ones for European weather and for today's forecasts of it.</summary>
public sealed class SyntheticWeatherTests
{
    private const int Hour = 3600;
    private const int Day = 24 * Hour;
    private static readonly long Midnight = new DateTimeOffset(2026, 4, 20, 0, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds();
    private static readonly long Now = Midnight + 1234;
    private static readonly SyntheticWeather Weather = new(1, Now);
    private static readonly Recording History = Record(Weather, Midnight - (90 * Day), Midnight + (10 * Day));

    [Fact]
    public void Stations_are_in_Europe_tagged_and_called_synthetic()
    {
        Assert.InRange(History.Stations.Count, 220, 260);
        Assert.Distinct(History.Stations.Select(station => station.Station));
        Assert.Distinct(History.Stations.Select(station => (station.Lat, station.Lon)));
        Assert.Equal(["coast", "lowland", "upland"], History.Stations.Select(station => station.Tags["terrain"]).Distinct().Order());
        Assert.All(History.Stations, station =>
        {
            Assert.InRange(station.Lat!.Value, 36, 71);
            Assert.InRange(station.Lon!.Value, -10, 30);
            Assert.Matches("^[A-Z]{2}$", station.Tags["country"]);
            Assert.EndsWith("(synthetic)", station.Name);
        });
    }

    [Fact]
    public void Any_time_can_be_made_alone_on_any_thread_and_depends_on_the_seed()
    {
        var again = new SyntheticWeather(1, Now);
        Parallel.For(0, 16, i =>
        {
            var time = Midnight - (i * Day / 2);
            Assert.All(Record(again, time, time).Blocks, block => Assert.Equal(History.Blocks[block.Key].Values, block.Value.Values));
        });
        Assert.All(
            Record(new SyntheticWeather(2, Now), Midnight, Midnight).Blocks,
            block => Assert.NotEqual(History.Blocks[block.Key].Values, block.Value.Values));
    }

    [Fact]
    public void Ninety_days_hold_about_six_million_forecast_values_and_lack_a_few_reports()
    {
        var forecasts = History.Blocks.Where(block => block.Key.Model is not null && block.Key.Time < Now);

        Assert.InRange(forecasts.Sum(block => block.Value.Values.Length), 5_500_000, 6_500_000);
        Assert.InRange(History.Observed("t2m").Average(block => block.Stations.Length) / History.Stations.Count, 0.97, 0.999);
    }

    [Theory]
    [InlineData("t2m", "degC", -45, 45)]
    [InlineData("tp6h", "mm", 0, 100)]
    [InlineData("ws10m", "m/s", 0, 40)]
    [InlineData("wd10m", "deg", 0, 359)]
    public void Values_are_physical(string variable, string unit, double least, double most) =>
        Assert.All(History.Blocks.Where(block => block.Key.Variable == variable).Select(block => block.Value), block =>
        {
            Assert.Equal(unit, block.Unit);
            Assert.InRange(block.Values.Min(), least, most);
            Assert.InRange(block.Values.Max(), least, most);
        });

    [Fact]
    public void Temperature_follows_season_hour_latitude_and_height()
    {
        double Mean(Func<Block, bool> when) => History.Observed("t2m").Where(when).Average(block => block.Values.Average());
        double At(string town) => History.Observed("t2m").Select(block => block.At(IdOf(town))).Where(double.IsFinite).Average();

        Assert.InRange(Mean(block => block.Time > Midnight - (10 * Day)) - Mean(block => block.Time < Midnight - (70 * Day)), 5, 13);
        Assert.InRange(Mean(block => block.Time % Day == 12 * Hour) - Mean(block => block.Time % Day == 0), 2, 8);
        Assert.InRange(At("Seville") - At("Kiruna"), 15, 28);
        Assert.InRange(At("Basel") - At("Davos"), 5, 9);
    }

    [Fact]
    public void Rain_is_rare_and_skewed_and_travels_east_over_neighbours()
    {
        var rain = History.Observed("tp6h").SelectMany(block => block.Values).ToList();
        double Agreement(string first, string second, int stepsLater) => Correlate(
            History.Observed("tp6h").Select(block => block.At(IdOf(first))),
            History.Observed("tp6h").Skip(stepsLater).Select(block => block.At(IdOf(second))));

        Assert.InRange(rain.Count(value => value == 0) / (double)rain.Count, 0.65, 0.9);
        Assert.InRange(rain.Average() * 4 * 365, 400, 1100);
        Assert.InRange(rain.Where(value => value > 0).Skewness(), 1.5, 5);
        Assert.InRange(Agreement("Berlin", "Near Berlin", 0), 0.7, 0.99);
        Assert.InRange(Agreement("Berlin", "Madrid", 0), -0.3, 0.3);
        Assert.InRange(Agreement("Hanover", "Poznan", 3) - Agreement("Poznan", "Hanover", 3), 0.3, 1.5);
    }

    [Theory]
    [InlineData("t2m", 0.8, 3.5)]
    [InlineData("tp6h", 0.3, 3)]
    [InlineData("ws10m", 0.5, 3)]
    public void Errors_grow_with_lead_and_the_regional_model_starts_better(string variable, double least, double most)
    {
        double Rmse(string model, int hours) => Errors(model, variable, hours).Where(Healthy).Select(error => error.Value).RootMeanSquare();
        double[] ranking = [least, Rmse("regional", 6), Rmse("global", 6), Rmse("global", 48), Rmse("global", 120), most];

        Assert.Equal(ranking.Order(), ranking);
    }

    [Fact]
    public void Errors_are_shared_by_neighbours_and_last_from_day_to_day()
    {
        var errors = Errors("global", "t2m", 24).Where(Healthy).ToDictionary(error => (error.Station, error.Issued), error => error.Value);
        double Agreement(Func<string, string> other, int later) => Correlate(
            errors.Values, errors.Keys.Select(key => errors.GetValueOrDefault((other(key.Station), key.Issued + later), double.NaN)));
        var (berlin, nearby) = (IdOf("Berlin"), IdOf("Near Berlin"));

        Assert.InRange(Agreement(station => station, Day), 0.15, 0.6);
        Assert.InRange(Agreement(station => station == berlin ? nearby : "", 0), 0.3, 0.8);
    }

    [Fact]
    public void The_ensemble_is_slightly_too_narrow()
    {
        var runs = History.Blocks.Where(block => block.Key is ("ensemble", "t2m", _)).Select(block => block.Value);
        var variance = runs.SelectMany(run => run.Values.Chunk(10).Where((_, i) => run.Leads[i % run.Leads.Length] == 2 * Day))
            .Average(members => members.Variance());

        // A reliable ensemble of m members has a squared error of (m + 1) / m times its variance (Fortin et al. 2014).
        Assert.InRange(Math.Sqrt(1.1 * variance) / Errors("ensemble", "t2m", 48).Select(error => error.Value).RootMeanSquare(), 0.75, 0.95);
    }

    [Fact]
    public void Against_a_world_without_faults_only_the_planted_ones_differ_and_they_last()
    {
        var sound = Record(new SyntheticWeather(1, Now + (100 * Day)), Midnight - (10 * Day), Midnight + (10 * Day));
        var upgrade = new List<double>();
        foreach (var (key, expected) in sound.Blocks)
        {
            var actual = History.Blocks.GetValueOrDefault(key);
            var days = (key.Time - Now) / (double)Day;
            if (key.Model == Weather.LateModel && days > -2.5)
            {
                Assert.Null(actual);
            }
            else if (key.Model == Weather.UpgradedModel && key.Variable == "t2m" && days >= -6)
            {
                Assert.InRange(actual.Values.Average() - expected.Values.Average(), -2, -1.6);
                upgrade.AddRange(actual.Values.Zip(expected.Values, (bad, good) => bad - good));
            }
            else
            {
                if (key is (null, "t2m", _))
                {
                    var drifting = Array.IndexOf(expected.Stations, Weather.DriftingThermometer);
                    Assert.Equal(Math.Clamp(5 + (days * 5 / 6), 0, 5), actual.Values[drifting] - expected.Values[drifting], 0.101);
                    expected.Values[drifting] = actual.Values[drifting];
                }
                else if (key is (null, "tp6h", _) && days >= -3)
                {
                    expected.Values[Array.IndexOf(expected.Stations, Weather.StuckGauge)] = 2.4;
                }

                Assert.True(expected.Values.SequenceEqual(actual.Values), $"{key} differs");
            }
        }

        Assert.InRange(upgrade.StandardDeviation(), 1, 1.4);
    }

    [Fact]
    public void An_odd_time_or_a_refusal_is_an_error()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => Weather.WriteObservations(Midnight + Hour, new Recording()));
        Assert.Throws<ArgumentOutOfRangeException>(() => Weather.WriteRuns(Midnight + (6 * Hour), new Recording()));
        var refusing = new Recording { Answer = new Refusal("limit", "too many series") };
        Assert.Contains("too many series", Assert.Throws<InvalidOperationException>(() => Weather.WriteRuns(Midnight, refusing)).Message);
    }

    private static bool Healthy(Error error) => error.Issued < Weather.DriftStart - (5 * Day);

    private static string IdOf(string town) => History.Stations.Single(station => station.Name == $"{town} (synthetic)").Station;

    private static double Correlate(IEnumerable<double> first, IEnumerable<double> second)
    {
        var pairs = first.Zip(second).Where(pair => double.IsFinite(pair.First + pair.Second)).ToList();
        return Correlation.Pearson(pairs.Select(pair => pair.First), pairs.Select(pair => pair.Second));
    }

    private static IEnumerable<Error> Errors(string model, string variable, int hours) =>
        from run in History.Blocks
        where run.Key.Model == model && run.Key.Variable == variable
        let observed = History.Blocks.GetValueOrDefault((null, variable, run.Key.Time + (hours * Hour)))
        where observed is not null
        from station in observed.Stations
        select new Error(station, run.Key.Time, run.Value.At(station, hours * Hour) - observed.At(station));

    private static Recording Record(SyntheticWeather weather, long first, long last)
    {
        var recording = new Recording();
        weather.WriteStations(recording);
        for (var time = first; time <= last; time += 6 * Hour)
        {
            weather.WriteObservations(time, recording);
            if (time % (12 * Hour) == 0)
            {
                weather.WriteRuns(time, recording);
            }
        }

        return recording;
    }

    private sealed record Error(string Station, long Issued, double Value);

    private sealed record Block(long Time, string? Unit, string[] Stations, int[] Leads, int Slots, double[] Values)
    {
        /// <summary>The mean over members, or NaN for a station that did not report.</summary>
        public double At(string station, int lead = 0) => Array.BinarySearch(Stations, station, StringComparer.Ordinal) is >= 0 and var s
            ? new ArraySegment<double>(Values, ((s * Leads.Length) + Array.IndexOf(Leads, lead)) * Slots, Slots).Average()
            : double.NaN;
    }

    private sealed class Recording : IRecordSink
    {
        public List<StationRecord> Stations { get; } = [];

        public Dictionary<(string? Model, string Variable, long Time), Block> Blocks { get; } = [];

        public Refusal? Answer { get; init; }

        public IEnumerable<Block> Observed(string variable) => Blocks
            .Where(block => block.Key.Model is null && block.Key.Variable == variable)
            .Select(block => block.Value)
            .OrderBy(block => block.Time);

        public Refusal? Add(in ValueBlock block)
        {
            Assert.Equal(block.Stations.Length * block.Leads.Length * block.Slots.Length, block.Values.Length);
            Blocks.Add(
                (block.Model, block.Variable, block.Time),
                new Block(block.Time, block.Unit, [.. block.Stations], [.. block.Leads], block.Slots.Length, [.. block.Values]));
            return Answer;
        }

        public Refusal? Add(StationRecord station)
        {
            Stations.Add(station);
            return Answer;
        }
    }
}
