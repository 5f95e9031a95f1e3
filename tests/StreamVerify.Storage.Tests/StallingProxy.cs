using System.Net;
using System.Net.Sockets;

namespace StreamVerify.Storage.Tests;

/// <summary>
/// A loopback relay that can stop passing on its clients' bytes with the connections left open. The server then sees a
/// frozen client, and the client a silent server.
/// </summary>
internal sealed class StallingProxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly TaskCompletionSource stalled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource resumed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long allowance = long.MaxValue;

    public StallingProxy(int serverPort)
    {
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = RelayAsync(await listener.AcceptTcpClientAsync(), serverPort);
            }
        });
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>Completes when the stall begins.</summary>
    public Task StallAfter(long bytes)
    {
        Interlocked.Exchange(ref allowance, bytes);
        return stalled.Task;
    }

    public void Resume() => resumed.TrySetResult();

    public void Dispose()
    {
        Resume();
        listener.Dispose();
    }

    private async Task RelayAsync(TcpClient client, int serverPort)
    {
        using var accepted = client;
        using var server = new TcpClient();
        await server.ConnectAsync(IPAddress.Loopback, serverPort);
        await Task.WhenAny(ForwardAsync(client.GetStream(), server.GetStream()), server.GetStream().CopyToAsync(client.GetStream()));
    }

    private async Task ForwardAsync(Stream from, Stream to)
    {
        var buffer = new byte[8192];
        while (await from.ReadAsync(buffer) is > 0 and var length)
        {
            if (Interlocked.Add(ref allowance, -length) < 0)
            {
                stalled.TrySetResult();
                await resumed.Task;
            }

            await to.WriteAsync(buffer.AsMemory(0, length));
        }
    }
}
