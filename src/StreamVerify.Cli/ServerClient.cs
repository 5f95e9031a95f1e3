using System.CommandLine;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using StreamVerify.Server.Api;

namespace StreamVerify.Cli;

/// <summary>Talks to a server, and turns its problems into the command's.</summary>
internal sealed class ServerClient : IDisposable
{
    private const int Tries = 30;
    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };
    private readonly HttpClient http;
    private bool reached;

    public ServerClient(string url)
    {
        var valid = Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out var address) && address.Scheme is "http" or "https";
        http = new HttpClient
        {
            BaseAddress = valid ? address : throw new CommandException($"--url: '{url}' is not an address. Write one such as http://127.0.0.1:8080.", Exit.WrongUsage),
            Timeout = TimeSpan.FromMinutes(10),
        };
    }

    private string Place => http.BaseAddress!.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);

    public static Option<string> UrlOption() => new("--url") { Description = "The server, such as http://127.0.0.1:8080.", HelpName = "URL" };

    public void Dispose() => http.Dispose();

    /// <summary>Copies the reply to the output, and returns its notes.</summary>
    public async Task<IEnumerable<string>> GetAsync(string route, IEnumerable<KeyValuePair<string, string>> parameters, Stream output, CancellationToken cancellation)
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
                using var content = new ByteArrayContent(message) { Headers = { ContentType = new MediaTypeHeaderValue("application/msgpack") } };
                using var reply = await http.PostAsync(route, content);
                var body = await reply.Content.ReadAsStringAsync();
                reached = true;
                if (reply.StatusCode is HttpStatusCode.OK or HttpStatusCode.BadRequest && Parse<IngestReply>(body) is { Reasons: not null } counts)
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
        Parse<ProblemDetail>(body)?.Detail ?? $"{Place} answered {(int)status}, and not as StreamVerify does. Check --url.",
        status == HttpStatusCode.BadRequest ? Exit.WrongUsage : Exit.Failed);

    private CommandException Unreachable(Exception problem) =>
        new($"No complete answer from {Place}: {problem.GetBaseException().Message.TrimEnd('.')}. Check --url, and that 'streamverify serve' is running.");

    private sealed record ProblemDetail(string? Detail);
}
