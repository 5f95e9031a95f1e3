using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace StreamVerify.Operations.Tests;

/// <summary>Runs containers' command lines and environments as plain processes, with their addresses and paths swapped for local ones.</summary>
internal sealed partial class LoopbackCluster : IAsyncDisposable
{
    private static int nextPort = 20_000 + Random.Shared.Next(10_000);

    public List<ServerProcess> Nodes { get; } = [];

    /// <summary>What to replace, in this order.</summary>
    public List<(string From, string To)> Swaps { get; } = [("0.0.0.0:8080", "127.0.0.1:0")];

    public string Logs => string.Join("\n\n", Nodes.Select(node => node.Log));

    /// <summary>From below the range that the system gives out by itself, so that it stays free until its node starts.</summary>
    public static int FreePort()
    {
        while (true)
        {
            using var listener = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref nextPort));
            if (Record.Exception(listener.Start) is null)
            {
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
        }
    }

    public ProcessStartInfo Command(IEnumerable<string> arguments, IReadOnlyDictionary<string, string> environment)
    {
        var start = TestNode.Command([.. arguments.Select(Swap)], [.. environment.Select(entry => $"{entry.Key}={Swap(entry.Value)}")]);
        if (start.Environment.TryGetValue("STREAMVERIFY__URLS", out var urls))
        {
            // ServerProcess would otherwise add an address of its own.
            start.ArgumentList.Add("--urls");
            start.ArgumentList.Add(urls);
        }

        return start;
    }

    /// <summary>Starts the nodes, and waits until each is ready and sees all the others.</summary>
    public async Task StartAsync(IEnumerable<ProcessStartInfo> commands, string token)
    {
        var starting = commands.ToList().ConvertAll(ServerProcess.ListenAsync);
        var failure = await Record.ExceptionAsync(() => Task.WhenAll(starting));
        Nodes.AddRange(starting.Where(node => node.IsCompletedSuccessfully).Select(node => node.Result));
        Assert.True(failure is null, failure?.Message);

        string[] expected = ["streamverify_ready 1", $$"""streamverify_cluster_members{state="reachable"} {{Nodes.Count}}"""];
        foreach (var node in Nodes)
        {
            Assert.True(!expected.Except(await node.AwaitMetricsAsync(token, expected)).Any(), Logs);
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var node in Nodes)
        {
            await node.DisposeAsync();
        }
    }

    [GeneratedRegex(@"(?<host>[\w.*+-]+):\d+|\bHost=(?<host>[^;]+)")]
    private static partial Regex Address();

    private string Swap(string text)
    {
        var swapped = Swaps.Aggregate(text, (sofar, swap) => sofar.Replace(swap.From, swap.To));
        Assert.All(Address().Matches(swapped), address => Assert.Equal("127.0.0.1", address.Groups["host"].Value));
        return swapped;
    }
}
