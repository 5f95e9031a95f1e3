using System.Net;
using System.Net.Http.Headers;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Monitoring;

/// <summary>A notice was not delivered. The message holds no address, header or reply, since any of them may be secret.</summary>
internal sealed class DeliveryException(string message, bool isFinal) : Exception(message)
{
    /// <summary>The receiver has refused this very notice, so trying again would only block those behind it.</summary>
    public bool IsFinal => isFinal;
}

/// <summary>Posts alerts to one receiver. It follows no redirect, which could carry the alert elsewhere.</summary>
internal sealed class Webhook(WebhookSettings settings) : IDisposable
{
    private readonly HttpClient client = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),

        // A trace of the request would record its address.
        ActivityHeadersPropagator = null,
    })
    {
        Timeout = TimeSpan.FromSeconds(10),
    };

    public async Task SendAsync(AlertRecord alert, CancellationToken cancellation)
    {
        var body = settings.Format == WebhookFormat.Alertmanager
            ? OutgoingJson.Write(new[] { ForAlertmanager(alert) }) : OutgoingJson.Write(alert);
        using var request = new HttpRequestMessage(HttpMethod.Post, settings.Url) { Content = new ByteArrayContent(body) };
        request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        request.Headers.Add("Idempotency-Key", $"{alert.Id}-{alert.State}");
        if (settings.Authorization is not null)
        {
            request.Headers.TryAddWithoutValidation("Authorization", settings.Authorization);
        }

        try
        {
            using var reply = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation).ConfigureAwait(false);
            if (!reply.IsSuccessStatusCode)
            {
                var isFinal = reply.StatusCode is HttpStatusCode.BadRequest or HttpStatusCode.RequestEntityTooLarge
                    or HttpStatusCode.UnprocessableEntity;
                throw new DeliveryException($"It answered {(int)reply.StatusCode}. Check its url, format and authorization.", isFinal);
            }
        }
        catch (HttpRequestException problem)
        {
            throw new DeliveryException($"It cannot be reached ({problem.HttpRequestError}).", isFinal: false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new DeliveryException($"It did not answer within {client.Timeout.TotalSeconds} s.", isFinal: false);
        }
    }

    public void Dispose() => client.Dispose();

    /// <summary>The postableAlert of Alertmanager's API, version 2. Its generatorURL must be absolute.</summary>
    private static Dictionary<string, object> ForAlertmanager(AlertRecord alert) => Given<object>(
        ("labels", Given(
            ("alertname", alert.Rule), ("service", "streamverify"), ("id", alert.Id), ("kind", alert.Kind), ("severity", alert.Severity),
            ("model", alert.Model), ("variable", alert.Variable), ("station", alert.Station))),
        ("annotations", Given(("summary", alert.Summary), ("link", alert.Link))),
        ("startsAt", alert.FiredAt),
        ("endsAt", alert.ResolvedAt),
        ("generatorURL", alert.Link.StartsWith('/') ? null : alert.Link));

    private static Dictionary<string, T> Given<T>(params (string Name, T? Value)[] fields)
        where T : class => fields.Where(field => field.Value is not null).ToDictionary(field => field.Name, field => field.Value!);
}
