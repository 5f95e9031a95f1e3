using StreamVerify.Engine.Tiles;

namespace StreamVerify.Engine.Scanning;

/// <summary>A question to one tile. Requests and answers are plain data, so that they can cross the network.</summary>
public abstract record TileRequest
{
    /// <summary>The units that variables are known to have, which a tile may not yet have seen in a batch.</summary>
    public Dictionary<string, string> Units { get; init; } = [];

    internal abstract object Answer(TileState state);
}

public abstract record TileRequest<TAnswer> : TileRequest
    where TAnswer : notnull
{
    internal sealed override object Answer(TileState state) => AnswerFrom(state);

    internal abstract TAnswer AnswerFrom(TileState state);
}

/// <summary>Where a long scan goes on. A tile answers in instalments, so that a query never holds up ingest for long.</summary>
public sealed record ScanPosition(int Series, int Day)
{
    /// <summary>An instalment ends with the day on which it has read this many values.</summary>
    internal const int InstalmentValues = 500_000;

    /// <summary>A read from the store counts as this many values: a long history of few stations is all waiting and no work.</summary>
    internal const int ReadCost = 2_000;

    public static ScanPosition Start { get; } = new(0, int.MinValue);
}

/// <summary>All the tiles, wherever they live.</summary>
public interface ITileSet
{
    TileLayout Layout { get; }

    /// <exception cref="TileUnavailableException">The tile did not answer.</exception>
    Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull;
}

public sealed class TileUnavailableException(string message) : Exception(message);

internal static class TileSets
{
    public static Task<T[]> EachAsync<T>(this ITileSet tiles, Func<int, Task<T>> ask) =>
        Task.WhenAll(Enumerable.Range(0, tiles.Layout.Count).Select(ask));

    public static Task<T[]> EachGroupAsync<T>(this ITileSet tiles, Func<int, Task<T>> askFirstBand) =>
        Task.WhenAll(Enumerable.Range(0, tiles.Layout.Count).Where(tiles.Layout.IsFirstBand).Select(askFirstBand));
}
