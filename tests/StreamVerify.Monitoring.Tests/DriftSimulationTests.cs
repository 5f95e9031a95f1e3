using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Scanning;
using Xunit.Abstractions;

namespace StreamVerify.Monitoring.Tests;

/// <summary>The figures in docs/monitoring.md. LONG_SIMULATION=1 gives them at full length.</summary>
public sealed class DriftSimulationTests(ITestOutputHelper output)
{
    private const int Step = 6 * 3600;
    private const int Month = 120;
    private const int Side = 10;
    private static readonly bool IsLong = Environment.GetEnvironmentVariable("LONG_SIMULATION") == "1";

    [Fact]
    public void False_alerts_are_rare_and_a_shift_of_two_deviations_is_found_within_three_days()
    {
        (double FalseRate, double MedianDays)[] results =
        [
            Measure("standard", new Errors(Shared: 0.5, Slow: 0, Correlation: 0.4, HasPositions: true)),
            Measure("independent", new Errors(0, 0, 0, true)),
        ];

        Assert.All(results, result => Assert.InRange(result.FalseRate, 0, 1));
        Assert.All(results, result => Assert.InRange(result.MedianDays, 0, 3));
        if (IsLong)
        {
            Measure("no positions", new Errors(0.5, 0, 0.4, HasPositions: false));
            Measure("nothing shared", new Errors(0, 0, 0.4, true));
            Measure("slow local swings", new Errors(0.5, 0.15, 0.4, true));
        }
    }

    private (double FalseRate, double MedianDays) Measure(string name, Errors errors)
    {
        // Many short lives, because a test is at its weakest just after it has learnt.
        var (lives, months) = (IsLong ? 200 : 10, 6);
        var (alarms, delays) = (0, new List<double>());
        for (var seed = 0; seed < lives; seed++)
        {
            var world = new World(errors, seed);
            world.Run(80);
            var alarmed = new HashSet<(string, long)>();
            for (var step = 0; step < months * Month; step += 6)
            {
                world.Run(6);
                alarmed.UnionWith(world.Alarms);
            }

            alarms += alarmed.Count;
            delays.AddRange(world.DaysToFind([11, 15, 18, 42, 47, 74, 81, 88], shift: seed % 2 == 0 ? 2 : -2));
        }

        var (exposure, sorted) = (lives * months * Side * Side, delays.Order().ToList());
        output.WriteLine($"{name}: {alarms} false in {exposure} station-months; days to find: median {sorted[sorted.Count / 2]}, 90% {sorted[sorted.Count * 9 / 10]}");
        return (1000.0 * alarms / exposure, sorted[sorted.Count / 2]);
    }

    /// <summary>Shares of an error variance of 1. The rest is the station's own, with that correlation from report to report.</summary>
    private sealed record Errors(double Shared, double Slow, double Correlation, bool HasPositions);

    /// <summary>A grid of stations 50 km apart. The shared error is a sum of waves 600 to 2000 km long, correlated 0.5 from day to day.</summary>
    private sealed class World
    {
        private const int Count = Side * Side;
        private readonly Errors errors;
        private readonly Random random;
        private readonly Network network;
        private readonly StationBiases biases = new() { Model = "m" };
        private readonly string[] names = [.. Enumerable.Range(0, Count).Select(s => $"s{s}")];
        private readonly double[] own = new double[Count], slow = new double[Count], shifts = new double[Count], amplitudes = new double[16];
        private readonly double[][] waves, usual;

        public World(Errors errors, int seed)
        {
            (this.errors, random) = (errors, new Random(seed));
            var stations = names.Select((name, s) => errors.HasPositions
                ? new StationRecord(name) { Lat = s / Side * 0.45, Lon = s % Side * 0.45 } : new(name));
            network = new Network(new StationList([.. stations], []), new QualitySettings().NeighbourKilometres);
            usual = [.. names.Select(_ => random.Normal())
                .Select(bias => Enumerable.Range(0, 4).Select(_ => bias + 0.5 * random.Normal()).ToArray())];
            waves = [.. Enumerable.Range(0, amplitudes.Length / 2).SelectMany(_ =>
            {
                var (angle, length) = (Math.Tau * random.NextDouble(), 600 + 1400 * random.NextDouble());
                var phases = Enumerable.Range(0, Count)
                    .Select(s => Math.Tau * 50 * (s / Side * Math.Sin(angle) + s % Side * Math.Cos(angle)) / length).ToArray();
                return new[] { Array.ConvertAll(phases, Math.Sin), Array.ConvertAll(phases, Math.Cos) };
            })];
            Enumerable.Range(0, 100).ToList().ForEach(_ => Evolve());
        }

        public IEnumerable<(string, long)> Alarms => biases.Stations.Where(s => s.Value.Test.Sign != 0).Select(s => (s.Key, s.Value.Test.Since));

        public void Run(int steps)
        {
            var sheet = new ReportSheet();
            var tracks = Array.ConvertAll(names, name => sheet.Tracks[name] = []);
            for (var time = biases.Settled; time < biases.Settled + steps * Step; time += Step)
            {
                Evolve();
                for (var s = 0; s < Count; s++)
                {
                    var shared = 0.0;
                    for (var w = 0; w < waves.Length; w++)
                    {
                        shared += amplitudes[w] * waves[w][s];
                    }

                    var error = Math.Sqrt(errors.Shared * 2 / waves.Length) * shared + Math.Sqrt(errors.Slow) * slow[s]
                        + Math.Sqrt(1 - errors.Shared - errors.Slow) * own[s];
                    tracks[s].Add(new Report(time, usual[s][time / Step % 4] + error + shifts[s], 0, 0, ReportState.Usable));
                }
            }

            biases.Advance(sheet, network, biases.Settled + steps * Step, smallestSd: 0.2);
        }

        public IEnumerable<double> DaysToFind(int[] stations, double shift)
        {
            Array.ForEach(stations, s => shifts[s] = shift);
            var found = new Dictionary<int, double>();
            for (var reports = 1; reports <= Month && found.Count < stations.Length; reports++)
            {
                Run(1);
                stations.Where(s => biases.Stations[names[s]].Test.Sign == Math.Sign(shift)).ToList()
                    .ForEach(s => found.TryAdd(s, reports / 4.0));
            }

            return stations.Select(s => found.GetValueOrDefault(s, double.PositiveInfinity));
        }

        private void Evolve()
        {
            Autoregress(amplitudes, Math.Pow(0.5, 0.25));
            Autoregress(own, errors.Correlation);
            Autoregress(errors.Slow > 0 ? slow : [], Math.Pow(0.8, 0.25));
        }

        private void Autoregress(double[] values, double correlation)
        {
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = correlation * values[i] + Math.Sqrt(1 - correlation * correlation) * random.Normal();
            }
        }
    }
}
