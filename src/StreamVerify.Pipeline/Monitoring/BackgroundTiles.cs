using StreamVerify.Engine;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>Asks few tiles at a time, so that a user's query and ingest never queue behind a whole round of background scans.</summary>
internal sealed class BackgroundTiles(ITileSet tiles) : ITileSet, IDisposable
{
    private readonly SemaphoreSlim turns = new(Math.Max(1, Environment.ProcessorCount / 2));

    public TileLayout Layout => tiles.Layout;

    public async Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull
    {
        await turns.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return await tiles.AskAsync(tile, request, cancellation).ConfigureAwait(false);
        }
        finally
        {
            turns.Release();
        }
    }

    public void Dispose() => turns.Dispose();
}
