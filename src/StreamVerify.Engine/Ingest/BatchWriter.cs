using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;

namespace StreamVerify.Engine.Ingest;

/// <summary>Writes one tile's batch. The same bytes cross the network and enter the journal.</summary>
internal sealed class BatchWriter : IBatchSink
{
    public const byte Format = 1;

    /// <summary>A value is written as one of three marks, or as this much more than its difference from the one before.</summary>
    public const ulong Marks = 3;

    private readonly ByteWriter bytes = new();
    private ValueVersion? version;
    private SeriesKey? series;
    private string? unit;
    private SlotKey[]? slots;
    private string? station;
    private int[] leads = [];
    private int leadCount;
    private long time;

    public int Length => bytes.Length;

    public ReadOnlySpan<byte> Written => bytes.Written;

    public void Add(in StationRun run)
    {
        Use(run.Version);
        if (!ReferenceEquals(series, run.Series) || !ReferenceEquals(unit, run.Unit))
        {
            (series, unit) = (run.Series, run.Unit);
            Op(BatchOp.Series);
            bytes.Byte((byte)series.Kind);
            bytes.Text(series.Model);
            bytes.Text(series.Variable);
            bytes.Text(unit);
        }

        if (slots != run.Slots)
        {
            slots = run.Slots;
            Op(BatchOp.Slots);
            bytes.Count(slots.Length);
            Array.ForEach(slots, slot => slot.Write(bytes));
        }

        if (!ReferenceEquals(station, run.Station))
        {
            station = run.Station;
            Op(BatchOp.Station);
            bytes.Text(station);
        }

        if (!run.Leads.SequenceEqual(leads.AsSpan(0, leadCount)))
        {
            UseLeads(run.Leads);
        }

        Op(BatchOp.Run);
        bytes.Signed(run.Time - time);
        time = run.Time;
        WriteValues(run.Values, run.Labels);
    }

    public void Add(StationRecord station, in ValueVersion version)
    {
        Use(version);
        Op(BatchOp.StationRecord);
        MetadataCodec.Write(bytes, station);
    }

    public void Add(Exclusion exclusion, in ValueVersion version)
    {
        Use(version);
        Op(BatchOp.Exclusion);
        MetadataCodec.Write(bytes, exclusion);
    }

    public byte[] Take()
    {
        var batch = bytes.ToArray();
        Clear();
        return batch;
    }

    public void Clear()
    {
        bytes.Clear();
        (version, series, slots, station, leadCount, time) = (null, null, null, null, 0, 0);
    }

    private void WriteValues(ReadOnlySpan<long> values, ReadOnlySpan<string?> labels)
    {
        long previous = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var value = values[i];
            if (value > StationRun.Labelled)
            {
                bytes.Unsigned(ByteWriter.ZigZag(value - previous) + Marks);
                previous = value;
                continue;
            }

            bytes.Unsigned((ulong)(value - StationRun.Null));
            if (value == StationRun.Labelled)
            {
                bytes.Text(labels[i]);
            }
        }
    }

    private void UseLeads(ReadOnlySpan<int> next)
    {
        if (leads.Length < next.Length)
        {
            leads = new int[next.Length];
        }

        next.CopyTo(leads);
        leadCount = next.Length;
        Op(BatchOp.Leads);
        bytes.Count(leadCount);
        foreach (var lead in next)
        {
            bytes.Count(lead);
        }
    }

    private void Use(in ValueVersion next)
    {
        if (bytes.Length == 0)
        {
            bytes.Byte(Format);
        }

        if (version != next)
        {
            version = next;
            Op(BatchOp.Version);
            next.Write(bytes);
        }
    }

    private void Op(BatchOp op) => bytes.Byte((byte)op);
}
