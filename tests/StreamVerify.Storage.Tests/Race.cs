namespace StreamVerify.Storage.Tests;

internal static class Race
{
    /// <summary>Runs the racers on threads of their own, released together.</summary>
    public static async Task<T[]> Run<T>(int racers, Func<int, T> run)
    {
        using var start = new Barrier(racers);
        return await Task.WhenAll(Enumerable.Range(0, racers).Select(racer => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                return run(racer);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)));
    }
}
