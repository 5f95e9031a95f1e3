using System.Text;
using System.Text.Json;

namespace StreamVerify.Contracts.Decoding;

/// <summary>
/// Reads JSON: objects, or arrays of objects, one after another. Each record gets a reader of its own, so that a syntax error
/// costs that record and not those after it.
/// </summary>
internal sealed class JsonScanner(RecordAssembler assembler, UnknownFields unknown) : MessageScanner(assembler, unknown)
{
    private readonly char[] _name = new char[Draft.LongestText];
    private Place _place;
    private long _line;
    private int _indent;
    private bool _isLineBlank;
    private int _syntaxErrors;

    // Where in the piece the current reader starts.
    private int _origin;

    private enum Place
    {
        Outside,
        ArrayStart,
        AfterComma,
        AfterRecord,

        /// <summary>The comma, and the end of the array, may have gone with the broken record.</summary>
        AfterBrokenRecord,
    }

    public static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    protected override bool IsExhausted => base.IsExhausted || (!IsFile && _syntaxErrors >= RecordLimits.SyntaxErrorsPerMessage);

    public override void Start(RecordKind kind, IRecordSink sink, bool isFile)
    {
        base.Start(kind, sink, isFile);
        (_place, _line, _indent, _isLineBlank, _syntaxErrors) = (Place.Outside, 1, 0, true, 0);
    }

    public override int Scan(ReadOnlyMemory<byte> piece, bool isLast)
    {
        var json = piece.Span;
        var at = 0;
        while (at < json.Length)
        {
            if (json[at..].StartsWith(ByteOrderMark))
            {
                at += ByteOrderMark.Length;
            }
            else if (TakeSpace(json[at]) || TakePunctuation(json[at]))
            {
                at++;
            }
            else if (IsExhausted)
            {
                return GiveUp(json.Length, _line);
            }
            else if (TakeRecord(json, at, isLast) is > 0 and var length)
            {
                _line += json.Slice(at, length).Count((byte)'\n');
                _isLineBlank = false;
                at += length;
            }
            else
            {
                return at;
            }
        }

        if (isLast && _place is not (Place.Outside or Place.AfterBrokenRecord))
        {
            RejectRest(
                RefusalCodes.Malformed, "the JSON is cut short before the array's closing ]; send it again whole", json.Length, _line);
        }

        return at;
    }

    private bool TakeSpace(byte next)
    {
        if (next == '\n')
        {
            (_line, _indent, _isLineBlank) = (_line + 1, 0, true);
        }

        _indent += _isLineBlank && next is (byte)' ' or (byte)'\t' ? 1 : 0;
        return next is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n';
    }

    private bool TakePunctuation(byte next)
    {
        Place? place = ((char)next, _place) switch
        {
            ('[', Place.Outside or Place.AfterBrokenRecord) => Place.ArrayStart,
            (']', not Place.Outside) => Place.Outside,
            (',', Place.AfterRecord or Place.AfterBrokenRecord) => Place.AfterComma,
            (',', Place.Outside) when !_isLineBlank => Place.Outside,
            _ => null,
        };
        _place = place ?? _place;
        _isLineBlank &= place is null;
        return place is not null;
    }

    // Returns the record's length, or 0 if its end is not in this piece.
    private int TakeRecord(ReadOnlySpan<byte> json, int at, bool isLast)
    {
        if (json[at] != '{')
        {
            return TakeBroken(
                json, at, isLast, new Refusal(RefusalCodes.Malformed, "a record must be a JSON object, in { }, or a MessagePack map"));
        }

        // Deeper than a record may be, so that nesting alone is not a syntax error.
        var reader =
            new Utf8JsonReader(json[at..], isLast, new JsonReaderState(new JsonReaderOptions { MaxDepth = 4 * RecordLimits.Depth }));
        _origin = at;
        try
        {
            if (!ReadRecord(ref reader, json))
            {
                return 0;
            }
        }
        catch (JsonException fault)
        {
            _syntaxErrors++;
            return TakeBroken(json, at, isLast, Explain(fault, json[(_origin + (int)reader.BytesConsumed)..]));
        }

        var length = _origin + (int)reader.BytesConsumed - at;
        _place = _place == Place.Outside ? Place.Outside : Place.AfterRecord;
        EndRecord(at..(at + length), _line);
        return length;
    }

    private int TakeBroken(ReadOnlySpan<byte> json, int at, bool isLast, Refusal refusal)
    {
        var length = BrokenJson.LengthOfRecord(json[at..], _indent, _place != Place.Outside);
        if (length < 0 && !isLast)
        {
            return 0;
        }

        if (length < 0 && _place != Place.Outside)
        {
            RejectRest(refusal.Code, refusal.Reason, json.Length, _line);
        }
        else
        {
            var record = (length < 0 ? json[at..] : json.Slice(at, length)).TrimEnd("\r\n"u8);
            RejectRecord(refusal, at..(at + record.Length), _line);
        }

        _place = _place == Place.Outside ? Place.Outside : Place.AfterBrokenRecord;
        return length < 0 ? json.Length - at : length;
    }

    private static Refusal Explain(JsonException fault, ReadOnlySpan<byte> rest)
    {
        // Python's json module writes these words bare unless told not to.
        rest = rest.TrimStart(" \t\r\n,:-"u8);
        if (rest.StartsWith("NaN"u8) || rest.StartsWith("Infinity"u8))
        {
            return new Refusal(RefusalCodes.NonFinite, FieldReader.NonFinite);
        }

        var cause = fault.Message.Split([" LineNumber:", " Change the reader options"], StringSplitOptions.None)[0];
        return new Refusal(
            RefusalCodes.Malformed, $"the record is not valid JSON: {Quoting.Printable(cause[..Math.Min(cause.Length, 200)])}");
    }

    private bool ReadRecord(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        BeginRecord();
        reader.Read();
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.EndObject)
            {
                return true;
            }

            var name = _name.AsSpan(0, Math.Max(CopyText(ref reader, _name), 0));
            if (!reader.Read())
            {
                break;
            }

            var isScalar = reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject);
            var isWanted = BeginField(name, isScalar, reader.TokenType == JsonTokenType.Null, out var keepsDigits);
            if (!(isWanted ? ReadValue(ref reader, json, keepsDigits) : reader.TrySkip()))
            {
                break;
            }
        }

        return false;
    }

    private bool ReadValue(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, bool keepsDigits)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.Number when !keepsDigits:
                Draft.Add(NodeKind.Number, reader.TryGetDouble(out var number) ? number : double.NaN);
                return true;
            case JsonTokenType.Null:
                Draft.Add(NodeKind.Null);
                return true;
            case JsonTokenType.True or JsonTokenType.False when !keepsDigits:
                Draft.Add(NodeKind.Other);
                return true;
            case JsonTokenType.StartArray or JsonTokenType.StartObject when reader.CurrentDepth >= RecordLimits.Depth:
                Draft.AddTooDeep();
                return reader.TrySkip();
            case JsonTokenType.StartArray when !keepsDigits && TryReadPlainNumbers(ref reader, json):
                return reader.Read();
            case JsonTokenType.StartArray or JsonTokenType.StartObject:
                return ReadItems(ref reader, json, keepsDigits);
            default:
                AddText(ref reader);
                return true;
        }
    }

    // Most of a message is arrays of short decimals, which this reads faster than the reader does. The reader then goes on from the
    // closing bracket, as if the array had been empty.
    private bool TryReadPlainNumbers(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        var at = _origin + (int)reader.BytesConsumed;
        var head = Draft.Add(NodeKind.Array);
        for (var count = 1; ; count++)
        {
            var length = Numbers.ReadPlain(json[at..], out var number);
            if (length == 0 || at + length + 1 >= json.Length || !IsJsonNumber(json.Slice(at, length))
                || (char)json[at + length] is not (',' or ']'))
            {
                Draft.DropFrom(head);
                return false;
            }

            Draft.Add(NodeKind.Number, number);
            at += length;
            if (json[at] == ']')
            {
                Draft.SetCount(head, count);
                reader = new Utf8JsonReader(json[at..], reader.IsFinalBlock, reader.CurrentState);
                _origin = at;
                return true;
            }

            at += json[at + 1] == ' ' ? 2 : 1;
        }
    }

    // JSON has no .5, 5. or 05.
    private static bool IsJsonNumber(ReadOnlySpan<byte> plain) =>
        plain[^1] != '.' && plain[(plain[0] == '-' ? 1 : 0)..] is not ([(byte)'.', ..] or [(byte)'0', not (byte)'.', ..]);

    private bool ReadItems(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, bool keepsDigits)
    {
        var isMap = reader.TokenType == JsonTokenType.StartObject;
        var head = Draft.Add(isMap ? NodeKind.Map : NodeKind.Array);
        for (var count = 0; reader.Read(); count++)
        {
            if (reader.TokenType is JsonTokenType.EndArray or JsonTokenType.EndObject)
            {
                Draft.SetCount(head, isMap ? count / 2 : count);
                return true;
            }

            if (!ReadValue(ref reader, json, keepsDigits))
            {
                break;
            }
        }

        return false;
    }

    private void AddText(ref Utf8JsonReader reader)
    {
        if (reader.ValueSpan.Length > Draft.LongestText)
        {
            Draft.AddOverlongText();
        }
        else if (CopyText(ref reader, Draft.TextSpace()) is >= 0 and var length)
        {
            Draft.AddWrittenText(length);
        }
        else
        {
            Draft.AddInvalidText();
        }
    }

    // Returns the length, or -1 if the text is invalid or does not fit.
    private int CopyText(ref Utf8JsonReader reader, Span<char> space)
    {
        if (reader.ValueSpan.Length > space.Length || !System.Text.Unicode.Utf8.IsValid(reader.ValueSpan) || IsExhausted)
        {
            return -1;
        }

        try
        {
            return reader.ValueIsEscaped ? reader.CopyString(space) : Encoding.UTF8.GetChars(reader.ValueSpan, space);
        }
        catch (InvalidOperationException)
        {
            // An escape that is half of a surrogate pair.
            _syntaxErrors++;
            return -1;
        }
    }
}
