using System.Diagnostics;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>
/// Holds work to a share of the time, by what it is measured to cost. A little is saved up, so that a quiet service reacts at
/// once.
/// </summary>
internal sealed class Pacer(double share)
{
    private const double SavedSeconds = 2;

    private double balance = SavedSeconds;
    private long counted = Stopwatch.GetTimestamp();

    public bool IsReady => Settle() >= 0;

    public async Task RunAsync(Func<Task> work)
    {
        var started = Stopwatch.GetTimestamp();
        await work().ConfigureAwait(false);
        balance = Settle() - Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    private double Settle()
    {
        var now = Stopwatch.GetTimestamp();
        (balance, counted) = (Math.Min(SavedSeconds, balance + share * Stopwatch.GetElapsedTime(counted, now).TotalSeconds), now);
        return balance;
    }
}
