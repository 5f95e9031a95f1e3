using StreamVerify.Benchmarks;
using StreamVerify.Benchmarks.Peers;
using StreamVerify.Testing;

if (args is ["duckdb", var forecasts, var observations])
{
    DuckDb.ScoreFiles(forecasts, observations);
    return 0;
}

using var folder = new TemporaryFolder();
var (bench, reference) = (new Bench(args.FirstOrDefault() ?? "", folder.Path), new Reference(folder.Path));
var benchmarks = new Dictionary<string, Func<Task>>
{
    ["csv"] = () => OfflineBenchmarks.CsvAsync(bench, reference),
    ["kafka"] = () => StreamBenchmarks.ThroughputAsync(bench, reference),
    ["live"] = () => StreamBenchmarks.LiveAsync(bench, reference),
    ["ensemble"] = () => OfflineBenchmarks.EnsembleAsync(bench),
    ["growth"] = () => ScaleBenchmarks.GrowthAsync(bench, reference),
    ["deployment"] = () => ScaleBenchmarks.DeploymentAsync(bench, reference),
};
if (args.Length == 0 || args[1..].Except(benchmarks.Keys).Any())
{
    Console.Error.WriteLine($"Run tests/bench, alone or with some of: {string.Join(' ', benchmarks.Keys)}");
    return 2;
}

foreach (var name in args.Length > 1 ? args[1..] : [.. benchmarks.Keys])
{
    await benchmarks[name]();
}

Console.WriteLine(string.Join('\n', bench.Rows));
return 0;
