using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Dashboard;

/// <summary>Serves the web page. Its files hold no data, so anyone may fetch them; the page itself asks for a token.</summary>
internal static class DashboardRoutes
{
    private static readonly Asset Page = new("index.html", "text/html");

    private static readonly Dictionary<string, Asset> Assets = new Asset[]
    {
        new(DashboardFiles.Script, "text/javascript"),
        new(DashboardFiles.Style, "text/css"),
        new(DashboardFiles.World, Replies.JsonType),
        new(DashboardFiles.Licenses, "text/plain"),
        new("icon.svg", "image/svg+xml"),
    }.ToDictionary(asset => asset.Name);

    public static IEnumerable<Route> Routes =>
    [
        new(HttpMethods.Get, "/", "get_dashboard", "The dashboard.", Page.SendAsync) { Access = Access.Public, Produces = [Page.Type] },
        new(HttpMethods.Get, "/assets/{name}", "get_asset", "A file of the dashboard.", AssetAsync)
        {
            Access = Access.Public,
            PathValues = [.. Assets.Keys],
            Produces = [.. Assets.Values.Select(asset => asset.Type)],
        },
    ];

    private static Task AssetAsync(HttpContext http) => Assets.TryGetValue((string)http.Request.RouteValues["name"]!, out var asset)
        ? asset.SendAsync(http)
        : throw new ApiException(StatusCodes.Status404NotFound, $"The dashboard's files are {string.Join(", ", Assets.Keys)}.");

    private sealed class Asset(string name, string type)
    {
        private readonly Lazy<Body> plain = new(() => new Body(DashboardFiles.Read(name)));
        private readonly Lazy<Body> zipped = new(() => new Body(Zip(DashboardFiles.Read(name))));

        public string Name => name;

        public string Type => type;

        // A browser keeps the file but checks its tag on each load, so it never mixes two versions after an upgrade.
        public Task SendAsync(HttpContext http)
        {
            var zips = http.Request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality is not 0);
            var body = (zips ? zipped : plain).Value;
            http.Response.Headers.CacheControl = "no-cache";
            http.Response.Headers.Vary = HeaderNames.AcceptEncoding;
            if (zips)
            {
                http.Response.Headers.ContentEncoding = "gzip";
            }

            return Results.Bytes(body.Bytes, $"{type}; charset=utf-8", entityTag: body.Tag).ExecuteAsync(http);
        }

        private static byte[] Zip(byte[] bytes)
        {
            using var output = new MemoryStream();
            using (var zip = new GZipStream(output, CompressionLevel.Optimal))
            {
                zip.Write(bytes);
            }

            return output.ToArray();
        }
    }

    private sealed record Body(byte[] Bytes)
    {
        public EntityTagHeaderValue Tag { get; } = new($"\"{Convert.ToHexStringLower(SHA256.HashData(Bytes), 0, 12)}\"");
    }
}
