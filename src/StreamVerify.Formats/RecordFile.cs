using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats;

/// <summary>Reads a file of JSON, JSON Lines or MessagePack as one long message, a piece at a time.</summary>
internal static class RecordFile
{
    private const int PieceLength = 1 << 16;
    private const int LongestRecord = 256 << 20;

    public static ReadResult Read(Stream input, RecordKind kind, IRecordSink sink, Tally tally)
    {
        var decoder = new RecordDecoder();
        var buffer = new byte[PieceLength];
        var length = 0;
        MessageScanner? scanner = null;
        while (true)
        {
            length += input.ReadAtLeast(buffer.AsSpan(length), buffer.Length - length, throwOnEndOfStream: false);
            var isLast = length < buffer.Length;
            scanner ??= decoder.Start(buffer[0], kind, sink, isFile: true);
            var taken = scanner.Scan(buffer.AsMemory(0, length), isLast);
            tally.Accepted = scanner.Accepted;
            foreach (var rejection in scanner.Rejections)
            {
                tally.Count(rejection.Line ?? (rejection.Index < 0 ? tally.Rows : rejection.Index) + 1, rejection.Refusal);
            }

            scanner.Rejections.Clear();
            if (isLast)
            {
                return tally.Result(decoder.TakeUnknownFields());
            }

            buffer.AsSpan(taken).CopyTo(buffer);
            length -= taken;
            if (taken == 0)
            {
                var tooLong = $"record {tally.Rows + 1} is longer than {LongestRecord >> 20} MiB, or never ends; split it by station";
                Array.Resize(ref buffer, length < LongestRecord ? 2 * length : throw tally.Fault(tooLong));
            }
        }
    }
}
