using System.Diagnostics;

namespace StreamVerify.Cluster.Tests;

internal enum Fault
{
    KillOldest,
    KillOther,
    Terminate,
    Freeze,
    Partition,
    DatabaseRestart,
    BrokerLoss,
    KillMajority,
}

/// <summary>Each fault strikes under load; afterwards the cluster must be whole again, and its scores exact.</summary>
internal sealed class Faults(Rig rig)
{
    private const string Scores = "by=lead,station&score=me,rmse";

    /// <summary>Returns how long ingest and queries took to resume: from the blow to a node, or from the end of an outage.</summary>
    public async Task<TimeSpan> StrikeAsync(Fault fault, int node)
    {
        var oldest = await rig.OldestAsync();
        node = fault == Fault.KillOldest ? oldest : fault == Fault.KillOther && node == oldest ? (node + 1) % 3 : node;
        var load = new Load(rig);
        await Task.Delay(600);
        var resumed = await (fault switch
        {
            Fault.KillOldest or Fault.KillOther => KillAsync(node),
            Fault.Terminate => TerminateAsync(node),
            Fault.Freeze => FreezeAsync(node, load),
            Fault.Partition => PartitionAsync(node),
            Fault.DatabaseRestart => OutageAsync(rig.Postgres.Stop, rig.Postgres.Start),
            Fault.BrokerLoss => OutageAsync(rig.Broker.SetDown, rig.Broker.SetUp),
            _ => KillMajorityAsync(node),
        });
        await rig.HealAsync();
        await load.FinishAsync();
        await rig.AssertExactAsync(Scores);
        return resumed;
    }

    private static async Task AssertExpelledAsync(ServerProcess node)
    {
        await node.Process.WaitForExitAsync().WaitAsync(Rig.Patience);
        Assert.Equal(1, node.Process.ExitCode);
        Assert.Contains("Start it again", node.Log, StringComparison.Ordinal);
    }

    private async Task<TimeSpan> TimeResumeAsync(int avoided, Func<Task> blow)
    {
        rig.Avoided = avoided;
        var clock = Stopwatch.StartNew();
        await blow();
        await rig.ResumeAsync();
        return clock.Elapsed;
    }

    private Task<TimeSpan> KillAsync(int node) => TimeResumeAsync(node, () => rig.Nodes[node].EndAsync(Signal.Kill));

    private Task<TimeSpan> TerminateAsync(int node) => TimeResumeAsync(node, async () => Assert.Equal(0, await rig.Nodes[node].EndAsync(Signal.Terminate)));

    private async Task<TimeSpan> FreezeAsync(int node, Load load)
    {
        var frozen = rig.Nodes[node];
        var resumed = await TimeResumeAsync(node, () => Task.Run(() => frozen.Send(Signal.Stop)));
        await load.FinishAsync();
        var current = await rig.AssertExactAsync(Scores);

        // The question waits in the socket, so the node meets it before it can have heard that its tiles have moved.
        var answer = Rig.TryGetAsync(frozen, $"/v1/scores?format=csv&{Scores}");
        await Task.Delay(100);
        frozen.Send(Signal.Continue);
        Assert.Equal(current, await answer ?? current);
        await AssertExpelledAsync(frozen);
        Assert.DoesNotContain(rig.Nodes, other => other != frozen && other.Log.Contains("has a newer owner", StringComparison.Ordinal));
        return resumed;
    }

    private async Task<TimeSpan> PartitionAsync(int node)
    {
        var resumed = await TimeResumeAsync(node, () => Task.FromResult(rig.Network.Isolated = Rig.HostOf(node)));
        await AssertExpelledAsync(rig.Nodes[node]);
        rig.Network.Isolated = null;
        return resumed;
    }

    private async Task<TimeSpan> OutageAsync(Action begin, Action end)
    {
        await Task.Run(begin);
        foreach (var node in rig.Nodes)
        {
            Assert.False(await Tool.PollAsync(node.IsReadyAsync, ready => !ready));
            Assert.NotNull(await Rig.TryGetAsync(node, "/healthz"));
        }

        await Task.Run(end);
        return await TimeResumeAsync(-1, rig.HealAsync);
    }

    private Task<TimeSpan> KillMajorityAsync(int survivor) => TimeResumeAsync(-1, async () =>
    {
        await Task.WhenAll(rig.Nodes.Where((_, number) => number != survivor).Select(node => node.EndAsync(Signal.Kill)));
        await AssertExpelledAsync(rig.Nodes[survivor]);
        await rig.HealAsync();
    });
}
