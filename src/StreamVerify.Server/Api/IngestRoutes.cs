using System.IO.Compression;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Formats;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Actors;
using StreamVerify.Server.Telemetry;

namespace StreamVerify.Server.Api;

/// <param name="Index">The record's position in the body, from 0; null for a table or for the body as a whole.</param>
/// <param name="Line">The line of a table or of JSON Lines, from 1.</param>
/// <param name="Code">A fixed word for the kind of fault.</param>
/// <param name="Reason">The cause and the cure.</param>
public sealed record RejectedRecord(int? Index, long? Line, string Code, string Reason);

/// <param name="Accepted">Records, or rows of a table, that are now durable and visible.</param>
/// <param name="Rejected">Records or rows that were refused.</param>
/// <param name="Reasons">One for each refusal, up to <see cref="MaxReasons"/>.</param>
/// <param name="UnknownFields">Fields that were ignored, and how often.</param>
/// <param name="Warnings">What the sender should mend although nothing was refused.</param>
public sealed record IngestReply(
    long Accepted, long Rejected, IReadOnlyList<RejectedRecord> Reasons, IReadOnlyDictionary<string, long> UnknownFields,
    IReadOnlyList<string> Warnings)
{
    public const int MaxReasons = 10_000;
}

/// <summary>The routes that take records.</summary>
internal sealed class IngestRoutes(Node node, int maxBodyMegabytes, NodeMetrics metrics) : IDisposable
{
    /// <summary>Bodies in hand may add up to this many of the largest; further requests wait, and beyond as much again get a 503.</summary>
    private const int BodiesInFlight = 4;

    private const int SmallestShareKilobytes = 64;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [ThreadStatic]
    private static RecordDecoder? decoder;

    private readonly ConcurrencyLimiter kilobytes = new(new ConcurrencyLimiterOptions
    {
        PermitLimit = BodiesInFlight * maxBodyMegabytes * 1024,
        QueueLimit = 16 * BodiesInFlight * maxBodyMegabytes * 1024,
    });

    public IEnumerable<Route> Routes =>
    [
        Post("observations", RecordKind.Observation,
            """{"station":"06180","variable":"t2m","time":"2026-03-01T12:00:00Z","value":4.1,"unit":"degC"}"""),
        Post("forecasts", RecordKind.Forecast,
            """{"model":"nwp","variable":"t2m","station":"06180","issued":"2026-03-01T00:00:00Z","leads":[12,24],"values":[3.5,0.2]}"""),
        Post("stations", RecordKind.Station,
            """{"station":"06180","lat":55.61,"lon":12.65,"elevation":5,"name":"Kastrup","country":"DK"}"""),
        Post("climatology", RecordKind.Climatology, """{"station":"06180","variable":"t2m","month":3,"hour":12,"mean":4.4}"""),
    ];

    public void Dispose() => kilobytes.Dispose();

    /// <summary>Waits until all that the intake holds is durable, or fails the request with a 503.</summary>
    public static async Task FlushAsync(Node node, Intake intake, CancellationToken aborted)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        patience.CancelAfter(Patience);
        try
        {
            await node.Ingest.FlushAsync(intake, patience.Token);
        }
        catch (OperationCanceledException) when (!aborted.IsCancellationRequested)
        {
            throw new BusyException(
                $"{node.Store.Fault ?? "A tile did not answer."} Not every record is durable: send them again, which is harmless.");
        }
    }

    private Route Post(string name, RecordKind kind, string example) =>
        new(
            HttpMethods.Post,
            $"/v1/{name}",
            $"post_{name}",
            $"Send {name}. A 2xx reply means durable and visible to the next query.",
            http => PostAsync(http, kind))
        {
            Access = Access.Write,
            Consumes = [Replies.JsonType, "application/x-ndjson", "application/msgpack", "text/csv"],
            Example = example,
            Reply = typeof(IngestReply),
        };

    private async Task PostAsync(HttpContext http, RecordKind kind)
    {
        var limit = (long)maxBodyMegabytes << 20;
        var declared = http.Request.ContentLength;
        var expected = declared > limit ? throw TooLarge() : http.Request.Headers.ContentEncoding.Count == 0 ? declared ?? limit : limit;
        using var share = await kilobytes.AcquireAsync(Math.Max(SmallestShareKilobytes, (int)(expected >> 10)), http.RequestAborted);
        if (!share.IsAcquired)
        {
            throw new BusyException("Too many records are waiting to be stored. Send them again shortly.");
        }

        using var body = await ReadAsync(http, limit);
        var intake = node.Ingest.NewIntake();
        intake.Begin(node.Edge.NextOrigin());
        var reply = Decode(body, http.Request.ContentType, kind, intake);
        await FlushAsync(node, intake, http.RequestAborted);
        metrics.CountPosted(reply.Accepted, reply.Rejected);
        if (reply is { Accepted: 0, Rejected: > 0 })
        {
            await Replies.ProblemAsync(http, StatusCodes.Status400BadRequest, reply.Reasons[0].Reason,
                [new("accepted", reply.Accepted), new("rejected", reply.Rejected), new("reasons", reply.Reasons)]);
            return;
        }

        await Replies.JsonAsync(http, reply);
    }

    private async Task<MemoryStream> ReadAsync(HttpContext http, long limit)
    {
        await using var input = http.Request.Headers.ContentEncoding.ToString() switch
        {
            "" or "identity" => http.Request.Body,
            "gzip" => new GZipStream(http.Request.Body, CompressionMode.Decompress),
            var other => throw new ApiException(
                StatusCodes.Status415UnsupportedMediaType, $"Content-Encoding '{other}' is not supported. Use gzip, or none."),
        };
        var body = new MemoryStream((int)Math.Min(http.Request.ContentLength ?? 0, 8 << 20));
        var chunk = new byte[16_384];
        try
        {
            while (await input.ReadAsync(chunk, http.RequestAborted) is var read and > 0)
            {
                body.Write(chunk, 0, body.Length + read <= limit ? read : throw TooLarge());
            }
        }
        catch (InvalidDataException)
        {
            throw new ApiException(
                StatusCodes.Status400BadRequest, "The body is not valid gzip. Compress it again, or leave out Content-Encoding.");
        }

        body.Position = 0;
        return body;
    }

    private IngestReply Decode(MemoryStream body, string? contentType, RecordKind kind, Intake intake)
    {
        var reasons = new List<RejectedRecord>();
        long rejected = 0;
        void Reject(int? index, long? line, Refusal refusal)
        {
            node.Ingest.CountRefused(refusal.Code, 1);
            if (++rejected <= IngestReply.MaxReasons)
            {
                reasons.Add(new RejectedRecord(index, line, refusal.Code, refusal.Reason));
            }
        }

        var bytes = body.GetBuffer().AsMemory(0, (int)body.Length);
        var (accepted, unknown) = IsTable(bytes.Span, contentType) ? Table() : Records();
        foreach (var (name, times) in unknown)
        {
            node.Ingest.CountUnknownField(name, times);
        }

        return new IngestReply(accepted, rejected, reasons, unknown, [.. node.Registry.Warnings]);

        (long, IReadOnlyDictionary<string, long>) Table()
        {
            var input = kind switch
            {
                RecordKind.Observation => InputKind.Observations,
                RecordKind.Forecast => InputKind.Forecasts,
                RecordKind.Station => InputKind.Stations,
                _ => InputKind.Climatology,
            };
            var result = InputReader.Read(body, "body", input, new ReadOptions(), intake, row => Reject(null, row.Line, row.Refusal));
            return (result.Accepted, result.UnknownColumns);
        }

        (long, IReadOnlyDictionary<string, long>) Records()
        {
            var result = (decoder ??= new RecordDecoder()).Decode(bytes, kind, intake);
            foreach (var rejection in result.Rejections)
            {
                Reject(rejection.Index < 0 ? null : rejection.Index, rejection.Line, rejection.Refusal);
            }

            return (result.Accepted, decoder.TakeUnknownFields());
        }
    }

    // curl calls any body a form, so an unhelpful content type is settled by the first byte.
    private static bool IsTable(ReadOnlySpan<byte> body, string? contentType) =>
        contentType?.Contains("csv", StringComparison.OrdinalIgnoreCase) == true
        || (contentType?.Contains("json", StringComparison.OrdinalIgnoreCase) != true && body is [var first, ..]
            && (char.IsAsciiLetter((char)first) || first == '"'));

    private ApiException TooLarge()
    {
        node.Ingest.CountRefused(RefusalCodes.TooLarge, 1);
        return new ApiException(
            StatusCodes.Status413PayloadTooLarge,
            $"The body is larger than {maxBodyMegabytes} MB, and none of it was kept. Send it in parts, or raise max_body_megabytes.");
    }
}
