using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Pipeline.Ingest;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Turns each message into records for the writer and dead letters for what is refused.</summary>
internal sealed class MessageIntake
{
    private const int MostLettersPerMessage = 100;

    private static readonly ActivitySource Tracing = new("StreamVerify");
    private static readonly Refusal Empty =
        new("empty", "The message has no content. To withdraw a value, send its record with null as the value.");

    private readonly RecordDecoder _decoder = new();
    private readonly SourceContext _context;
    private readonly IIngestWriter _writer;
    private readonly CancellationToken _abandoned;

    public MessageIntake(SourceContext context, CancellationToken abandoned)
    {
        _context = context;
        _abandoned = abandoned;
        _writer = context.Ingest.OpenWriter();
        Window = new FlushWindow(_writer, abandoned);
    }

    public FlushWindow Window { get; }

    /// <summary>If this throws a <c>StoreException</c>, nothing has been counted and the message may be taken again.</summary>
    public void Take(ConsumeResult<byte[]?, byte[]?> source, PartitionCursor cursor)
    {
        if (source.IsPartitionEOF)
        {
            Window.Advance(cursor, Math.Max(cursor.Read, source.Offset.Value));
            return;
        }

        using var activity = Tracing.HasListeners() ? ContinueTrace(source) : null;
        var totals = _context.Totals[(int)cursor.Kind];
        var (accepted, rejections) = Decode(source, cursor.Kind);
        totals.Messages++;
        totals.Records += accepted;
        if (rejections.Count > 0)
        {
            activity?.SetStatus(ActivityStatusCode.Error, rejections[0].Refusal.Code);
            totals.DeadLetters += Refuse(source, rejections);
        }

        Window.Advance(cursor, source.Offset.Value + 1);
    }

    public void CountUnknownFields()
    {
        foreach (var (name, times) in _decoder.TakeUnknownFields())
        {
            _context.Ingest.CountUnknownField(name, times);
        }
    }

    private static Activity? ContinueTrace(ConsumeResult<byte[]?, byte[]?> source)
    {
        string? Header(string name) =>
            source.Message.Headers.TryGetLastBytes(name, out var bytes) && bytes is { Length: <= 512 }
                ? Encoding.UTF8.GetString(bytes)
                : null;

        if (!ActivityContext.TryParse(Header("traceparent"), Header("tracestate"), isRemote: true, out var parent))
        {
            return null;
        }

        return Tracing.StartActivity($"process {source.Topic}", ActivityKind.Consumer, parent)
            ?.SetTag("messaging.system", "kafka")
            .SetTag("messaging.destination.name", source.Topic)
            .SetTag("messaging.destination.partition.id", source.Partition.Value)
            .SetTag("messaging.kafka.offset", source.Offset.Value);
    }

    private static DecodeResult RefuseWhole(Refusal refusal) => new(0, [new Rejection(-1, null, refusal, Range.All)]);

    private DecodeResult Decode(ConsumeResult<byte[]?, byte[]?> source, RecordKind kind)
    {
        var value = source.Message.Value;
        var limit = _context.Settings.MaxMessageBytes;
        if (value is null or [])
        {
            return RefuseWhole(Empty);
        }

        if (value.Length > limit)
        {
            return RefuseWhole(new(
                RefusalCodes.TooLarge, $"The message has {value.Length} bytes and the limit is {limit}. Split it, or raise the limit."));
        }

        _writer.Begin(new Origin(source.Message.Timestamp.UnixTimestampMs, source.Partition.Value, source.Offset.Value));
        try
        {
            return _decoder.Decode(value, kind, _writer);
        }
        catch (Exception defect) when (defect is ArgumentException or ArithmeticException or FormatException or IndexOutOfRangeException)
        {
            // Content that trips a defect would do so on every retry, and block its partition for good.
            var reason = $"StreamVerify failed on this message, and may have kept part of it ({defect.GetType().Name}: {defect.Message}).";
            _context.Health.SetWarning("defect", $"{reason} It is among the dead letters; please report it.");
            return RefuseWhole(new("internal", reason));
        }
    }

    private int Refuse(ConsumeResult<byte[]?, byte[]?> source, IReadOnlyList<Rejection> rejections)
    {
        foreach (var (code, records) in rejections.CountBy(rejection => rejection.Refusal.Code))
        {
            _context.Ingest.CountRefused(code, records);
        }

        foreach (var rejection in rejections.Take(MostLettersPerMessage))
        {
            Window.Await(_context.Letters.SendAsync(source, rejection.Index, rejection.Bytes, rejection.Refusal, _abandoned));
        }

        if (rejections.Count <= MostLettersPerMessage)
        {
            return rejections.Count;
        }

        var rest = new Refusal(
            "too_many_refusals",
            $"{rejections.Count} records were refused. The first {MostLettersPerMessage} have dead letters of their own; this is the "
            + $"whole message. The next reason: {rejections[MostLettersPerMessage].Refusal.Reason}");
        Window.Await(_context.Letters.SendAsync(source, -1, Range.All, rest, _abandoned));
        return MostLettersPerMessage + 1;
    }
}
