using System.Globalization;
using Xunit.Abstractions;

[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace StreamVerify.Cluster.Tests;

public sealed class FaultTests(ITestOutputHelper output)
{
    private const string SoakVariable = "STREAMVERIFY_SOAK";

    [PostgresFact]
    public Task Scores_stay_exact_through_a_kill_an_outage_a_frozen_owner_and_a_hand_off() =>
        RunAsync(seed: 1, [(Fault.KillOldest, 0), (Fault.DatabaseRestart, 0), (Fault.Freeze, 2), (Fault.Terminate, 1)], output.WriteLine);

    /// <summary>Rounds of every kind of fault in a seeded order, each with a rolling restart.</summary>
    [SoakFact]
    public Task Soak()
    {
        var words = Environment.GetEnvironmentVariable(SoakVariable).Split(' ', 3);
        var (count, seed, report) = (int.Parse(words[0], CultureInfo.InvariantCulture), int.Parse(words[1], CultureInfo.InvariantCulture), words[2]);
        var random = new Random(seed);
        var plan = Enumerable.Range(0, count)
            .SelectMany(_ => Enum.GetValues<Fault>().OrderBy(_ => random.Next()).ToList())
            .SelectMany(fault => (fault == Fault.Terminate ? [0, 1, 2] : new[] { random.Next(3) }).Select(node => (fault, node)));
        return RunAsync(seed, [.. plan.Take(count)], line => File.AppendAllLines(report, [line]));
    }

    private static async Task RunAsync(int seed, (Fault Fault, int Node)[] plan, Action<string> report)
    {
        await using var rig = new Rig(seed);
        try
        {
            await rig.HealAsync();
            for (var step = 0; step < 40; step++)
            {
                await rig.PostAsync(rig.Weather.Next());
            }

            var times = new List<(Fault Fault, double Seconds)>();
            foreach (var (fault, node) in plan)
            {
                times.Add((fault, (await new Faults(rig).StrikeAsync(fault, node)).TotalSeconds));
                report(
                    $"{times.Count,3} {fault,-16} resumed in {times[^1].Seconds,5:F1} s, exact; {rig.Starts} starts; "
                    + $"load {File.ReadAllText("/proc/loadavg").Split(' ')[0]}");
            }

            await rig.AssertExactAsync("by=day&threshold=ge1&ci=0.95&reference=persistence");
            foreach (var kind in times.GroupBy(time => time.Fault, time => time.Seconds))
            {
                report($"{kind.Key,-16} {kind.Count(),3} times, median {kind.Order().ElementAt(kind.Count() / 2):F1} s, longest {kind.Max():F1} s");
            }
        }
        catch (Exception problem)
        {
            report($"FAILED: {problem}{rig.Logs}");
            throw;
        }
    }

    private sealed class SoakFactAttribute : FactAttribute
    {
        public SoakFactAttribute() => Skip = Environment.GetEnvironmentVariable(SoakVariable) is null ? "Run it with tests/soak" : PostgresServer.SkipReason;
    }
}
