using System.CommandLine;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using StreamVerify.Server.Api;

namespace StreamVerify.Cli;

/// <summary>Talks to a server, and turns its problems into the command's.</summary>
internal sealed class ServerClient : IDisposable
{
    private const string TokenVariable = "STREAMVERIFY_TOKEN";
    private const string AuthorityVariable = "STREAMVERIFY_CA_FILE";
    private const int Tries = 30;
    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };
    private readonly HttpClient http;
    private bool reached;

    public ServerClient(string url)
    {
        var valid = Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out var address) && address.Scheme is "http" or "https";
        if (url.Contains('@', StringComparison.Ordinal))
        {
            throw new CommandException($"--url takes no user or password. Put the token in {TokenVariable}.", Exit.WrongUsage);
        }

        // A redirect would turn a POST into a GET, or lose the token.
        http = new HttpClient(
            new SocketsHttpHandler { AllowAutoRedirect = false, SslOptions = { CertificateChainPolicy = PrivateAuthority() } })
        {
            BaseAddress = valid
                ? address
                : throw new CommandException(
                    $"--url: '{url}' is not an address. Write one such as http://127.0.0.1:8080.", Exit.WrongUsage),
            Timeout = TimeSpan.FromMinutes(10),
            DefaultRequestHeaders = { Authorization = Token() },
        };
    }

    private string Place => http.BaseAddress!.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);

    public static Option<string> UrlOption() =>
        new("--url") { Description = "The server, such as http://127.0.0.1:8080.", HelpName = "URL" };

    public void Dispose() => http.Dispose();

    /// <summary>Copies the reply to the output, and returns its notes.</summary>
    public async Task<IEnumerable<string>> GetAsync(
        string route, IEnumerable<KeyValuePair<string, string>> parameters, Stream output, CancellationToken cancellation)
    {
        var query = string.Join('&', parameters.Select(parameter => $"{parameter.Key}={Uri.EscapeDataString(parameter.Value)}"));
        try
        {
            using var reply = await http.GetAsync($"{route}?{query}", HttpCompletionOption.ResponseHeadersRead, cancellation);
            if (!reply.IsSuccessStatusCode)
            {
                throw Problem(reply.StatusCode, await reply.Content.ReadAsStringAsync(cancellation));
            }

            await reply.Content.CopyToAsync(output, cancellation);
            return reply.Headers.TryGetValues(Replies.NoteHeader, out var notes) ? [.. notes.Select(Uri.UnescapeDataString)] : [];
        }
        catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException)
        {
            throw Unreachable(problem);
        }
    }

    /// <summary>Sending again is harmless, so it waits out a busy server, or the restart of one that it has reached before.</summary>
    public async Task<IngestReply> PostRecordsAsync(string route, byte[] message)
    {
        for (var attempt = 1; ; attempt++, await Task.Delay(TimeSpan.FromSeconds(1)))
        {
            try
            {
                using var content = new ByteArrayContent(message)
                {
                    Headers = { ContentType = new MediaTypeHeaderValue("application/msgpack") },
                };
                using var reply = await http.PostAsync(route, content);
                var body = await reply.Content.ReadAsStringAsync();
                reached = true;
                if (reply.StatusCode is HttpStatusCode.OK or HttpStatusCode.BadRequest
                    && Parse<IngestReply>(body) is { Reasons: not null } counts)
                {
                    return counts;
                }

                if (reply.StatusCode != HttpStatusCode.ServiceUnavailable || attempt == Tries)
                {
                    throw Problem(reply.StatusCode, body);
                }
            }
            catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException)
            {
                if (!reached || attempt == Tries)
                {
                    throw Unreachable(problem);
                }
            }
        }
    }

    private static AuthenticationHeaderValue? Token() => Environment.GetEnvironmentVariable(TokenVariable)?.Trim() switch
    {
        null or "" => null,
        var token when token.All(letter => letter is > ' ' and <= '~') => new AuthenticationHeaderValue("Bearer", token),
        _ => throw new CommandException($"{TokenVariable} must hold one token, with no spaces or line breaks in it.", Exit.WrongUsage),
    };

    /// <summary>Null trusts the system's authorities.</summary>
    private static X509ChainPolicy? PrivateAuthority()
    {
        if (Environment.GetEnvironmentVariable(AuthorityVariable) is not { Length: > 0 } path)
        {
            return null;
        }

        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(path);
            return policy.CustomTrustStore.Count > 0 ? policy : throw new CryptographicException("It holds no certificate.");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new CommandException($"{AuthorityVariable} must name a PEM file of certificates. {problem.Message}", Exit.WrongUsage);
        }
    }

    private static T? Parse<T>(string body)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(body, Json);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private CommandException Problem(HttpStatusCode status, string body) => new(
        (Parse<ProblemDetail>(body)?.Detail ?? $"{Place} answered {(int)status}, and not as StreamVerify does. Check --url.")
        + (status == HttpStatusCode.Unauthorized ? $" Put the token in {TokenVariable}." : ""),
        status == HttpStatusCode.BadRequest ? Exit.WrongUsage : Exit.Failed);

    private CommandException Unreachable(Exception problem) => new(
        $"No complete answer from {Place}: {problem.GetBaseException().Message.TrimEnd('.')}. "
        + (problem.InnerException is AuthenticationException
            ? $"Check --url; to trust a private authority, name its PEM file in {AuthorityVariable}."
            : "Check --url, and that 'streamverify serve' is running."));

    private sealed record ProblemDetail(string? Detail);
}
