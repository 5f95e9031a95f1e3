using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Contracts;

/// <summary>A record that was refused.</summary>
/// <param name="Index">The record's position in its message, from 0; -1 for the whole message.</param>
/// <param name="Line">The line on which it starts, from 1; null in MessagePack.</param>
/// <param name="Refusal">Why.</param>
/// <param name="Bytes">The record's original bytes; the whole message when they cannot be told.</param>
public readonly record struct Rejection(int Index, long? Line, Refusal Refusal, Range Bytes);

public readonly record struct DecodeResult(int Accepted, IReadOnlyList<Rejection> Rejections);

/// <summary>
/// Reads messages of records. Keep one for each thread and reuse it: it then allocates nothing for a good record, and equal names
/// are the same string instance for as long as there are fewer than 250,000 of them.
/// </summary>
public sealed class RecordDecoder
{
    private readonly RecordAssembler _assembler = new();
    private readonly UnknownFields _unknown = new();
    private readonly JsonScanner _json;
    private readonly MessagePackScanner _messagePack;

    public RecordDecoder()
    {
        _json = new JsonScanner(_assembler, _unknown);
        _messagePack = new MessagePackScanner(_assembler, _unknown);
    }

    /// <summary>
    /// Offers the sink each well-formed record of a message: JSON (a record, an array of them, or JSON Lines) or MessagePack, told
    /// apart by the first byte. Bad input is returned, never thrown; the sink's exceptions pass through.
    /// </summary>
    public DecodeResult Decode(ReadOnlyMemory<byte> message, RecordKind kind, IRecordSink sink)
    {
        if (WhyUnreadable(message.Span) is { } reason)
        {
            return new DecodeResult(0, [new Rejection(-1, null, new Refusal(RefusalCodes.Malformed, reason), ..message.Length)]);
        }

        var scanner = Start(message.Span[0], kind, sink, isFile: false);
        scanner.Scan(message, isLast: true);
        _assembler.Trim();
        return new DecodeResult((int)scanner.Accepted, scanner.Rejections.ToArray());
    }

    /// <summary>
    /// How often each unknown field was ignored since the last call. Names beyond the first hundred count as <c>(other)</c>.
    /// </summary>
    public IReadOnlyDictionary<string, long> TakeUnknownFields() => _unknown.Take();

    internal MessageScanner Start(byte first, RecordKind kind, IRecordSink sink, bool isFile)
    {
        MessageScanner scanner = MessageScanner.IsMessagePack(first) ? _messagePack : _json;
        scanner.Start(kind, sink, isFile);
        return scanner;
    }

    private static string? WhyUnreadable(ReadOnlySpan<byte> message) => message switch
    {
        [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [(byte)'{' or (byte)'[', 0, ..] => "the message is UTF-16; encode it as UTF-8",
        [0x1F, 0x8B, ..] => "the message is compressed with gzip; send it uncompressed",
        [0, ..] => "the message starts with a zero byte, as Avro and schema registry framing do; send plain JSON or MessagePack",
        _ when !message[(message.StartsWith(JsonScanner.ByteOrderMark) ? 3 : 0)..].ContainsAnyExcept(" \t\r\n"u8) =>
            "the message is empty; send a record or an array of records",
        _ => null,
    };
}
