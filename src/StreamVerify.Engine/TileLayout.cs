using System.Globalization;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine;

/// <summary>How stations and leads are divided among tiles: groups of stations by a stable hash × bands of leads.</summary>
public sealed class TileLayout
{
    /// <summary>From this number on, the store's tiles hold the state of services such as alerting, and belong to no layout.</summary>
    public const int FirstServiceTile = 1_000_000;

    /// <summary>Marks the copies of a station that hold repeated rows of a file of matched pairs. No name may contain it.</summary>
    internal const char CopyMark = '\u0001';

    private const string EntryKey = "layout";
    private readonly int[] edges;

    /// <param name="groups">The number of groups of stations.</param>
    /// <param name="leadEdges">The longest lead of each band but the last, in seconds.</param>
    public TileLayout(int groups, IEnumerable<int> leadEdges)
    {
        Groups = groups;
        edges = [.. leadEdges];
        Rulebook.Require(groups is >= 1 and <= 1024, "tiles.station_groups must be between 1 and 1024.");
        Rulebook.Require(
            edges.Length < 16 && Rulebook.IsAscending([.. edges.Select(edge => (double)edge)]),
            "tiles.lead_edges must rise from each edge to the next, and number at most 15.");
    }

    public static TileLayout Default { get; } = new(8, [24 * 3600, 72 * 3600, 168 * 3600]);

    public int Groups { get; }

    public IReadOnlyList<int> LeadEdges => edges;

    public int Bands => edges.Length + 1;

    public int Count => Groups * Bands;

    /// <summary>The layout of a store. An empty store takes <paramref name="wanted"/>, or the default.</summary>
    public static TileLayout Of(IStore store, TileLayout? wanted)
    {
        var stored = store.GetOrAddEntry(EntryKey, (wanted ?? Default).ToString());
        Rulebook.Require(
            wanted is null || wanted.ToString() == stored,
            $"The store's tile layout is {stored} but the configuration asks for {wanted}. Remove 'tiles', "
            + "or change the layout with backup and restore.");
        return Parse(stored);
    }

    /// <summary>The layout recorded among a store's entries, and the entries without it.</summary>
    public static TileLayout? TakeFrom(Dictionary<string, string> entries) =>
        entries.Remove(EntryKey, out var stored) ? Parse(stored) : null;

    /// <summary>FNV-1a over the name's UTF-16 units, mixed. Part of the stored format.</summary>
    public int GroupOf(string station)
    {
        var hash = 2166136261;
        foreach (var unit in station)
        {
            if (unit == CopyMark)
            {
                break;
            }

            hash = unchecked((hash ^ unit) * 16777619);
        }

        hash = unchecked((hash ^ (hash >> 16)) * 0x85ebca6b);
        return (int)((hash ^ (hash >> 13)) % (uint)Groups);
    }

    public int BandOf(int lead)
    {
        var band = 0;
        while (band < edges.Length && lead > edges[band])
        {
            band++;
        }

        return band;
    }

    public int TileAt(int group, int band) => group * Bands + band;

    /// <summary>Every band holds the observations and station records of its group; the first answers for them.</summary>
    public bool IsFirstBand(int tile) => tile % Bands == 0;

    public override string ToString() => $"{Groups}x[{string.Join(',', edges)}]";

    private static TileLayout Parse(string text)
    {
        var numbers = text.Split(['x', '[', ',', ']'], StringSplitOptions.RemoveEmptyEntries)
            .Select(n => int.Parse(n, CultureInfo.InvariantCulture))
            .ToArray();
        return new TileLayout(numbers[0], numbers[1..]);
    }
}
