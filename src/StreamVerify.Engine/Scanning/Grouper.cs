using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>
/// Finds the sample that a case belongs to. A row holds the samples of all station classes for one lead, time and value class.
/// </summary>
internal sealed class Grouper(GroupColumn[] by, StationClasses stations, SeriesQuery query)
{
    public const int MaxGroups = 500_000;

    private static readonly string[] Seasons = ["DJF", "MAM", "JJA", "SON"];
    private readonly Dictionary<KeyPart[], Dictionary<int, Sample>> rows = new(GroupKeyComparer.Instance);
    private readonly double[] edges = Array.ConvertAll(query.Request.Edges, query.Request.Resolution.ToValue);
    private readonly KeyPart[] probe = new KeyPart[by.Length];
    private Dictionary<int, Sample> row = null!;
    private (int Class, Sample? Sample) last;
    private (long Time, int Lead) place;
    private int groups;

    public bool ByValue { get; } = Array.Exists(by, column => column.By is GroupBy.ObservedClass or GroupBy.ForecastClass);

    public bool PoolsStations => stations.OfStation is null;

    public static KeyPart ClassPart(IReadOnlyList<double> edges, int index) => new(
        index,
        edges.Count == 0 ? "all"
        : index == 0 ? FormattableString.Invariant($"<{edges[0]:R}")
        : index == edges.Count ? FormattableString.Invariant($">={edges[^1]:R}")
        : FormattableString.Invariant($"[{edges[index - 1]:R} {edges[index]:R})"));

    public static QueryException TooManyGroups() => new($"The query has more than {MaxGroups} groups. Filter it, or group by fewer keys.");

    public void MoveTo(long time, int lead)
    {
        place = (time, lead);
        if (!ByValue)
        {
            FindRow(null);
        }
    }

    /// <summary>For a query by class of value: moves to the case's row.</summary>
    public void MoveTo(Case pair) => FindRow(pair);

    public Sample For(int station)
    {
        var index = stations.OfStation?[station] ?? 0;
        if (last.Sample is null || last.Class != index)
        {
            if (!row.TryGetValue(index, out var sample))
            {
                row[index] = sample = ++groups <= MaxGroups ? new Sample(query.Request, query.Plan()) : throw TooManyGroups();
            }

            last = (index, sample);
        }

        return last.Sample;
    }

    public IEnumerable<(KeyPart[] Key, Sample Sample)> Groups()
    {
        var onlyStations = Array.TrueForAll(by, column => column.By >= GroupBy.Station);
        foreach (var (rowKey, samples) in rows)
        {
            var shown = rowKey.Select((part, i) => Show(by[i].By, part)).ToArray();
            foreach (var (index, sample) in samples)
            {
                yield return (onlyStations ? stations.Keys[index] : KeyOf(shown, stations.Keys[index]), sample);
            }
        }
    }

    private KeyPart[] KeyOf(KeyPart[] rowKey, KeyPart[] stationKey)
    {
        var key = new KeyPart[by.Length];
        for (var i = 0; i < key.Length; i++)
        {
            key[i] = by[i].By >= GroupBy.Station ? stationKey[i] : rowKey[i];
        }

        return key;
    }

    private void FindRow(Case? pair)
    {
        var (time, lead) = place;
        for (var i = 0; i < by.Length; i++)
        {
            probe[i] = by[i].By switch
            {
                GroupBy.Lead => new KeyPart(Leads.ToHours(lead), null),
                GroupBy.Day => new KeyPart(Days.Of(time), null),
                GroupBy.Month => new KeyPart(Days.Of(time) - Days.Date(Days.Of(time)).Day + 1, null),
                GroupBy.Year => new KeyPart(Days.Date(Days.Of(time)).Year, null),
                GroupBy.CalendarMonth => new KeyPart(Days.Date(Days.Of(time)).Month, null),
                GroupBy.Season => new KeyPart(Days.Date(Days.Of(time)).Month % 12 / 3, null),
                GroupBy.Hour => new KeyPart(Days.SecondOf(time) / 3600, null),
                GroupBy.Cycle => new KeyPart(Days.SecondOf(time - lead) / 3600, null),
                GroupBy.Time => new KeyPart(time, null),
                GroupBy.Issued => new KeyPart(time - lead, null),
                GroupBy.ObservedClass => ClassOf(pair!.Observation.Value, pair.Observation.Label),
                GroupBy.ForecastClass => ClassOf(pair!.Forecast.Point(), pair.Forecast.Label),
                _ => default,
            };
        }

        if (!rows.TryGetValue(probe, out row!))
        {
            rows[[.. probe]] = row = new(rows.Count == 0 ? stations.Keys.Count : 0);
        }

        last = default;
    }

    private KeyPart ClassOf(long? value, string? label) =>
        value is { } ticks
            ? new KeyPart(VariableRules.ClassOf(query.Request.Edges, ticks), null)
            : new KeyPart(double.MaxValue, label ?? "");

    private KeyPart Show(GroupBy key, KeyPart part) => key switch
    {
        GroupBy.Day => part with { Text = Days.Date((int)part.Number).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) },
        GroupBy.Month => part with { Text = Days.Date((int)part.Number).ToString("yyyy-MM", CultureInfo.InvariantCulture) },
        GroupBy.Season => part with { Text = Seasons[(int)part.Number] },
        GroupBy.Time or GroupBy.Issued => part with { Text = Times.Format((long)part.Number) },
        GroupBy.ObservedClass or GroupBy.ForecastClass when part.Text is null => ClassPart(edges, (int)part.Number),
        _ => part,
    };
}
