using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats;

internal enum InputFormat
{
    Table,

    /// <summary>JSON, JSON Lines or MessagePack.</summary>
    Records,
}

/// <summary>Tells a file's format by its first bytes, then gives the whole of it, without seeking.</summary>
internal sealed class SniffedStream : Stream
{
    private const int HeadLength = 4096;
    private const string Binary = "the file is binary, but not MessagePack; give CSV, JSON, JSON Lines or MessagePack";

    private readonly Stream _input;
    private ReadOnlyMemory<byte> _head;

    public SniffedStream(Stream input, string source)
    {
        var head = new byte[HeadLength];
        _input = input;
        _head = head.AsMemory(0, input.ReadAtLeast(head, HeadLength, throwOnEndOfStream: false));
        if (WhyUnreadable(_head.Span) is { } reason)
        {
            throw new InputException($"{source}: {reason}");
        }

        var text = _head.Span[(_head.Span.StartsWith(JsonScanner.ByteOrderMark) ? JsonScanner.ByteOrderMark.Length : 0)..];
        var isJson = text.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..];
        Format = isJson || MessageScanner.IsMessagePack(head[0]) ? InputFormat.Records : InputFormat.Table;
    }

    public InputFormat Format { get; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer)
    {
        if (_head.IsEmpty)
        {
            return _input.Read(buffer);
        }

        var length = Math.Min(buffer.Length, _head.Length);
        _head.Span[..length].CopyTo(buffer);
        _head = _head[length..];
        return length;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    private static string? WhyUnreadable(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => "the file is compressed with gzip; unpack it first",
        [0xFF, 0xFE, (byte)'{' or (byte)'[', ..] or [0xFE, 0xFF, 0, (byte)'{' or (byte)'[', ..] or [> 0 and < 0x80, 0, ..] =>
            "the file is UTF-16; save it as UTF-8",
        [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [] => null,
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => Binary,
        _ when !MessageScanner.IsMessagePack(head[0]) && head[..Math.Min(head.Length, 32)].Contains((byte)0) => Binary,
        _ => null,
    };
}
