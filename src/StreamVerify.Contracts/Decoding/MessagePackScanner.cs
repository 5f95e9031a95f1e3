using System.Buffers;
using System.Buffers.Binary;
using System.Text.Unicode;
using MessagePack;

namespace StreamVerify.Contracts.Decoding;

/// <summary>Reads MessagePack: maps, or arrays of maps, one after another.</summary>
internal sealed class MessagePackScanner(RecordAssembler assembler, UnknownFields unknown) : MessageScanner(assembler, unknown)
{
    private readonly char[] _name = new char[RecordLimits.NameLength];
    private long _leftInArray;
    private bool _isLost;

    public override void Start(RecordKind kind, IRecordSink sink, bool isFile)
    {
        base.Start(kind, sink, isFile);
        (_leftInArray, _isLost) = (0, false);
    }

    public override int Scan(ReadOnlyMemory<byte> piece, bool isLast)
    {
        var reader = new MessagePackReader(piece);
        while (!_isLost && (!reader.End || (isLast && _leftInArray > 0)))
        {
            if (IsExhausted)
            {
                return GiveUp(piece.Length, null);
            }

            var start = (int)reader.Consumed;
            try
            {
                if (_leftInArray == 0 && reader.NextMessagePackType == MessagePackType.Array)
                {
                    _leftInArray = reader.TryReadArrayHeader(out var count) ? (uint)count : throw new EndOfStreamException();
                    continue;
                }

                ReadRecord(ref reader);
            }
            catch (EndOfStreamException) when (!isLast)
            {
                return start;
            }
            catch (Exception fault)
                when (fault is EndOfStreamException or MessagePackSerializationException or OverflowException
                    or ArgumentOutOfRangeException)
            {
                // The last two are the library's answer to a length of 2 GiB or more. Nothing marks where the next record starts.
                var cause = fault is EndOfStreamException ? "is cut short" : "is damaged";
                RejectRest(RefusalCodes.Malformed, $"the MessagePack {cause}; send it again whole", piece.Length, null);
                _isLost = true;
                break;
            }

            _leftInArray -= _leftInArray > 0 ? 1 : 0;
            EndRecord(start..(int)reader.Consumed, null);
        }

        return piece.Length;
    }

    private void ReadRecord(ref MessagePackReader reader)
    {
        BeginRecord();
        if (reader.NextMessagePackType != MessagePackType.Map)
        {
            Draft.Fail(RefusalCodes.Malformed, "a record must be a map of field names to values");
            Skip(ref reader);
            return;
        }

        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            var name = ReadName(ref reader);
            var type = reader.NextMessagePackType;
            var isScalar = type is not (MessagePackType.Array or MessagePackType.Map or MessagePackType.Binary);
            if (BeginField(name, isScalar, type == MessagePackType.Nil, out var keepsDigits))
            {
                ReadValue(ref reader, keepsDigits, 1);
            }
            else
            {
                Skip(ref reader);
            }
        }
    }

    // A name that is not text, or is too long for any field, comes back empty.
    private ReadOnlySpan<char> ReadName(ref MessagePackReader reader)
    {
        if (reader.NextMessagePackType != MessagePackType.String)
        {
            Skip(ref reader);
            return default;
        }

        return Utf8.ToUtf16(ReadUtf8(ref reader), _name, out _, out var length) == OperationStatus.Done ? _name.AsSpan(0, length) : default;
    }

    private void ReadValue(ref MessagePackReader reader, bool keepsDigits, int depth)
    {
        var code = reader.NextCode;
        switch (MessagePackCode.ToMessagePackType(code))
        {
            case MessagePackType.Integer when keepsDigits:
                Draft.AddDigits(code == MessagePackCode.UInt64 ? reader.ReadUInt64() : (decimal)reader.ReadInt64());
                break;
            case MessagePackType.Integer or MessagePackType.Float:
                var number = code == MessagePackCode.Float32 ? Numbers.Widen(reader.ReadSingle()) : reader.ReadDouble();
                if (keepsDigits && double.IsFinite(number))
                {
                    Draft.AddDigits(number);
                }
                else
                {
                    Draft.Add(NodeKind.Number, number);
                }

                break;
            case MessagePackType.String:
                AddText(ReadUtf8(ref reader));
                break;
            case MessagePackType.Nil:
                reader.ReadNil();
                Draft.Add(NodeKind.Null);
                break;
            case MessagePackType.Boolean when keepsDigits:
                Draft.AddText(reader.ReadBoolean() ? "true" : "false");
                break;
            case MessagePackType.Array or MessagePackType.Map when depth >= RecordLimits.Depth:
                Draft.AddTooDeep();
                Skip(ref reader);
                break;
            case MessagePackType.Array:
                ReadItems(ref reader, NodeKind.Array, reader.ReadArrayHeader(), keepsDigits, depth);
                break;
            case MessagePackType.Map:
                ReadItems(ref reader, NodeKind.Map, reader.ReadMapHeader(), keepsDigits, depth);
                break;
            case MessagePackType.Extension:
                ReadExtension(ref reader, keepsDigits);
                break;
            default:
                Skip(ref reader);
                Draft.Add(NodeKind.Other);
                break;
        }
    }

    private void ReadItems(ref MessagePackReader reader, NodeKind kind, int count, bool keepsDigits, int depth)
    {
        Draft.Add(kind, count: count);
        var taken = kind == NodeKind.Array && !keepsDigits ? ReadPlainNumbers(ref reader, count) : 0;
        for (var items = kind == NodeKind.Map ? 2L * count : count - taken; items > 0; items--)
        {
            ReadValue(ref reader, keepsDigits, depth + 1);
        }
    }

    // Takes the doubles and small whole numbers that start an array straight from its bytes, and returns how many there were.
    private int ReadPlainNumbers(ref MessagePackReader reader, int most)
    {
        var bytes = reader.Sequence.FirstSpan[(int)reader.Consumed..];
        var (taken, at) = (0, 0);
        for (; taken < most && at < bytes.Length; taken++)
        {
            var code = bytes[at];
            var size = code == MessagePackCode.Float64 ? 9 : code == MessagePackCode.UInt8 ? 2 : code <= MessagePackCode.MaxFixInt ? 1 : 0;
            if (size == 0 || at + size > bytes.Length)
            {
                break;
            }

            Draft.Add(NodeKind.Number, size == 9 ? BinaryPrimitives.ReadDoubleBigEndian(bytes[(at + 1)..]) : bytes[at + size - 1]);
            at += size;
        }

        reader.ReadRaw(at);
        return taken;
    }

    // The timestamp's three layouts are in the MessagePack specification. The library's own reader throws beyond the year 9999.
    private void ReadExtension(ref MessagePackReader reader, bool keepsDigits)
    {
        var extension = reader.ReadExtensionFormat();
        var data = extension.Data.FirstSpan;
        if (extension.TypeCode != ReservedMessagePackExtensionTypeCode.DateTime || data.Length is not (4 or 8 or 12))
        {
            Draft.Add(NodeKind.Other);
            return;
        }

        var head = BinaryPrimitives.ReadUInt32BigEndian(data);
        var tail = data.Length == 4 ? 0 : BinaryPrimitives.ReadInt64BigEndian(data[^8..]);
        var (seconds, nanoseconds) = data.Length switch
        {
            4 => ((long)head, 0u),
            8 => (tail & ((1L << 34) - 1), head >> 2),
            _ => (tail, head),
        };
        if (keepsDigits && Times.IsWithinLimits(seconds))
        {
            Draft.AddText(Times.Format(seconds));
            return;
        }

        Draft.Add(NodeKind.Timestamp, seconds + (nanoseconds >= 500_000_000 ? 1.0 : 0.0));
    }

    private void AddText(ReadOnlySpan<byte> utf8)
    {
        switch (Utf8.ToUtf16(utf8, Draft.TextSpace(), out _, out var length, replaceInvalidSequences: false))
        {
            case OperationStatus.Done:
                Draft.AddWrittenText(length);
                break;
            case OperationStatus.DestinationTooSmall:
                Draft.AddOverlongText();
                break;
            default:
                Draft.AddInvalidText();
                break;
        }
    }

    private static ReadOnlySpan<byte> ReadUtf8(ref MessagePackReader reader) =>
        reader.TryReadStringSpan(out var utf8) ? utf8 : throw new EndOfStreamException();

    // Counts instead of recursing, so that no depth of nesting can exhaust the stack.
    private static void Skip(ref MessagePackReader reader)
    {
        for (var pending = 1L; pending > 0; pending--)
        {
            switch (reader.NextMessagePackType)
            {
                case MessagePackType.Array:
                    pending += reader.ReadArrayHeader();
                    break;
                case MessagePackType.Map:
                    pending += 2L * reader.ReadMapHeader();
                    break;
                default:
                    reader.Skip();
                    break;
            }
        }
    }
}
