using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using Streamiz.Kafka.Net;
using Streamiz.Kafka.Net.SerDes;
using Streamiz.Kafka.Net.Table;
using StreamVerify.Testing;

namespace StreamVerify.Benchmarks.Peers;

/// <summary>
/// A join and aggregate with a message per pair, on one thread, with the observations loaded before the clock starts.
/// </summary>
internal static class StreamizJoin
{
    private const int Partitions = 16;

    private static readonly string[] Groups = [.. from model in Workload.Models from lead in Workload.Leads select $"{model},{lead / 3600}"];

    /// <param name="workload">The pairs.</param>
    /// <param name="folder">Scratch space.</param>
    /// <param name="sameJob">
    /// Whether it has our job: forecasts keyed by station, and sums that survive a crash, in a changelog. Otherwise the forecasts
    /// come keyed by their group, so that nothing is repartitioned, and nothing is durable.
    /// </param>
    public static async Task<(double PairsPerSecond, Answer Answer)> RunAsync(Workload workload, string folder, bool sameJob)
    {
        using var broker = new TestBroker();
        var (forecasts, observations, application) = (broker.Unique("pairs"), broker.Unique("reports"), broker.Unique("peer"));

        // The mock cannot create topics on request, so those that Streamiz would create are made here.
        string[] topics = [forecasts, observations, $"{application}-sums-changelog", $"{application}-groups-repartition"];
        Array.ForEach(topics, topic => broker.CreateTopic(topic, Partitions));
        Fill(broker, workload, forecasts, observations, sameJob);

        // Were the waiter to go on in the stream's thread, that thread would wait for its own end.
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var (latest, clock, builder) = (new ConcurrentDictionary<string, byte[]>(), new Stopwatch(), new StreamBuilder());
        long seen = 0;
        var reports = builder.GlobalTable(observations, InMemory.As<string, byte[]>("reports").WithLoggingDisabled());
        var pairs = builder.Stream<string, byte[]>(forecasts).Join(
            reports,
            (_, forecast) => $"{Numbers(forecast)[0]}|{Numbers(forecast)[1]}",
            (forecast, report) =>
            {
                clock.Start();
                return Bytes(Numbers(forecast)[2], Numbers(report)[0], Numbers(forecast)[3]);
            });
        var store = InMemory.As<string, byte[]>("sums");
        (sameJob ? pairs.GroupBy((_, pair, _) => Groups[(int)Numbers(pair)[2]], "groups") : pairs.GroupByKey())
            .Aggregate(
                () => new byte[11 * 8],
                (_, pair, sums) => Add(sums, Numbers(pair)[0], Numbers(pair)[1]),
                sameJob ? store : store.WithLoggingDisabled())
            .ToStream()
            .Foreach((group, sums, _) =>
            {
                latest[group] = sums;
                if (Interlocked.Increment(ref seen) == workload.Pairs)
                {
                    clock.Stop();
                    done.SetResult();
                }
            });
        var config = new StreamConfig<StringSerDes, ByteArraySerDes>
        {
            ApplicationId = application,
            BootstrapServers = broker.Brokers,
            AutoOffsetReset = AutoOffsetReset.Earliest,
            NumStreamThreads = 1,
            StateDir = folder,
            FetchWaitMaxMs = 50,
            Logger = NullLoggerFactory.Instance,
        };
        config.AddConfig("fetch.queue.backoff.ms", 10);
        using var stream = new KafkaStream(builder.Build(), config);
        await stream.StartAsync();
        await done.Task.WaitAsync(TimeSpan.FromMinutes(3));
        return (workload.Pairs / clock.Elapsed.TotalSeconds, Answer.OfPeer(string.Join('\n', latest.Select(group => $"{group.Key},{Scores(Numbers(group.Value).ToArray())}"))));
    }

    private static Span<double> Numbers(byte[] bytes) => MemoryMarshal.Cast<byte, double>(bytes.AsSpan());

    private static byte[] Bytes(params ReadOnlySpan<double> numbers) => MemoryMarshal.AsBytes(numbers).ToArray();

    private static byte[] Add(byte[] before, double f, double o)
    {
        var sums = Bytes(1, f, o, f * f, o * o, f * o, Math.Abs(f - o), 0, 0, 0, 0);
        Numbers(sums)[7 + (f <= 0 ? 0 : 2) + (o <= 0 ? 0 : 1)] = 1;
        for (var i = 0; i < 11; i++)
        {
            Numbers(sums)[i] += Numbers(before)[i];
        }

        return sums;
    }

    private static string Scores(double[] sums)
    {
        var (f, o, ff, oo, fo) = (sums[1] / sums[0], sums[2] / sums[0], sums[3] / sums[0], sums[4] / sums[0], sums[5] / sums[0]);
        return string.Join(',', [f - o, sums[6] / sums[0], Math.Sqrt(ff - 2 * fo + oo), (fo - f * o) / Math.Sqrt((ff - f * f) * (oo - o * o)), .. sums[7..]]);
    }

    private static void Fill(TestBroker broker, Workload workload, string forecasts, string observations, bool byStation)
    {
        using var producer = Topics.Producer(broker);
        for (var station = 0; station < workload.Stations; station++)
        {
            for (var step = 1; step <= workload.LastStep; step++)
            {
                producer.Produce(observations, new() { Key = $"{station}|{step}", Value = Bytes(Workload.Observed(station, step)) });
            }

            foreach (var (model, run, lead) in from m in Enumerable.Range(0, 2) from r in Enumerable.Range(0, workload.Runs) from l in Enumerable.Range(0, 40) select (m, r, l))
            {
                var group = model * Workload.Leads.Length + lead;
                var value = Bytes(station, 2 * run + lead + 1, Workload.Forecast(model, station, run, lead), group);
                producer.Produce(forecasts, new() { Key = byStation ? workload.Names[station] : Groups[group], Value = value });
            }

            producer.Flush();
        }
    }
}
