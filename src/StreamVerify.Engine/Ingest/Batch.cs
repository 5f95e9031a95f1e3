using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Ingest;

/// <summary>Takes the contents of batches: the values of one station at a time, in ticks and with their versions.</summary>
internal interface IBatchSink
{
    void Add(in StationRun run);

    void Add(StationRecord station, in ValueVersion version);

    void Add(Exclusion exclusion, in ValueVersion version);
}

/// <summary>
/// Decides between values of the same identity. <paramref name="Part"/> numbers the pieces of a long message, which may
/// travel apart; inside a part the later value wins.
/// </summary>
internal readonly record struct ValueVersion(long Revision, long Timestamp, int Partition, long Offset, int Part)
{
    public static ValueVersion Read(ref ByteReader reader) =>
        new(reader.Signed(), reader.Signed(), (int)reader.Signed(), reader.Signed(), reader.Count());

    public bool Precedes(in ValueVersion other) =>
        Revision != other.Revision ? Revision < other.Revision
        : Timestamp != other.Timestamp ? Timestamp < other.Timestamp
        : Partition != other.Partition ? Partition < other.Partition
        : Offset != other.Offset ? Offset < other.Offset
        : Part < other.Part;

    public void Write(ByteWriter writer)
    {
        writer.Signed(Revision);
        writer.Signed(Timestamp);
        writer.Signed(Partition);
        writer.Signed(Offset);
        writer.Count(Part);
    }
}

/// <summary>One model's forecasts of a variable, or its observations or climatology, for which the model is empty.</summary>
public sealed record SeriesKey(RecordKind Kind, string Model, string Variable);

/// <summary>A <see cref="Slot"/> in integers.</summary>
/// <param name="Kind">Which of the other fields apply.</param>
/// <param name="Number">The member number, the threshold in ticks, or the level in billionths.</param>
/// <param name="Comparison">The threshold's comparison.</param>
/// <param name="Label">The category.</param>
public readonly record struct SlotKey(SlotKind Kind, long Number, Comparison Comparison, string? Label)
{
    internal Event Event => new(Comparison, Number);

    internal static SlotKey Read(ref ByteReader reader) =>
        new((SlotKind)reader.Byte(), reader.Signed(), (Comparison)reader.Byte(), reader.OptionalText());

    internal void Write(ByteWriter writer)
    {
        writer.Byte((byte)Kind);
        writer.Signed(Number);
        writer.Byte((byte)Comparison);
        writer.Text(Label);
    }
}

/// <summary>One station's leads × slots. Unchanged names and slots keep their instances from one run to the next.</summary>
internal ref struct StationRun
{
    public const long Null = long.MinValue;
    public const long NotSent = long.MinValue + 1;
    public const long Labelled = long.MinValue + 2;

    public SeriesKey Series;
    public string? Unit;
    public SlotKey[] Slots;
    public string Station;
    public ValueVersion Version;
    public long Time;
    public ReadOnlySpan<int> Leads;

    /// <summary>Ticks, billionths for a probability, or one of the three marks above.</summary>
    public ReadOnlySpan<long> Values;

    /// <summary>Parallel to <see cref="Values"/> if any of them is <see cref="Labelled"/>.</summary>
    public ReadOnlySpan<string?> Labels;
}

/// <summary>
/// Keeps a station's observations out of the scores. Sent again with the same id, it replaces; inactive, it restores them.
/// </summary>
/// <param name="Id">Unique for the station.</param>
/// <param name="Station">The station.</param>
/// <param name="Variable">Null for all variables.</param>
/// <param name="From">Epoch seconds, included.</param>
/// <param name="To">Epoch seconds, not included.</param>
/// <param name="Reason">Why, in the operator's or the policy's words.</param>
/// <param name="Active">False once restored.</param>
public sealed record Exclusion(string Id, string Station, string? Variable, long From, long To, string Reason, bool Active);

/// <summary>A batch is its format byte and then these instructions. The first five set what the runs after them share.</summary>
internal enum BatchOp : byte
{
    Version,
    Series,
    Slots,
    Station,
    Leads,
    Run,
    StationRecord,
    Exclusion,
}
