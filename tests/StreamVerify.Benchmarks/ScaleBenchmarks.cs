using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks;

/// <summary>Size and deployment. These load over HTTP, as the mock broker cannot hold ten times the workload.</summary>
internal static partial class ScaleBenchmarks
{
    public static async Task GrowthAsync(Bench bench, Reference reference)
    {
        var plain = await MeasureAsync(bench, reference.Workload, reference.By("lead").Answer);
        var (wide, deep) = (await MeasureAsync(bench, new Workload(10_000), null), await MeasureAsync(bench, new Workload(Runs: 600), null));
        bench.Report("Disk for each forecast value", $"{plain.Bytes:F1} bytes; {deep.Bytes:F1} with ten times the history", "8", Math.Max(plain.Bytes, deep.Bytes) <= 8);
        bench.Report("Restart to ready after `kill -9`", $"{plain.Restart:F1} s; {deep.Restart:F1} s with ten times the history", "3 s", Math.Max(plain.Restart, deep.Restart) <= 3);
        bench.Report("Ten times the stations: time", $"{wide.Load:F1} s against {plain.Load:F1} s: {wide.Load / plain.Load:F1}×", "12×", wide.Load / plain.Load <= 12);
        bench.Report(
            "Ten times the stations: memory",
            $"{wide.Memory:F0} MiB against {plain.Memory:F0} MiB: {wide.Memory / plain.Memory:F1}×, or {(wide.Memory - plain.Memory) * 1_048_576 / 720_000:F0} bytes for each added cell",
            "10×",
            wide.Memory / plain.Memory <= 10);
        bench.Report("Ten times the history: memory", $"{deep.Memory:F0} MiB: {deep.Memory / plain.Memory:F2}×", "1.3×", deep.Memory / plain.Memory <= 1.3);
        bench.Report("Ten times the history: query by lead", $"{deep.Query:F2} ms against {plain.Query:F2} ms: {deep.Query / plain.Query:F2}×", "1.3×", deep.Query / plain.Query <= 1.3);
        bench.Report("A month-late correction, posted and durable", $"p50 {deep.Correction:F1} ms, with the pages not in memory");
        bench.Report("Hourly observations, one per request", $"{deep.OneByOne:F0} a second from one sender, each durable");
    }

    public static async Task DeploymentAsync(Bench bench, Reference reference)
    {
        using var postgres = new PostgresServer();
        var (bodies, expected) = (reference.Workload.Bodies(), reference.By("lead").Answer);
        foreach (var (name, nodes) in new[] { ("One node on SQLite", 0), ("One node on PostgreSQL", 1), ("Three nodes on PostgreSQL", 3) })
        {
            string[] store = nodes == 0 ? ["--data", bench.NewStore()] : ["--database", postgres.CreateDatabase()];
            string[] addresses = [.. Enumerable.Range(0, nodes).Select(_ => FreeAddress())];
            var servers = new List<ServerProcess>();
            try
            {
                while (servers.Count < Math.Max(1, nodes))
                {
                    servers.Add(await bench.ServeAsync(nodes > 1 ? [.. store, "--cluster", addresses[servers.Count], "--seed", addresses[0]] : store));
                }

                // Tiles move to the nodes that joined.
                await Task.Delay(nodes > 1 ? 30_000 : 0);
                var before = await Task.WhenAll(servers.Select(UsageAsync));
                var seconds = await Bench.SecondsAsync(() => servers.LoadAsync(bodies));
                var used = (await Task.WhenAll(servers.Select(UsageAsync))).Zip(before, (after, start) => (Cpu: after.Cpu - start.Cpu, Sent: after.Sent - start.Sent)).ToList();
                Answer.OfOurs(await servers[^1].AnswerAsync()).MustEqual(expected, name);
                var query = Bench.Percentile(await servers[^1].TimeQueriesAsync("by=lead", 300), 0.5);
                bench.Report(name, $"{reference.Workload.Pairs / seconds / 1e6:F2} M pairs/s; each node {used.Average(u => u.Cpu):F1} s of CPU and "
                    + $"{used.Average(u => u.Sent) / 1e6:F0} MB sent; query by lead {query:F1} ms");
            }
            finally
            {
                await Task.WhenAll(servers.Select(server => server.DisposeAsync().AsTask()));
            }
        }
    }

    private static async Task<Figures> MeasureAsync(Bench bench, Workload workload, Answer? expected)
    {
        var (store, bodies) = (bench.NewStore(), workload.Bodies());
        double load, memory, query;
        string answer;
        await using (var first = await bench.ServeAsync(["--data", store]))
        {
            load = await Bench.SecondsAsync(() => new[] { first }.LoadAsync(bodies));
            query = Bench.Percentile((await first.TimeQueriesAsync("by=lead", 3000))[2000..], 0.5);
            (memory, answer) = (Bench.ResidentMegabytes(first.Process.Id, "VmHWM"), await first.AnswerAsync());
            expected?.MustEqual(Answer.OfOurs(answer), "HTTP and DuckDB");

            // Sending the last days again leaves journals to replay.
            await new[] { first }.LoadAsync(bodies[^(bodies.Count / workload.Runs * 20)..]);
        }

        var clock = Stopwatch.StartNew();
        await using var second = await bench.ServeAsync(["--data", store]);
        var restart = clock.Elapsed.TotalSeconds;
        if (await second.AnswerAsync() != answer || await second.PairsAsync() != workload.Pairs)
        {
            throw new InvalidOperationException("The answer changed in a restart, or lacks pairs.");
        }

        var monthAgo = Workload.Start + (workload.LastStep - 120L) * Workload.Step;
        var corrections = await PostEachAsync(second, Enumerable.Range(0, 100).Select(i => (workload.Names[i * 7], monthAgo - i % 30 * Workload.Step)));
        var hourly = await PostEachAsync(second, Enumerable.Range(0, 2000).Select(i => (workload.Names[i % 1000], Workload.Start + workload.LastStep * (long)Workload.Step - i / 1000 * 3600)));
        await second.EndAsync(Signal.Terminate);
        var bytes = Directory.GetFiles(store).Sum(file => new FileInfo(file).Length) / (double)workload.Pairs;
        Directory.Delete(store, recursive: true);
        return new Figures(load, memory, query, restart, bytes, Bench.Percentile(corrections, 0.5), 1000 / hourly.Average());
    }

    private static async Task<List<double>> PostEachAsync(ServerProcess server, IEnumerable<(string Station, long Time)> reports)
    {
        var milliseconds = new List<double>();
        foreach (var (station, time) in reports)
        {
            milliseconds.Add(1000 * await Bench.SecondsAsync(async () =>
                (await server.PostAsync("/v1/observations", $$"""{"station":"{{station}}","variable":"t2m","time":{{time}},"value":1.5}""")).EnsureSuccessStatusCode()));
        }

        return milliseconds;
    }

    /// <summary>CPU seconds, and bytes sent on the process's open TCP connections: to other nodes and to the database.</summary>
    private static async Task<(double Cpu, double Sent)> UsageAsync(ServerProcess server)
    {
        server.Process.Refresh();
        var sockets = (await Tool.RunAsync(new ProcessStartInfo("ss", ["--tcp", "--info", "--numeric", "--processes", "--oneline"]))).Success.Split('\n');
        var sent = sockets.Where(line => line.Contains($"pid={server.Process.Id},", StringComparison.Ordinal)).SelectMany(line => BytesSent().Matches(line));
        return (server.Process.TotalProcessorTime.TotalSeconds, sent.Sum(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)));
    }

    private static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString()!;
    }

    [GeneratedRegex(@"bytes_sent:(\d+)")]
    private static partial Regex BytesSent();

    private sealed record Figures(double Load, double Memory, double Query, double Restart, double Bytes, double Correction, double OneByOne);
}
