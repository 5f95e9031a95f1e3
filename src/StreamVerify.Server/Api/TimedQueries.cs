using Microsoft.AspNetCore.Http;
using StreamVerify.Engine.Queries;
using StreamVerify.Pipeline;

namespace StreamVerify.Server.Api;

/// <summary>Runs a request's query, and gives it up when the caller leaves or its time has run out.</summary>
internal sealed class TimedQueries(Node node, double maxSeconds)
{
    public async Task<T> RunAsync<T>(HttpContext http, Func<QueryRunner, CancellationToken, Task<T>> work)
        where T : notnull
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        var cancellation = deadline.Token;
        deadline.CancelAfter(TimeSpan.FromSeconds(maxSeconds));
        try
        {
            return await node.QueryAsync(runner => work(runner, cancellation), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested && !http.RequestAborted.IsCancellationRequested)
        {
            throw new ApiException(
                StatusCodes.Status503ServiceUnavailable,
                $"The query was stopped after {maxSeconds} s. Narrow it, or raise max_query_seconds.");
        }
    }
}
