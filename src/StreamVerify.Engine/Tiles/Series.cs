using System.Runtime.InteropServices;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Tiles;

/// <summary>What a tile always keeps in memory about one series: where its records are, and its counts.</summary>
internal sealed class Series(int id, SeriesKey key, TileVariable variable)
{
    public int Id => id;

    public SeriesKey Key => key;

    public TileVariable Variable => variable;

    /// <summary>This is a series' twin, which counts only the values that retention has dropped.</summary>
    public bool IsArchived { get; init; }

    /// <summary>Days that have pages.</summary>
    public DaySet StoredDays { get; } = new();

    /// <summary>Days that have pairs, or usable observations, and so a record of day summaries.</summary>
    public DaySet ActiveDays { get; } = new();

    /// <summary>By block, the stations that have ever sent a value.</summary>
    public List<ulong> Stations { get; } = [];

    public int StationCount => Stations.Sum(Bits.Count);

    /// <summary>The slots that have ever been sent, by number, and how many values each has now.</summary>
    public Dictionary<int, long> SlotCounts { get; } = [];

    /// <summary>Cases by lead, observed or not.</summary>
    public Dictionary<int, long> LeadCounts { get; } = [];

    /// <summary>How many of the single values are labels.</summary>
    public long Labels { get; set; }

    public Ledger Ledger { get; } = new();

    /// <summary>The newest issue time that has ever been sent.</summary>
    public long NewestIssue { get; set; } = long.MinValue;

    /// <summary>The rules under which the counts and summaries were made. When it is not the current one, they are made again.</summary>
    public string Signature { get; set; } = "";

    /// <summary>The counts and summaries are out of date, and changes do not maintain them.</summary>
    public bool Stale { get; set; } = true;

    public SummaryPlan Plan { get; set; } = SummaryPlan.Running([]);

    public static void Count(Dictionary<int, long> counts, int key, long change) =>
        CollectionsMarshal.GetValueRefOrAddDefault(counts, key, out _) += change;

    public void NoteStation(int block, ulong bit)
    {
        while (Stations.Count <= block)
        {
            Stations.Add(0);
        }

        Stations[block] |= bit;
    }

    public void Write(ByteWriter writer)
    {
        writer.Text(Stale ? "" : Signature);
        writer.Signed(NewestIssue);
        writer.Signed(Labels);
        StoredDays.Write(writer);
        ActiveDays.Write(writer);
        Ledger.Write(writer);
        writer.Count(Stations.Count);
        Stations.ForEach(writer.Word);
        foreach (var counts in new[] { SlotCounts, LeadCounts })
        {
            writer.Count(counts.Count);
            foreach (var (number, count) in counts)
            {
                writer.Count(number);
                writer.Signed(count);
            }
        }
    }

    public void Read(ref ByteReader reader)
    {
        Signature = reader.Text();
        NewestIssue = reader.Signed();
        Labels = reader.Signed();
        StoredDays.Read(ref reader);
        ActiveDays.Read(ref reader);
        Ledger.Read(ref reader);
        for (var left = reader.Count(); left > 0; left--)
        {
            Stations.Add(reader.Word());
        }

        foreach (var counts in new[] { SlotCounts, LeadCounts })
        {
            for (var left = reader.Count(); left > 0; left--)
            {
                counts[reader.Count()] = reader.Signed();
            }
        }
    }
}
