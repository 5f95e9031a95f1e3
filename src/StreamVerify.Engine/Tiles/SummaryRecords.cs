using System.Text;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Tiles;

/// <summary>Running summaries of one series, as the store holds them.</summary>
internal abstract class SummaryRecord(SummaryPlan plan) : CachedRecord
{
    private const byte Format = 1;

    [ThreadStatic]
    private static MemoryStream? scratch;

    protected SummaryPlan Plan => plan;

    protected abstract bool IsEmpty { get; }

    public void Decode(byte[]? bytes)
    {
        if (bytes is not null)
        {
            using var reader = new BinaryReader(new MemoryStream(bytes));
            ByteReader.CheckFormat(reader.ReadByte(), Format, "record of summaries");
            Read(reader);
        }
    }

    public override byte[]? Encode()
    {
        if (IsEmpty)
        {
            return null;
        }

        var bytes = scratch ??= new MemoryStream();
        bytes.SetLength(0);
        using var writer = new BinaryWriter(bytes, Encoding.UTF8, leaveOpen: true);
        writer.Write(Format);
        Write(writer);
        return bytes.ToArray();
    }

    protected abstract void Write(BinaryWriter writer);

    protected abstract void Read(BinaryReader reader);
}

/// <summary>A summary per lead over all of a tile's stations: of one valid day, or of all time.</summary>
internal sealed class LeadSummaries(SummaryPlan plan, int summaryBytes) : SummaryRecord(plan)
{
    public Dictionary<int, Summary> ByLead { get; } = [];

    /// <summary>For a day: the pairs, or the usable observations, at each second that has any.</summary>
    public Dictionary<int, long> BySecond { get; } = [];

    protected override bool IsEmpty => BySecond.Count == 0 && ByLead.Values.All(summary => summary.IsEmpty);

    public Summary For(int lead) => ByLead.TryGetValue(lead, out var summary) ? summary : ByLead[lead] = new Summary(Plan);

    public override int Measure() => summaryBytes == 0 ? 0 : 300 + ByLead.Count * summaryBytes + BySecond.Count * 24;

    protected override void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt(ByLead.Count);
        foreach (var (lead, summary) in ByLead)
        {
            writer.Write7BitEncodedInt(lead);
            summary.Write(writer);
        }

        writer.Write7BitEncodedInt(BySecond.Count);
        foreach (var (second, count) in BySecond)
        {
            writer.Write7BitEncodedInt(second);
            writer.Write7BitEncodedInt64(count);
        }
    }

    protected override void Read(BinaryReader reader)
    {
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            ByLead[reader.Read7BitEncodedInt()] = Summary.Read(reader, Plan);
        }

        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            BySecond[reader.Read7BitEncodedInt()] = reader.Read7BitEncodedInt64();
        }
    }
}

/// <summary>A summary per lead and station of one block, over all time. Never evicted, unless they are the archive's.</summary>
internal sealed class CellSummaries(SummaryPlan plan) : SummaryRecord(plan)
{
    public Dictionary<int, Summary?[]> ByLead { get; } = [];

    /// <summary>Each station over all leads. Made by the first query that wants it and kept up from then on, but never stored.</summary>
    public Summary[]? Stations { get; private set; }

    protected override bool IsEmpty => ByLead.Count == 0;

    public Summary[] SumStations()
    {
        if (Stations is null)
        {
            Stations = [.. Enumerable.Range(0, Column.Width).Select(_ => new Summary(Plan))];
            foreach (var (station, cell) in ByLead.Values.SelectMany(cells => cells.Index()).Where(cell => cell.Item is not null))
            {
                Stations[station].Merge(cell!);
            }
        }

        return Stations;
    }

    public Summary?[] For(int lead) => ByLead.TryGetValue(lead, out var cells) ? cells : ByLead[lead] = new Summary?[Column.Width];

    public bool IsArchived { get; init; }

    public override int Measure() => IsArchived ? 64 + ByLead.Count * Column.Width * 260 : 0;

    protected override void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt(ByLead.Count);
        foreach (var (lead, cells) in ByLead)
        {
            ulong used = 0;
            for (var i = 0; i < cells.Length; i++)
            {
                used |= cells[i] is { IsEmpty: false } ? 1UL << i : 0;
            }

            writer.Write7BitEncodedInt(lead);
            writer.Write(used);
            foreach (var station in new Bits(used))
            {
                cells[station]!.Write(writer);
            }
        }
    }

    protected override void Read(BinaryReader reader)
    {
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            var cells = For(reader.Read7BitEncodedInt());
            foreach (var station in new Bits(reader.ReadUInt64()))
            {
                cells[station] = Summary.Read(reader, Plan);
            }
        }
    }
}
