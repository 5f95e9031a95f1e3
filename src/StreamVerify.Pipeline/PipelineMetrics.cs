using System.Diagnostics.Metrics;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Pipeline;

internal static class PipelineMetrics
{
    private static readonly Meter Meter = new("StreamVerify");

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30],
    };

    private static readonly Counter<long> Failures = Meter.CreateCounter<long>(
        "streamverify.tile.failures", null, "Times that a tile dropped its state or could not load.");

    public static Histogram<double> Recovery { get; } =
        Meter.CreateHistogram(
            "streamverify.tile.recovery.duration", "s", "Claiming a tile, loading it and replaying its journal.", null, Seconds);

    public static UpDownCounter<long> TilesOwned { get; } = Meter.CreateUpDownCounter<long>(
        "streamverify.tiles.owned", null, "Tiles loaded on this node.");

    public static Histogram<double> BatchDuration { get; } =
        Meter.CreateHistogram("streamverify.ingest.batch.duration", "s", "From sending a batch to its acknowledgement.", null, Seconds);

    public static Counter<long> IngestBytes { get; } = Meter.CreateCounter<long>(
        "streamverify.ingest.bytes", null, "Bytes of acknowledged batches.");

    public static void CountFailure(Exception problem) =>
        Failures.Add(
            1,
            new KeyValuePair<string, object?>(
                "reason", problem switch { FencedException => "fenced", StoreException => "store", _ => "error" }));
}
