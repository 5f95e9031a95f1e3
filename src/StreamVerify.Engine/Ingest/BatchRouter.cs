using StreamVerify.Contracts;

namespace StreamVerify.Engine.Ingest;

public readonly record struct TileBatch(int Tile, byte[] Bytes);

/// <summary>Sorts runs into one batch per tile: each lead to its band, everything else to every band of the station's group.</summary>
internal sealed class BatchRouter(TileLayout layout) : IBatchSink
{
    /// <summary>A batch is closed at the first chance after it reaches this size.</summary>
    public const int BatchBytes = 256 * 1024;

    private readonly BatchWriter[] writers = [.. Enumerable.Range(0, layout.Count).Select(_ => new BatchWriter())];
    private readonly List<int> full = [];
    private List<TileBatch> closed = [];

    public long PendingBytes { get; private set; }

    public void Add(in StationRun run)
    {
        var first = layout.TileAt(layout.GroupOf(run.Station), 0);
        if (run.Series.Kind != RecordKind.Forecast)
        {
            for (var band = 0; band < layout.Bands; band++)
            {
                Write(first + band, run);
            }

            return;
        }

        var piece = run;
        var width = run.Slots.Length;
        for (int start = 0, end; start < run.Leads.Length; start = end)
        {
            var band = layout.BandOf(run.Leads[start]);
            for (end = start + 1; end < run.Leads.Length && layout.BandOf(run.Leads[end]) == band;)
            {
                end++;
            }

            piece.Leads = run.Leads[start..end];
            piece.Values = run.Values[(start * width)..(end * width)];
            piece.Labels = run.Labels.IsEmpty ? default : run.Labels[(start * width)..(end * width)];
            Write(first + band, piece);
        }
    }

    public void Add(StationRecord station, in ValueVersion version)
    {
        var copy = version;
        WriteToGroup(station.Station, writer => writer.Add(station, copy));
    }

    public void Add(Exclusion exclusion, in ValueVersion version)
    {
        var copy = version;
        WriteToGroup(exclusion.Station, writer => writer.Add(exclusion, copy));
    }

    /// <summary>
    /// Closes the batches that have grown large. Call it only between versions: values of one version rely on their order.
    /// </summary>
    public void CloseFull()
    {
        foreach (var tile in full)
        {
            closed.Add(new TileBatch(tile, writers[tile].Take()));
        }

        full.Clear();
    }

    public List<TileBatch> Take()
    {
        var batches = closed;
        closed = [];
        Lend((tile, bytes) => batches.Add(new TileBatch(tile, bytes.ToArray())));
        return batches;
    }

    public void Lend(Action<int, ReadOnlySpan<byte>> use)
    {
        foreach (var batch in closed)
        {
            use(batch.Tile, batch.Bytes);
        }

        for (var tile = 0; tile < writers.Length; tile++)
        {
            if (writers[tile].Length > 0)
            {
                use(tile, writers[tile].Written);
                writers[tile].Clear();
            }
        }

        full.Clear();
        closed.Clear();
        PendingBytes = 0;
    }

    private void Write(int tile, in StationRun run)
    {
        var before = writers[tile].Length;
        writers[tile].Add(run);
        Wrote(tile, before);
    }

    private void WriteToGroup(string station, Action<BatchWriter> write)
    {
        for (var band = 0; band < layout.Bands; band++)
        {
            var tile = layout.TileAt(layout.GroupOf(station), band);
            var before = writers[tile].Length;
            write(writers[tile]);
            Wrote(tile, before);
        }
    }

    private void Wrote(int tile, int before)
    {
        var after = writers[tile].Length;
        PendingBytes += after - before;
        if (before < BatchBytes && after >= BatchBytes)
        {
            full.Add(tile);
        }
    }
}
