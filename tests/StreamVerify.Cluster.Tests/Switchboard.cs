using System.Net;
using System.Net.Sockets;
using System.Text;

namespace StreamVerify.Cluster.Tests;

/// <summary>Loopback proxies in front of the nodes, which can cut one off from the rest in both directions. Nothing is reset: bytes just stop.</summary>
internal sealed class Switchboard : IDisposable
{
    private readonly CancellationTokenSource closing = new();
    private readonly List<TcpListener> listeners = [];
    private volatile string isolated;

    /// <summary>The host of the node that is cut off, or null.</summary>
    public string Isolated
    {
        get => isolated;
        set => isolated = value;
    }

    public static int FreePort(string host)
    {
        using var listener = new TcpListener(IPAddress.Parse(host), 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Returns the public port.</summary>
    public int Forward(string host, int port)
    {
        var listener = new TcpListener(IPAddress.Parse(host), 0);
        listener.Start();
        listeners.Add(listener);
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = RelayAsync(await listener.AcceptTcpClientAsync(closing.Token), host, port);
            }
        });
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public void Dispose()
    {
        closing.Cancel();
        listeners.ForEach(listener => listener.Dispose());
    }

    private async Task RelayAsync(TcpClient caller, string host, int port)
    {
        using var near = caller;
        using var far = new TcpClient { NoDelay = true };
        near.NoDelay = true;
        await far.ConnectAsync(host, port, closing.Token);

        // Akka's handshake opens with the caller's own address, and each node has a host of its own.
        var ends = host;
        async Task PumpAsync(Stream from, Stream to, bool fromCaller)
        {
            var buffer = new byte[1 << 16];
            while (await from.ReadAsync(buffer, closing.Token) is var length and > 0)
            {
                ends += fromCaller && ends.Length < 40 ? Encoding.Latin1.GetString(buffer, 0, Math.Min(length, 100)) : "";
                while (isolated is { } cut && ends.Contains(cut, StringComparison.Ordinal))
                {
                    await Task.Delay(50, closing.Token);
                }

                await to.WriteAsync(buffer.AsMemory(0, length), closing.Token);
            }
        }

        await Task.WhenAny(PumpAsync(near.GetStream(), far.GetStream(), true), PumpAsync(far.GetStream(), near.GetStream(), false));
    }
}
