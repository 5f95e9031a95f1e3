using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Engine.Ingest;

/// <summary>Moves values, with their versions, from the tiles of one layout to those of another.</summary>
public static class Relayout
{
    /// <param name="tile">A tile that has dropped no values.</param>
    /// <param name="isFirstBand">Whether it answers for what every band of its group holds.</param>
    /// <param name="layout">The new layout.</param>
    public static IEnumerable<TileBatch> Batches(Tile tile, bool isFirstBand, TileLayout layout)
    {
        var (reader, router) = (new BatchReader(), new BatchRouter(layout));
        for (var position = ScanPosition.Start; position is not null;)
        {
            (var bytes, position) = (ExportedBatch)tile.Answer(new ExportRequest { Shared = isFirstBand, Position = position });
            if (bytes.Length > 0)
            {
                reader.Read(bytes, router);
            }

            foreach (var batch in router.Take())
            {
                yield return batch;
            }
        }
    }
}
