using StreamVerify.Engine.Persistence;
using StreamVerify.Pipeline.Clustering;
using StreamVerify.Storage;

namespace StreamVerify.Cluster.Tests;

public sealed class RosterTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    [PostgresFact]
    public async Task A_second_cluster_on_the_store_claims_nothing_and_is_expelled()
    {
        await using var store = PostgresStore.Open(postgres.CreateDatabase());
        var (holder, rival) = (new Roster(store, ""), new Roster(store, ""));
        for (var second = 0; second <= 15; second++)
        {
            Assert.False(rival.Expelled.IsCompleted);
            await UpdateAsync(holder, second, "a#1");
            await UpdateAsync(rival, second, "b#1");
            holder.GuardClaim();
            Assert.Throws<StoreException>(rival.GuardClaim);
        }

        Assert.True(rival.Expelled.IsCompleted);
        Assert.Contains("in use by a, outside this node's cluster", rival.Problem, StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task A_silent_cluster_is_succeeded_and_cannot_come_back()
    {
        await using var store = PostgresStore.Open(postgres.CreateDatabase());
        var (old, next, last) = (new Roster(store, ""), new Roster(store, ""), new Roster(store, ""));
        await UpdateAsync(old, 0, "a#1");
        await UpdateAsync(next, 0, "b#1");
        await UpdateAsync(next, 4, "b#1");
        Assert.False(next.Admitted.IsCompleted);
        await UpdateAsync(next, 5, "b#1");
        next.GuardClaim();
        Assert.Contains("b took over", Assert.Throws<StoreException>(old.GuardClaim).Message, StringComparison.Ordinal);

        await next.LeaveAsync();
        await UpdateAsync(last, 6, "c#1");
        Assert.True(last.Admitted.IsCompleted);
    }

    [PostgresFact]
    public async Task A_node_that_was_removed_unawares_claims_nothing()
    {
        await using var store = PostgresStore.Open(postgres.CreateDatabase());
        var (stays, stale) = (new Roster(store, "one"), new Roster(store, "another"));
        await UpdateAsync(stays, 0, "a#1", "b#1");
        await UpdateAsync(stale, 0, "b#1", "a#1");
        stale.GuardClaim();
        Assert.Equal(["a"], stale.Dissenters);
        await UpdateAsync(stays, 1, "a#1");
        Assert.Equal(Roster.Removed, Assert.Throws<StoreException>(stale.GuardClaim).Message);
    }

    private static Task UpdateAsync(Roster roster, int second, params string[] selfThenOthers) =>
        roster.UpdateAsync(selfThenOthers[0], selfThenOthers.ToHashSet(), TimeSpan.FromSeconds(second));
}
