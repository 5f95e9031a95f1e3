using StreamVerify.Engine.Tiles;

namespace StreamVerify.Engine.Scanning;

/// <summary>Sorts a tile's stations into the classes that a query's station keys tell apart.</summary>
internal sealed class StationClasses
{
    private readonly GroupColumn[] by;

    private StationClasses(TileState state, GroupColumn[] by)
    {
        this.by = by;
        var table = state.Stations;
        var bands = state.Rules.Settings.ElevationBands;
        if (!Array.Exists(by, column => column.By >= GroupBy.Station))
        {
            Keys.Add(new KeyPart[by.Length]);
            return;
        }

        var numbers = new Dictionary<KeyPart[], int>(GroupKeyComparer.Instance);
        OfStation = new int[table.Count];
        for (var station = 0; station < table.Count; station++)
        {
            var key = new KeyPart[by.Length];
            for (var i = 0; i < by.Length; i++)
            {
                key[i] = by[i].By switch
                {
                    GroupBy.Station => new KeyPart(0, table.NameOf(station)),
                    GroupBy.Tag when table.RecordOf(station)?.Tags.GetValueOrDefault(by[i].Name) is { } value => new KeyPart(0, value),
                    GroupBy.Elevation when table.RecordOf(station)?.Elevation is { } metres =>
                        Grouper.ClassPart(bands, bands.Count(edge => metres >= edge)),
                    GroupBy.Tag or GroupBy.Elevation => new KeyPart(double.MaxValue, ""),
                    _ => default,
                };
            }

            if (!numbers.TryGetValue(key, out OfStation[station]))
            {
                numbers[key] = OfStation[station] = Keys.Count;
                Keys.Add(key);
            }
        }
    }

    /// <summary>Null when all stations are one class.</summary>
    public int[]? OfStation { get; }

    /// <summary>Shared with the answers of many queries, so never to be changed.</summary>
    public List<KeyPart[]> Keys { get; } = [];

    /// <summary>The last sorting by station is kept until the stations change, as a dashboard asks the same again and again.</summary>
    public static StationClasses Of(TileState state, GroupColumn[] by)
    {
        if (state.Stations.Classes is { OfStation: { } stations } last && stations.Length == state.Stations.Count
            && last.by.AsSpan().SequenceEqual(by))
        {
            return last;
        }

        var classes = new StationClasses(state, by);
        state.Stations.Classes = classes.OfStation is null ? state.Stations.Classes : classes;
        return classes;
    }
}
