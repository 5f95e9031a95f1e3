using Microsoft.AspNetCore.Http;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Security;

/// <summary>Holds every request to the access that its route declares, and tells browsers to keep other pages out.</summary>
internal sealed class AccessMiddleware(AccessPolicy policy)
{
    // The dashboard's plots carry inline styles, and it makes its downloads in the page.
    private const string ContentPolicy =
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        + "connect-src 'self' data: blob:; "
        + "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

    public static Access LevelOf(HttpContext http) => http.Items[typeof(Access)] as Access? ?? Access.Public;

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers["Referrer-Policy"] = "no-referrer";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";

        // Without a route, the answer is a 404 or a 405, which says no more than the OpenAPI document.
        var needed = http.GetEndpoint()?.Metadata.GetMetadata<Route>()?.Access ?? Access.Public;
        if (needed > Access.Public)
        {
            headers.CacheControl = "no-store";
        }

        try
        {
            http.Items[typeof(Access)] = policy.Admit(http.Request, needed);
        }
        catch (ApiException refusal)
        {
            if (refusal.Status == StatusCodes.Status401Unauthorized)
            {
                headers.WWWAuthenticate = "Bearer realm=\"StreamVerify\"";
            }

            return Replies.ProblemAsync(http, refusal.Status, refusal.Message);
        }

        return next(http);
    }
}
