using StreamVerify.Benchmarks.Peers;

namespace StreamVerify.Benchmarks;

/// <summary>The reference workload as files, and DuckDB's answers and times for it on ready pairs in memory. Each is made when first needed.</summary>
internal sealed class Reference
{
    private readonly Lazy<(string, string)> files;
    private readonly Lazy<Dictionary<string, (Answer, double)>> answers;

    public Reference(string folder)
    {
        files = new(() => Workload.WriteCsv(folder));
        answers = new(() =>
        {
            using var duck = new DuckDb(Files.Forecasts, Files.Observations);
            duck.LoadPairs();
            return new[] { "lead", "station" }.ToDictionary(key => key, key => (Answer.OfPeer(duck.Ask(key)), MedianMilliseconds(() => duck.Ask(key))));
        });
    }

    public Workload Workload { get; } = new();

    public (string Forecasts, string Observations) Files => files.Value;

    public (Answer Answer, double Milliseconds) By(string key) => answers.Value[key];

    private static double MedianMilliseconds(Action work) => Bench.Percentile(
        Enumerable.Range(0, 11).Select(_ =>
        {
            var clock = System.Diagnostics.Stopwatch.StartNew();
            work();
            return clock.Elapsed.TotalMilliseconds;
        }),
        0.5);
}
