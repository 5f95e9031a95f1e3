using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tiles;

/// <summary>All tiles in this process, with no store. Work runs on the caller's thread, and different tiles can work at once.</summary>
public sealed class MemoryTiles(TileLayout layout, Rulebook rules, TileOptions options) : ITileSet
{
    private readonly Tile[] tiles = [.. Enumerable.Range(0, layout.Count).Select(_ => new Tile(rules, null, options))];

    public TileLayout Layout => layout;

    public void Apply(TileBatch batch) => Apply(batch.Tile, batch.Bytes);

    public void Apply(int tile, ReadOnlySpan<byte> batch)
    {
        lock (tiles[tile])
        {
            tiles[tile].Apply(batch);
        }
    }

    public Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull
    {
        lock (tiles[tile])
        {
            return Task.FromResult((TAnswer)tiles[tile].Answer(request));
        }
    }
}
