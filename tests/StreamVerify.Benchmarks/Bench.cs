using System.Diagnostics;
using System.Globalization;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks;

/// <summary>What the benchmarks share: the executable under test, scratch space, and the table of results.</summary>
internal sealed class Bench(string executable, string folder)
{
    private int stores;

    public List<string> Rows { get; } = ["| What | Measured | Target | Met |", "|---|---|---|---|"];

    public string Folder => folder;

    public string Executable => executable;

    public static double Percentile(IEnumerable<double> values, double share) => values.Order().ToList() is var sorted ? sorted[(int)Math.Ceiling(share * sorted.Count) - 1] : 0;

    public static async Task<double> SecondsAsync(Func<Task> work)
    {
        var started = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    /// <summary>Runs something several times, and keeps the run with the median time.</summary>
    public static async Task<T> MedianAsync<T>(int times, Func<Task<T>> run, Func<T, double> seconds)
    {
        var runs = new List<T>();
        while (runs.Count < times)
        {
            runs.Add(await run());
        }

        return runs.OrderBy(seconds).ElementAt(times / 2);
    }

    public static double ResidentMegabytes(int process, string field = "VmRSS") =>
        double.Parse(File.ReadLines($"/proc/{process}/status").First(line => line.StartsWith(field, StringComparison.Ordinal))[6..^2], CultureInfo.InvariantCulture) / 1024;

    /// <summary>Runs a program under GNU time.</summary>
    public async Task<(double Seconds, double Megabytes, string Output)> MeasureAsync(params string[] command)
    {
        var report = Path.Combine(folder, "time.txt");
        var output = (await Tool.RunAsync(new ProcessStartInfo("/usr/bin/time", ["-o", report, "-f", "%e %M", .. command]), seconds: 900)).Success;
        var numbers = (await File.ReadAllTextAsync(report)).Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray();
        return (numbers[0], numbers[1] / 1024, output);
    }

    public void Report(string what, string measured, string target = "", bool? met = null)
    {
        Rows.Add($"| {what} | {measured} | {target} | {met switch { true => "yes", false => "**no**", null => "" }} |");
        Console.Error.WriteLine(Rows[^1]);
    }

    public string NewStore() => Path.Combine(folder, $"store-{stores++}");

    /// <summary>A server with every default, monitoring too, and the workload's threshold configured.</summary>
    public async Task<ServerProcess> ServeAsync(string[] arguments, string yaml = "")
    {
        var config = Path.Combine(folder, $"config-{stores++}.yaml");
        await File.WriteAllTextAsync(config, "variables: {t2m: {thresholds: [le0]}}\n" + yaml);
        var server = await ServerProcess.ListenAsync(new ProcessStartInfo(executable, ["serve", "--config", config, .. arguments]));
        for (var clock = Stopwatch.StartNew(); !await server.IsReadyAsync(); await Task.Delay(10))
        {
            if (clock.Elapsed.TotalSeconds > 120)
            {
                await server.DisposeAsync();
                throw new TimeoutException($"The server did not become ready:\n{server.Log}");
            }
        }

        return server;
    }
}

internal static class Servers
{
    /// <summary>The pairs that are durable and visible; null while nothing at all has arrived.</summary>
    public static async Task<long?> PairsAsync(this ServerProcess server)
    {
        var reply = await server.GetJsonAsync("/v1/scores?by=none&score=me");
        return reply["notes"]?.ToJsonString().Contains("No forecasts or observations", StringComparison.Ordinal) == true
            ? null
            : reply["rows"]!.AsArray().Sum(row => (long)row!["n"]!);
    }

    /// <summary>Posts with a few requests in flight, spread over the servers.</summary>
    public static Task LoadAsync(this IReadOnlyList<ServerProcess> servers, List<(string Route, byte[] Body)> bodies) =>
        Parallel.ForEachAsync(bodies.Index(), new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (request, cancellation) =>
        {
            using var body = new ByteArrayContent(request.Item.Body);
            (await servers[request.Index % servers.Count].Http.PostAsync(request.Item.Route, body, cancellation)).EnsureSuccessStatusCode();
        });

    public static Task<string> AnswerAsync(this ServerProcess server, string more = "by=lead") => server.Http.GetStringAsync($"/v1/scores?{Workload.Question}&format=csv&{more}");

    /// <summary>Milliseconds for each of a number of queries, to the last byte.</summary>
    public static async Task<List<double>> TimeQueriesAsync(this ServerProcess server, string more, int times, int pauseMilliseconds = 0)
    {
        var milliseconds = new List<double>();
        for (; milliseconds.Count < times; await Task.Delay(pauseMilliseconds))
        {
            milliseconds.Add(1000 * await Bench.SecondsAsync(async () =>
            {
                await using var body = await server.Http.GetStreamAsync($"/v1/scores?{Workload.Question}&format=csv&{more}");
                await body.CopyToAsync(Stream.Null);
            }));
        }

        return milliseconds;
    }
}
