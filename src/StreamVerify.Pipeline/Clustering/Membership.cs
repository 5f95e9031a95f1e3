using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>Follows the node's place in its cluster: keeps the <see cref="Roster"/>, and logs who comes and goes.</summary>
internal sealed partial class Membership(Node node, IHostApplicationLifetime lifetime, ILogger<Membership> log) : BackgroundService
{
    private const string Downed =
        "This node is out of the cluster: it was cut off from the majority, or the majority has stopped. Start it again, and it rejoins.";

    private static readonly TimeSpan QuietStart = TimeSpan.FromSeconds(10);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private string? lastMembers;
    private string? lastProblem;

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken).ConfigureAwait(false);
        await node.Roster.LeaveAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Akka stops the host itself when it is downed, which must not pass for an orderly stop.
        using var watch = lifetime.ApplicationStopping.Register(() =>
        {
            if (node.Cluster is { } cluster && (cluster.IsTerminated || CoordinatedShutdown.Get(cluster.System).ShutdownReason is not null))
            {
                node.Roster.Expel(Downed);
            }
        });
        while (!stoppingToken.IsCancellationRequested)
        {
            if (node.Cluster is { } cluster)
            {
                await FollowAsync(cluster).ConfigureAwait(false);
            }

            await Task.Delay(node.Roster.Admitted.IsCompleted ? 1000 : node.Store.IsShared ? 100 : 10, stoppingToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static string NameOf(UniqueAddress member) =>
        $"{(member.Address.Port > 0 ? $"{member.Address.Host}:{member.Address.Port}" : "a node that runs alone")}#{member.Uid}";

    private async Task FollowAsync(Cluster cluster)
    {
        var members = cluster.State.Members;
        switch (members.FirstOrDefault(member => member.UniqueAddress == cluster.SelfUniqueAddress)?.Status)
        {
            case MemberStatus.Down:
                node.Roster.Expel(Downed);
                break;
            case MemberStatus.Up or MemberStatus.WeaklyUp:
                var names = members.Select(member => NameOf(member.UniqueAddress)).ToHashSet();
                await node.Roster.UpdateAsync(NameOf(cluster.SelfUniqueAddress), names, clock.Elapsed).ConfigureAwait(false);
                break;
        }

        var described = string.Join(
            ", ", node.Members.Select(member => $"{member.Address} {(member.Reachable ? member.Status : "unreachable")}"));
        if (node.Options.Cluster.Address is not null && members.Count > 0 && described != lastMembers)
        {
            LogMembers(lastMembers = described);
        }

        var problem = node.Roster.Dissenters is { Count: > 0 } others
            ? $"The scoring settings of {string.Join(", ", others)} differ from this node's. {RulesFingerprint.Cure}"
            : clock.Elapsed > QuietStart && !node.Expelled.IsCompleted ? node.Roster.Problem : null;
        if (problem is not null && problem != lastProblem)
        {
            LogProblem(problem);
        }

        lastProblem = problem;
    }

    [LoggerMessage(LogLevel.Information, "Nodes: {Members}")]
    private partial void LogMembers(string members);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private partial void LogProblem(string problem);
}
