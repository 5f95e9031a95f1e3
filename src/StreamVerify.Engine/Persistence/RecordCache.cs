namespace StreamVerify.Engine.Persistence;

internal enum RecordType
{
    Head,
    Stations,
    Values,
    DaySummaries,
    CellSummaries,
    TotalSummaries,
    Archive,
    ArchivedCells,
}

/// <summary>A part of a tile that is stored under one key, and held in memory while it is in use.</summary>
internal abstract class CachedRecord
{
    public long Key { get; set; }

    public bool Dirty { get; set; }

    /// <summary>In a checkpoint that is not yet durable, so the store cannot be asked for it.</summary>
    public bool Saving { get; set; }

    public bool Touched { get; set; }

    public long LastUsed { get; set; }

    public int Size { get; set; }

    /// <summary>Series, day and block in turn, so that neighbours in time are neighbours in the store.</summary>
    public static long KeyOf(RecordType type, int series = 0, int day = 0, int block = 0) =>
        (long)type << 58 | (long)series << 40 | (long)(day + (1 << 19)) << 20 | (uint)block;

    /// <summary>Roughly the bytes of memory held; 0 for a record that is never evicted.</summary>
    public abstract int Measure();

    /// <summary>Null if there is nothing to store.</summary>
    public abstract byte[]? Encode();
}

/// <summary>A tile's records in memory: all that have changed since the checkpoint, and the most recently used of the rest.</summary>
internal sealed class RecordCache(IRecordSource? source)
{
    private readonly Dictionary<long, CachedRecord> records = [];
    private readonly List<CachedRecord> dirty = [];
    private readonly List<CachedRecord> touched = [];
    private readonly List<CachedRecord> saving = [];
    private long clock;
    private long bytes;
    private long trimFloor;

    /// <summary>Set during a scan, whose records should leave before those that ingest is using.</summary>
    public bool Scanning { get; set; }

    /// <summary>The bytes to hold.</summary>
    public long Budget { get; set; }

    public long DirtyBytes { get; private set; }

    public bool IsOverBudget => DirtyBytes > Budget;

    /// <summary>How often the store has been asked.</summary>
    public long Reads { get; private set; }

    public byte[]? ReadStored(long key)
    {
        Reads += source is null ? 0 : 1;
        return source?.Read(key);
    }

    public T? Find<T>(long key)
        where T : CachedRecord
    {
        if (!records.TryGetValue(key, out var record))
        {
            return null;
        }

        record.LastUsed = Scanning ? record.LastUsed : ++clock;
        return (T)record;
    }

    /// <summary>Adds a record, in place of any that has its key.</summary>
    public T Add<T>(long key, T record)
        where T : CachedRecord
    {
        if (records.Remove(key, out var replaced))
        {
            bytes -= replaced.Size;
            (replaced.Dirty, replaced.Touched) = (false, false);
        }

        (record.Key, record.Size, record.LastUsed) = (key, record.Measure(), Scanning ? 0 : ++clock);
        bytes += record.Size;
        records[key] = record;
        return record;
    }

    public void Change(CachedRecord record)
    {
        if (record.Touched)
        {
            return;
        }

        record.Touched = true;
        touched.Add(record);
        if (!record.Dirty)
        {
            record.Dirty = true;
            dirty.Add(record);
            DirtyBytes += record.Size;
        }
    }

    /// <summary>Evicts if need be. No caller may hold a record across this call.</summary>
    public void Trim()
    {
        foreach (var record in touched)
        {
            if (record.Touched)
            {
                var growth = source is null ? 0 : record.Measure() - record.Size;
                (record.Size, record.Touched) = (record.Size + growth, false);
                (bytes, DirtyBytes) = (bytes + growth, DirtyBytes + growth);
            }
        }

        touched.Clear();
        if (source is null || bytes <= Math.Max(Budget, trimFloor))
        {
            return;
        }

        foreach (var record in records.Values.Where(r => r is { Dirty: false, Saving: false, Size: > 0 }).OrderBy(r => r.LastUsed).ToList())
        {
            if (bytes <= Budget * 3 / 4)
            {
                break;
            }

            records.Remove(record.Key);
            bytes -= record.Size;
        }

        // What could not leave is waiting for a checkpoint, so searching again at once would be in vain.
        trimFloor = bytes + Budget / 4;
    }

    public List<StoredRecord> BeginSaving()
    {
        var stored = new List<StoredRecord>(dirty.Count + 2);
        foreach (var record in dirty.Where(record => record.Dirty))
        {
            stored.Add(new StoredRecord(record.Key, record.Encode()));
            (record.Dirty, record.Saving) = (false, true);
            saving.Add(record);
        }

        dirty.Clear();
        DirtyBytes = 0;
        return stored;
    }

    public void EndSaving()
    {
        saving.ForEach(record => record.Saving = false);
        saving.Clear();
        trimFloor = 0;
        Trim();
    }
}
