using System.Diagnostics;
using System.Text;
using StreamVerify.Benchmarks.Peers;
using StreamVerify.Contracts;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks;

internal static class StreamBenchmarks
{
    private const int SteadyPairsPerSecond = 100_000;
    private const int SendEveryMilliseconds = 50;

    public static async Task ThroughputAsync(Bench bench, Reference reference)
    {
        var (workload, expected) = (reference.Workload, reference.By("lead").Answer);
        double packed, bare, json;
        using (var topics = new Topics())
        {
            var messages = topics.Fill(workload, WireFormat.MessagePack);
            bare = workload.Pairs / await Bench.MedianAsync(3, () => Task.FromResult(topics.BareLoop(messages)), seconds => seconds);
            packed = await Bench.MedianAsync(3, () => DrainAsync(bench, topics, workload, expected), rate => -rate);
        }

        bench.Report(
            "Kafka to durable state, MessagePack",
            $"{packed / 1e6:F2} M pairs/s; a bare loop {bare / 1e6:F1} M: {packed / bare:P0} of it",
            "25% or 2 M/s",
            packed >= bare / 4 || packed >= 2e6);
        var longer = new Workload(Runs: 3 * workload.Runs);
        using (var topics = new Topics(size: 3))
        {
            topics.Fill(longer, WireFormat.MessagePack);
            var rate = await Bench.MedianAsync(3, () => DrainAsync(bench, topics, longer, null), rate => -rate);
            bench.Report("The same with three times the history", $"{rate / 1e6:F2} M pairs/s: {rate / bare:P0} of the bare loop");
        }

        using (var topics = new Topics())
        {
            topics.Fill(workload, WireFormat.Json);
            json = await Bench.MedianAsync(3, () => DrainAsync(bench, topics, workload, expected), rate => -rate);
        }

        bench.Report("The same in JSON", $"{json / 1e6:F2} M pairs/s: {packed / json:F2}× the time", "2×", packed / json <= 2);
        var small = new Workload(100);
        var same = await StreamizJoin.RunAsync(small, bench.Folder, sameJob: true);
        var eased = await StreamizJoin.RunAsync(small, bench.Folder, sameJob: false);
        same.Answer.MustEqual(eased.Answer, "The two joins in Streamiz");
        using (var topics = new Topics())
        {
            topics.Fill(small, WireFormat.MessagePack);
            await DrainAsync(bench, topics, small, same.Answer);
        }

        string Beside(double theirs) => $"Streamiz {theirs / 1e3:F0} k pairs/s: {packed / theirs:F1}×";
        bench.Report("Against a join and aggregate in Streamiz", Beside(same.PairsPerSecond), "20×", packed / same.PairsPerSecond >= 20);
        bench.Report("The same with nothing durable or repartitioned in Streamiz", Beside(eased.PairsPerSecond));
    }

    /// <summary>The reference history is in the store, and later runs and observations arrive through Kafka at a steady rate.</summary>
    public static async Task LiveAsync(Bench bench, Reference reference)
    {
        using var topics = new Topics();
        var duck = new[] { "lead", "station" }.ToDictionary(key => key, reference.By);
        await using var server = await bench.ServeAsync(["--data", bench.NewStore()], topics.Yaml());
        await new[] { server }.LoadAsync(reference.Workload.Bodies());
        foreach (var (key, (answer, _)) in duck)
        {
            Answer.OfOurs(await server.AnswerAsync($"by={key}")).MustEqual(answer, $"The server and DuckDB by {key}");
        }

        using var stop = new CancellationTokenSource();
        var steady = Task.Factory.StartNew(() => SendSteadily(topics, reference.Workload, stop.Token), TaskCreationOptions.LongRunning);
        await Tool.PollAsync(server.PairsAsync, pairs => pairs > reference.Workload.Pairs);
        foreach (var (key, (_, theirs)) in duck)
        {
            await server.TimeQueriesAsync($"by={key}", 150, 10);
            var times = await server.TimeQueriesAsync($"by={key}", 500, 20);
            var p99 = Bench.Percentile(times, 0.99);
            bench.Report(
                $"Query by {key} during ingest",
                $"p50 {Bench.Percentile(times, 0.5):F1} ms, p99 {p99:F1} ms; DuckDB {theirs:F0} ms: {theirs / p99:F1}× below it",
                "10×",
                theirs / p99 >= 10);
        }

        var windowed = (await server.TimeQueriesAsync("by=lead&window=30d&ci=0.95", 110, 20))[10..];
        bench.Report("30 days by lead, with intervals", $"p50 {Bench.Percentile(windowed, 0.5):F0} ms, p99 {Bench.Percentile(windowed, 0.99):F0} ms");
        var delays = await DelaysAsync(topics, server);
        await stop.CancelAsync();
        bench.Report(
            $"Observation sent to score changed, at {await steady:N0} pairs/s",
            $"p50 {Bench.Percentile(delays, 0.5):F0} ms, p99 {Bench.Percentile(delays, 0.99):F0} ms",
            "250 ms",
            Bench.Percentile(delays, 0.99) <= 250);
    }

    /// <summary>Pairs a second, from the last moment at which a fresh server had nothing until it has everything.</summary>
    private static async Task<double> DrainAsync(Bench bench, Topics topics, Workload workload, Answer? expected)
    {
        // The topics are full before the server starts, so the clock is already running if it has read any when it is ready.
        var started = Stopwatch.GetTimestamp();
        await using var server = await bench.ServeAsync(["--data", bench.NewStore()], topics.Yaml());
        for (long? pairs = null; pairs != workload.Pairs;)
        {
            // Asking takes from the same two cores, so it is done often only near the start and the end.
            await Task.Delay(pairs < 0.8 * workload.Pairs ? 200 : 25);
            var asked = Stopwatch.GetTimestamp();
            started = (pairs = await server.PairsAsync()) is null ? asked : started;
            if (Stopwatch.GetElapsedTime(started).TotalMinutes > 5)
            {
                throw new TimeoutException($"Only {pairs} pairs arrived:\n{server.Log}");
            }
        }

        var rate = workload.Pairs / Stopwatch.GetElapsedTime(started).TotalSeconds;
        expected?.MustEqual(Answer.OfOurs(await server.AnswerAsync()), "Kafka and its peer");
        return rate;
    }

    /// <summary>Returns the rate that it kept.</summary>
    private static double SendSteadily(Topics topics, Workload history, CancellationToken stop)
    {
        var (later, encoder, clock) = (new Workload(history.Stations, 5_000), new RecordEncoder(WireFormat.MessagePack), Stopwatch.StartNew());
        double sent = 0;
        foreach (var (kind, station, write) in later.Records(2 * history.Runs).TakeWhile(_ => !stop.IsCancellationRequested))
        {
            write(encoder);
            topics.Send(kind, later.Names[station], encoder.Take());

            // Twelve hours bring 2 runs and 2 observations for each station, and make 80 pairs.
            if ((sent += 20) > clock.Elapsed.TotalSeconds * SteadyPairsPerSecond)
            {
                // A fetch from the mock brings one batch of each partition, so no consumer can keep up with many tiny ones.
                Thread.Sleep(SendEveryMilliseconds);
            }
        }

        return Math.Round(sent / clock.Elapsed.TotalSeconds / 1000) * 1000;
    }

    private static async Task<List<double>> DelaysAsync(Topics topics, ServerProcess server)
    {
        const string Probe = "/v1/scores?variable=probe&score=mae&format=csv";
        await server.PostAsync("/v1/forecasts", $$"""{"model":"probe","variable":"probe","station":"p","issued":{{Workload.Start}},"lead":0,"value":0}""");
        var delays = new List<double>();
        for (var value = 1; value <= 300; value++)
        {
            // A pause of varying length keeps the probes out of step with the load.
            await Task.Delay(value * 7 % SendEveryMilliseconds);
            var clock = Stopwatch.StartNew();
            var report = $$"""{"variable":"probe","station":"p","time":{{Workload.Start}},"value":{{value}}}""";
            topics.Send(RecordKind.Observation, "p", Encoding.UTF8.GetBytes(report));
            while (!(await server.Http.GetStringAsync(Probe)).Contains($",mae,{value},", StringComparison.Ordinal))
            {
                await Task.Delay(clock.Elapsed.TotalSeconds < 10 ? 5 : throw new TimeoutException($"Probe {value} is lost:\n{server.Log}"));
            }

            delays.Add(clock.Elapsed.TotalMilliseconds);
        }

        return delays;
    }
}
