using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using StreamVerify.Contracts;

namespace StreamVerify.Server.Api;

/// <summary>Turns exceptions and unknown routes into problem details.</summary>
internal sealed partial class ProblemMiddleware(IReadOnlyList<Route> routes, ILogger log)
{
    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
            if (!http.Response.HasStarted
                && http.Response.StatusCode is var status and (StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed))
            {
                var asked = $"{http.Request.Method} {http.Request.Path}";
                await Replies.ProblemAsync(
                    http,
                    status,
                    $"There is no route {asked}.{Spelling.Suggest(asked, routes.Select(route => $"{route.Method} {route.Path}"))}");
            }
        }
        catch (Exception problem)
        {
            var status = Replies.StatusOf(problem);
            if (status is null && !http.RequestAborted.IsCancellationRequested)
            {
                LogFailure(log, problem, http.Request.Path);
            }

            // Cutting the connection is the only way left to say that a streamed answer is incomplete.
            if (http.Response.HasStarted || http.RequestAborted.IsCancellationRequested)
            {
                http.Abort();
                return;
            }

            await Replies.ProblemAsync(
                http,
                status ?? StatusCodes.Status500InternalServerError,
                status is null ? "The server failed; its log has the cause." : problem.Message);
        }
    }

    [LoggerMessage(LogLevel.Error, "The request for {Path} failed.")]
    private static partial void LogFailure(ILogger log, Exception problem, PathString path);
}
