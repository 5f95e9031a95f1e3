namespace StreamVerify.Contracts.Decoding;

/// <summary>Finds the records in a message, which may come in pieces, and offers each to a sink.</summary>
internal abstract class MessageScanner(RecordAssembler assembler, UnknownFields unknown)
{
    private IRecordSink? _sink;
    private RecordKind _kind;
    private int _rejections;
    private int _index;

    /// <summary>Those not yet taken by the caller. Their ranges are relative to the piece that held them.</summary>
    public List<Rejection> Rejections { get; } = [];

    public long Accepted { get; private set; }

    protected Draft Draft { get; } = assembler.Draft;

    /// <summary>A file has no limit on its bad records, since they are reported piece by piece.</summary>
    protected bool IsFile { get; private set; }

    protected virtual bool IsExhausted => !IsFile && _rejections >= RecordLimits.RejectionsPerMessage;

    public static bool IsMessagePack(byte first) => first is (>= 0x80 and <= 0x9F) or (>= 0xDC and <= 0xDF);

    public virtual void Start(RecordKind kind, IRecordSink sink, bool isFile)
    {
        (_kind, _sink, IsFile, _rejections, _index, Accepted) = (kind, sink, isFile, 0, 0, 0);
        Rejections.Clear();
    }

    /// <summary>Reads whole records and returns the bytes they took. The next piece must start with the rest.</summary>
    public abstract int Scan(ReadOnlyMemory<byte> piece, bool isLast);

    protected void BeginRecord()
    {
        Draft.Clear();
        unknown.Discard();
    }

    /// <summary>Prepares the draft for a field's value; false if the value is to be skipped.</summary>
    protected bool BeginField(ReadOnlySpan<char> name, bool isScalar, bool isNull, out bool keepsDigits)
    {
        var field = Fields.Find(name, _kind);
        keepsDigits = field == Field.Unknown || field.KeepsDigits();
        if (field == Field.Unknown)
        {
            if (_kind != RecordKind.Station || !isScalar)
            {
                unknown.Note(name);
                return false;
            }

            Draft.BeginTag();
            Draft.AddText(name);
            return true;
        }

        if (Draft.Has(field))
        {
            // A serializer may write both spellings, the unused one as null.
            var names = field.Name() == field.Plural() ? $"'{field.Name()}'" : $"'{field.Name()}' or '{field.Plural()}'";
            return !isNull && Draft.Fail(RefusalCodes.ConflictingFields, $"the record has {names} twice; give it once");
        }

        Draft.Begin(field);
        return true;
    }

    protected void EndRecord(Range bytes, long? line)
    {
        unknown.Commit();
        if (assembler.Deliver(_kind, _sink!) is { } refusal)
        {
            RejectRecord(refusal, bytes, line);
            return;
        }

        Accepted++;
        _index++;
    }

    protected void RejectRecord(Refusal refusal, Range bytes, long? line)
    {
        Rejections.Add(new Rejection(_index++, line, refusal, bytes));
        _rejections++;
    }

    protected void RejectRest(string code, string cause, int length, long? line)
    {
        var kept = _index == 0 ? "" : $" (the {_index} records before that point were read)";
        Rejections.Add(new Rejection(-1, line, new Refusal(code, cause + kept), ..length));
    }

    protected int GiveUp(int length, long? line)
    {
        RejectRest(
            RefusalCodes.TooLarge, "too many records were refused, so the rest was not read; mend them and send again", length, line);
        return length;
    }
}
