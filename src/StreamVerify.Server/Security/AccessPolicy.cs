using System.Net;
using Microsoft.AspNetCore.Http;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Security;

/// <summary>Decides what a request may do.</summary>
internal sealed class AccessPolicy
{
    private const string AnyHost = "*";
    private const string Scheme = "Bearer ";

    private readonly Tokens tokens;
    private readonly Access anonymous;
    private readonly bool exposed;
    private readonly HashSet<string> hosts;

    /// <exception cref="SettingsException">The settings would leave the server open by accident, or closed to everyone.</exception>
    public AccessPolicy(SecuritySettings settings, ListenAddresses addresses)
    {
        tokens = new Tokens(settings);
        exposed = addresses.Exposed.Count > 0;
        anonymous = settings.Anonymous switch
        {
            AnonymousAccess.Read => Access.Read,
            AnonymousAccess.Write => Access.Write,
            AnonymousAccess.Admin => Access.Admin,
            _ when tokens.Any => Access.Public,
            null when !exposed => Access.Admin,
            null => throw new SettingsException(
                $"Other machines can reach {addresses.Exposed[0]}, so it needs tokens. Set security.read_tokens, "
                + "write_tokens or admin_tokens "
                + "(in the environment, STREAMVERIFY__SECURITY__ADMIN_TOKENS), or let anyone in by setting security.anonymous to read, "
                + "write or admin."),
            _ => throw new SettingsException(
                "security.anonymous is none and there is no token, so nobody could use the server. Set security.admin_tokens."),
        };
        if (settings.AllowedHosts.Find(host => host != AnyHost && Uri.CheckHostName(host) == UriHostNameType.Unknown) is { } wrong)
        {
            throw new SettingsException(
                $"security.allowed_hosts: '{wrong}' is not a host name. Write one such as verify.example.org, with no scheme or port.");
        }

        var own = addresses.Exposed.Select(address => address.Host).Where(host => Uri.CheckHostName(host) == UriHostNameType.Dns);
        hosts = new HashSet<string>(settings.AllowedHosts.Concat(own), StringComparer.OrdinalIgnoreCase);
        if (exposed && anonymous > Access.Public)
        {
            Warnings.Add($"Anyone who can reach {addresses.Exposed[0]} has {NameOf(anonymous)} access.");
        }

        if (tokens.Any && addresses.Exposed.FirstOrDefault(address => !ListenAddresses.IsHttps(address)) is { } plain)
        {
            Warnings.Add($"Tokens reach {plain} unencrypted. Use https, or a proxy or network that encrypts.");
        }
    }

    /// <summary>What the operator should know at start-up.</summary>
    public List<string> Warnings { get; } = [];

    public static string NameOf(Access level) => level.ToString().ToLowerInvariant();

    /// <summary>Returns the caller's level, which is at least the one needed.</summary>
    /// <exception cref="ApiException">A 401 or a 403.</exception>
    public Access Admit(HttpRequest request, Access needed)
    {
        if (IsFromAnotherSite(request))
        {
            throw Forbidden("The request comes from a web page of another origin. "
                + "Behind a proxy, pass the Host header on, or add the public name to security.allowed_hosts.");
        }

        var header = request.Headers.Authorization.ToString();
        var token = tokens.Any && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? header[Scheme.Length..].Trim() : null;
        if (token is not null && tokens.LevelOf(token) is { } level)
        {
            level = level > anonymous ? level : anonymous;
            return level >= needed
                ? level
                : throw Forbidden($"This needs {NameOf(needed)} access, and the token gives only {NameOf(level)} access.");
        }

        if (token is not null && needed > Access.Public)
        {
            throw Unauthorized("The token is not one that this server knows.");
        }

        // A page that has pointed its own name at this server (DNS rebinding) has no token, but would pass for the same origin.
        if (anonymous > Access.Public && !IsOwnName(request.Host.Host))
        {
            return exposed && needed == Access.Public
                ? Access.Public
                : throw Forbidden(
                    $"The server does not answer to the name '{request.Host.Host}'. If it should, add the name to security.allowed_hosts.");
        }

        return anonymous >= needed ? anonymous
            : tokens.Any ? throw Unauthorized($"This needs a token with {NameOf(needed)} access, sent as 'Authorization: Bearer TOKEN'.")
            : throw Forbidden(
                $"This needs {NameOf(needed)} access, which the server gives to nobody. Set security.{NameOf(needed)}_tokens.");
    }

    private static ApiException Unauthorized(string message) => new(StatusCodes.Status401Unauthorized, message);

    private static ApiException Forbidden(string message) => new(StatusCodes.Status403Forbidden, message);

    // No name server has a say in an IP address or in localhost.
    private bool IsOwnName(string host) =>
        host.Length == 0 || IPAddress.TryParse(host, out _) || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || hosts.Contains(host) || hosts.Contains(AnyHost);

    private bool IsFromAnotherSite(HttpRequest request)
    {
        var headers = request.Headers;
        if (headers.Origin.Count > 0)
        {
            // The scheme is not compared, since a proxy may have ended TLS.
            return !Uri.TryCreate(headers.Origin.ToString(), UriKind.Absolute, out var origin)
                || !(origin.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
                    || (origin.IsDefaultPort && hosts.Contains(origin.Host)));
        }

        // Images, scripts and frames name no origin. Only following a link is let through.
        return headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site"
            && !(HttpMethods.IsGet(request.Method) && headers["Sec-Fetch-Dest"] == "document");
    }
}
