using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using StreamVerify.Scores;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks;

internal static class OfflineBenchmarks
{
    private const int Members = 51;
    private const int Cases = 400_000;

    public static async Task CsvAsync(Bench bench, Reference reference)
    {
        var (forecasts, observations) = reference.Files;
        var flags = Workload.Question.Split('&').SelectMany(parameter => ("--" + parameter).Split('='));
        var ours = await Bench.MedianAsync(5, () => bench.MeasureAsync([bench.Executable, "score", "--forecasts", forecasts, "--observations", observations, .. flags]), run => run.Seconds);
        var duck = await Bench.MedianAsync(5, async () =>
        {
            var output = (await bench.MeasureAsync(Environment.ProcessPath!, "duckdb", forecasts, observations)).Output.Split('\n', 2);
            var own = output[0].Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray();
            return (Seconds: own[0], Megabytes: own[1], Output: output[1]);
        }, run => run.Seconds);
        Answer.OfOurs(ours.Output).MustEqual(Answer.OfPeer(duck.Output), "score and DuckDB");
        var ratio = duck.Seconds / ours.Seconds;
        bench.Report($"`score` from {new FileInfo(forecasts).Length / 1e6:F0} MB of CSV", $"{ours.Seconds:F2} s; DuckDB {duck.Seconds:F2} s: {ratio:F1}× its speed", "2×", ratio >= 2);
        bench.Report("Its peak memory", $"{ours.Megabytes:F0} MiB; DuckDB {duck.Megabytes:F0} MiB", "no more", ours.Megabytes <= duck.Megabytes);
    }

    /// <summary>Both start from a matrix of doubles in memory, so our time includes rounding. No member ties with its observation.</summary>
    public static async Task EnsembleAsync(Bench bench)
    {
        var values = new double[Cases * (Members + 1)];
        for (var i = 0; i < values.Length; i++)
        {
            var (row, column) = Math.DivRem(i, Members + 1);
            values[i] = Math.Round(10 * Workload.Noise(7, row, 0) + 2 * Workload.Noise(8, row, column), 2) + (column == 0 ? 0.005 : 0);
        }

        var path = Path.Combine(bench.Folder, "ensemble.bin");
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(values.AsSpan()));
        var script = Path.Combine(AppContext.BaseDirectory, "Peers", "ensemble.py");
        var numpy = (await Tool.RunAsync(new ProcessStartInfo("/usr/bin/python3", [script, path, $"{Members}"]))).Success
            .Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray();

        var (one, both) = (Best(values, 1), Best(values, Environment.ProcessorCount));
        if (both.Rows.Count != numpy.Length - 1 || both.Rows.Zip(numpy[1..]).Any(pair => !(Math.Abs(pair.First.Value!.Value - pair.Second) < 1e-6)))
        {
            throw new InvalidOperationException("The ensemble scores differ from NumPy's.");
        }

        bench.Report(
            $"CRPS and ranks of {Cases:N0} ensembles of {Members}",
            $"{both.Seconds * 1000:F0} ms; NumPy {numpy[0] * 1000:F0} ms: {numpy[0] / both.Seconds:F1}× ({numpy[0] / one.Seconds:F1}× on one core)",
            "3×",
            numpy[0] / both.Seconds >= 3);
    }

    private static (double Seconds, IReadOnlyList<ScoreRow> Rows) Best(double[] values, int threads) =>
        Enumerable.Range(0, 5).Select(_ => Score(values, threads)).MinBy(run => run.Seconds);

    private static (double Seconds, IReadOnlyList<ScoreRow> Rows) Score(double[] values, int threads)
    {
        var started = Stopwatch.GetTimestamp();
        var request = new ScoreRequest { Scores = ["crps", "rank_count"], Kinds = ForecastKinds.Members };
        var samples = Enumerable.Range(0, threads).Select(_ => new Sample(request, request.Plan())).ToArray();
        Parallel.For(0, threads, thread =>
        {
            var (pair, resolution) = (new Case(), request.Resolution);
            for (var row = thread * Cases / threads; row < (thread + 1) * Cases / threads; row++)
            {
                pair.Forecast.Clear();
                pair.Observation.Value = resolution.ToTicks(values[row * (Members + 1)]);
                foreach (var member in values.AsSpan(row * (Members + 1) + 1, Members))
                {
                    pair.Forecast.Members.Add(resolution.ToTicks(member));
                }

                samples[thread].Add(0, pair, UInt128.MaxValue, null);
            }
        });
        Array.ForEach(samples[1..], samples[0].Merge);
        var rows = Scorer.Score(request, samples[0]);
        return (Stopwatch.GetElapsedTime(started).TotalSeconds, rows);
    }
}
