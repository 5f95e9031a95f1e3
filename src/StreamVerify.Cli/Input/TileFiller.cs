using System.Buffers;
using System.Collections.Concurrent;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Cli.Input;

/// <summary>Applies batches on a thread of its own, in the order given. Its buffers are used again, since fresh memory is slow.</summary>
internal sealed class TileFiller : IDisposable
{
    private const int MostWaiting = 32;

    private readonly BlockingCollection<Batch> waiting = new(MostWaiting);
    private readonly ArrayPool<byte> buffers = ArrayPool<byte>.Create(1 << 20, MostWaiting + 2);
    private readonly CancellationTokenSource stopped = new();
    private readonly Task filling;

    public TileFiller(MemoryTiles tiles) => filling = Task.Factory.StartNew(
        () => Fill(tiles), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits for room, and throws what stopped the filling, if anything has.</summary>
    public void Add(int tile, ReadOnlySpan<byte> bytes)
    {
        var buffer = buffers.Rent(bytes.Length);
        bytes.CopyTo(buffer);
        try
        {
            waiting.Add(new Batch(tile, buffer, bytes.Length), stopped.Token);
        }
        catch (OperationCanceledException)
        {
            Finish();
        }
    }

    /// <summary>Returns once every batch is in its tile.</summary>
    public void Finish()
    {
        waiting.CompleteAdding();
        filling.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        waiting.CompleteAdding();
        Task.WaitAny(filling);
        waiting.Dispose();
        stopped.Dispose();
    }

    private void Fill(MemoryTiles tiles)
    {
        try
        {
            foreach (var batch in waiting.GetConsumingEnumerable())
            {
                tiles.Apply(batch.Tile, batch.Buffer.AsSpan(0, batch.Length));
                buffers.Return(batch.Buffer);
            }
        }
        finally
        {
            stopped.Cancel();
        }
    }

    private sealed record Batch(int Tile, byte[] Buffer, int Length);
}
