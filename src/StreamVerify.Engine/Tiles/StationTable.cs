using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Tiles;

/// <summary>Numbers things in the order that they are first met.</summary>
internal sealed class Numbering<T>
    where T : notnull
{
    private readonly Dictionary<T, int> numbers = [];
    private readonly List<T> items = [];

    public IReadOnlyList<T> Items => items;

    public T this[int number] => items[number];

    public int? Find(T item) => numbers.TryGetValue(item, out var number) ? number : null;

    public int NumberOf(T item)
    {
        if (!numbers.TryGetValue(item, out var number))
        {
            numbers[item] = number = items.Count;
            items.Add(item);
        }

        return number;
    }
}

/// <summary>A tile's stations. Station n is bit n % 64 of block n / 64.</summary>
internal sealed class StationTable
{
    private const byte Format = 1;
    private int savedNames;
    private bool changed;

    public Numbering<string> Names { get; } = new();

    public int Count => Names.Items.Count;

    public int Blocks => (Count + Column.Width - 1) / Column.Width;

    public Dictionary<string, (StationRecord Record, ValueVersion Version)> Records { get; } = [];

    /// <summary>By station number, then id. Restored ones stay, for their versions and for the record.</summary>
    public Dictionary<int, Dictionary<string, (Exclusion Exclusion, ValueVersion Version)>> Exclusions { get; } = [];

    /// <summary>By block, the stations that have any exclusion.</summary>
    public Dictionary<int, ulong> ExcludedBlocks { get; } = [];

    /// <summary>How many stations carry each tag.</summary>
    public Dictionary<string, int> TagCounts { get; } = [];

    /// <summary>Left here by the last query that told stations apart, and dropped when a record changes.</summary>
    public StationClasses? Classes { get; set; }

    /// <summary>The name that users know, which a copy shares with its station.</summary>
    public string NameOf(int station) =>
        Names[station] is var name && name.IndexOf(TileLayout.CopyMark) is var mark and >= 0 ? name[..mark] : name;

    public StationRecord? RecordOf(int station) => Records.TryGetValue(NameOf(station), out var entry) ? entry.Record : null;

    public void Put(StationRecord record, in ValueVersion version)
    {
        if (Records.TryGetValue(record.Station, out var current))
        {
            if (version.Precedes(current.Version))
            {
                return;
            }

            CountTags(current.Record, -1);
        }

        Records[record.Station] = (record, version);
        CountTags(record, 1);
        (changed, Classes) = (true, null);
    }

    public void Put(Exclusion exclusion, in ValueVersion version)
    {
        var station = Names.NumberOf(exclusion.Station);
        Exclusions.TryAdd(station, []);
        Exclusions[station][exclusion.Id] = (exclusion, version);
        ExcludedBlocks[station / Column.Width] = ExcludedBlocks.GetValueOrDefault(station / Column.Width) | 1UL << station;
        changed = true;
    }

    public bool IsExcluded(int station, string variable, long time)
    {
        foreach (var (exclusion, _) in Exclusions[station].Values)
        {
            if (exclusion.Active && time >= exclusion.From && time < exclusion.To && (exclusion.Variable ?? variable) == variable)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Null if nothing has changed since the last call.</summary>
    public byte[]? EncodeChanges()
    {
        if (!changed && savedNames == Count)
        {
            return null;
        }

        (changed, savedNames) = (false, Count);
        var writer = new ByteWriter();
        writer.Byte(Format);
        writer.Count(Count);
        foreach (var name in Names.Items)
        {
            writer.Text(name);
        }

        writer.Count(Records.Count);
        foreach (var (record, version) in Records.Values)
        {
            MetadataCodec.Write(writer, record);
            version.Write(writer);
        }

        writer.Count(Exclusions.Values.Sum(byId => byId.Count));
        foreach (var (exclusion, version) in Exclusions.Values.SelectMany(byId => byId.Values))
        {
            MetadataCodec.Write(writer, exclusion);
            version.Write(writer);
        }

        return writer.ToArray();
    }

    public void Decode(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        ByteReader.CheckFormat(reader.Byte(), Format, "table of stations");
        for (var left = reader.Count(); left > 0; left--)
        {
            Names.NumberOf(reader.Text());
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            Put(MetadataCodec.ReadStation(ref reader), ValueVersion.Read(ref reader));
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            Put(MetadataCodec.ReadExclusion(ref reader), ValueVersion.Read(ref reader));
        }

        (changed, savedNames) = (false, Count);
    }

    private void CountTags(StationRecord record, int change)
    {
        foreach (var tag in record.Tags.Keys)
        {
            if ((TagCounts[tag] = TagCounts.GetValueOrDefault(tag) + change) == 0)
            {
                TagCounts.Remove(tag);
            }
        }
    }
}
