using System.IO.Compression;
using System.Text;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats;

internal enum InputFormat
{
    Table,

    /// <summary>JSON, JSON Lines or MessagePack.</summary>
    Records,
    Parquet,
}

/// <summary>Tells a file's format by its first bytes, then gives the whole of it, without seeking.</summary>
internal sealed class SniffedStream : Stream
{
    private const int HeadLength = 1 << 18;

    private readonly Stream _input;
    private readonly SniffedStream? _wrapped;
    private readonly ReadOnlyMemory<byte> _start;
    private ReadOnlyMemory<byte> _head;

    private SniffedStream(Stream input, SniffedStream? wrapped)
    {
        var head = GC.AllocateUninitializedArray<byte>(input is MemoryStream body ? (int)Math.Min(body.Length + 1, HeadLength) : HeadLength);
        (_input, _wrapped) = (input, wrapped);
        _start = _head = head.AsMemory(0, input.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
    }

    public InputFormat Format => _start.Span is [0x50, 0x41, 0x52, 0x31, < 0x20, ..] ? InputFormat.Parquet
        : Text.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..] || IsMessagePack(_start.Span) ? InputFormat.Records
        : InputFormat.Table;

    /// <summary>The whole lines within the first 256 KiB.</summary>
    public string[] Lines => field ??= SplitLines();

    private ReadOnlySpan<byte> Start => _start.Span;

    private ReadOnlySpan<byte> Text => _start.Span[(_start.Span.StartsWith(JsonScanner.ByteOrderMark) ? JsonScanner.ByteOrderMark.Length : 0)..];

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>The content, unpacked, and as UTF-8 if it is text.</summary>
    public static SniffedStream Open(Stream input, Tally tally)
    {
        var content = new SniffedStream(input, null);
        if (content.Start is [0x1F, 0x8B, ..] && tally.Options.MayUnpack)
        {
            // Without this switch, a file that is cut off just seems to end.
            AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);
            tally.Explain("packing", "gzip");
            content = new SniffedStream(new GZipStream(content, CompressionMode.Decompress, leaveOpen: true), content);
        }

        if (content.Format == InputFormat.Parquet)
        {
            return tally.Options.MayUnpack && content._wrapped is null && input.CanSeek ? content : throw tally.Fault(
                "Parquet is read only from a file on disk that is not packed again; name such a file to streamverify publish or score");
        }

        var stated = IsMessagePack(content.Start) || content.Text.Length < content.Start.Length ? null : tally.Options.Encoding;
        if ((MarkedEncoding(content.Start) ?? stated) is { } encoding and not UTF8Encoding)
        {
            tally.Explain("encoding", encoding.WebName);
            content = new SniffedStream(Encoding.CreateTranscodingStream(content, encoding, Encoding.UTF8, leaveOpen: true), content);
        }

        return WhyUnreadable(content.Start) is { } reason ? throw tally.Fault(reason) : content;
    }

    /// <summary>Puts back the bytes that were read last.</summary>
    public void Unread(ReadOnlySpan<byte> bytes) => _head = (byte[])[.. bytes, .. _head.Span];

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

    protected override void Dispose(bool disposing)
    {
        if (disposing && _wrapped is not null)
        {
            _input.Dispose();
            _wrapped.Dispose();
        }

        base.Dispose(disposing);
    }

    private static bool IsMessagePack(ReadOnlySpan<byte> head) => !head.IsEmpty && MessageScanner.IsMessagePack(head[0]);

    // A byte-order mark, or the zeros that ASCII has in UTF-16.
    private static Encoding? MarkedEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [> 8 and < 0x80, 0, > 8, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 8 and < 0x80, 0, > 8, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static string? WhyUnreadable(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => "the file is compressed with gzip; unpack it first",
        [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => "the file is a zip archive or a workbook; unpack it, or save the sheet as CSV",
        [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] or [0xFD, 0x37, 0x7A, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] =>
            "the file is compressed with bzip2, xz or zstd; unpack it, or pipe it in as -",
        _ when head.StartsWith<byte>([0x89, 0x48, 0x44, 0x46]) || (!IsMessagePack(head) && head[..Math.Min(head.Length, 32)].Contains((byte)0)) =>
            "the file is binary, but not MessagePack; give a table, JSON or MessagePack. GRIB and NetCDF must be unpacked files on disk",
        _ => null,
    };

    private string[] SplitLines()
    {
        var end = _start.Length == HeadLength ? Text.LastIndexOfAny("\r\n"u8) : -1;
        return Encoding.UTF8.GetString(end > 0 ? Text[..end] : Text).Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
    }
}
