using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Engine.Downstream;

/// <summary>Asks how many batches a tile has applied: the cheapest way to learn that something may have changed.</summary>
public sealed record RevisionRequest : TileRequest<long>
{
    /// <summary>The same number as the inventory's revision.</summary>
    public static async Task<long> TotalAsync(ITileSet tiles, CancellationToken cancellation) =>
        (await tiles.EachAsync(tile => tiles.AskAsync(tile, new RevisionRequest(), cancellation))).Sum();

    internal override long AnswerFrom(TileState state) => state.Revision;
}
