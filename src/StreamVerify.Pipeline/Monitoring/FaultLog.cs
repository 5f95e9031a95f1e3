using Microsoft.Extensions.Logging;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>Logs each problem once for as long as it lasts, and logs when all are over.</summary>
internal sealed partial class FaultLog(ILogger log, string what)
{
    private HashSet<string> standing = [];

    public void Report(params IEnumerable<string> problems)
    {
        var current = problems.ToHashSet();
        foreach (var problem in current.Except(standing))
        {
            LogProblem(log, what, problem);
        }

        if (current.Count == 0 && standing.Count > 0)
        {
            LogRecovery(log, what);
        }

        standing = current;
    }

    [LoggerMessage(LogLevel.Warning, "{What}: {Problem}")]
    private static partial void LogProblem(ILogger log, string what, string problem);

    [LoggerMessage(LogLevel.Information, "{What} is working again.")]
    private static partial void LogRecovery(ILogger log, string what);
}
