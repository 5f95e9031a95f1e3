using StreamVerify.Contracts;

namespace StreamVerify.Cli.Input;

/// <summary>
/// Sends matched pairs as forecasts and observations. A server keeps one value for each identity, so this counts rows that disagree.
/// </summary>
internal sealed class PairSplitter(IRecordSink sink) : IPairSink
{
    private readonly Recent<(string Station, string Variable, long Time), (double, string?, string?, long)> observations = new();
    private readonly Recent<(string Station, string Variable, long Time, string? Model, int Lead, Slot Slot), double> forecasts = new();
    private (long Count, string? First) disagreeing;
    private (long Count, string? First) repeated;

    public Refusal? Add(in ValueBlock forecast, in ValueBlock observation)
    {
        if (sink.Add(forecast) is { } refusal)
        {
            return refusal;
        }

        var place = (Station: observation.Stations[0], observation.Variable, observation.Time);
        if (forecasts.Swap(
            (place.Station, place.Variable, place.Time, forecast.Model, forecast.Leads[0], forecast.Slots[0]), forecast.Values[0], out _))
        {
            repeated = (repeated.Count + 1, repeated.First ?? Describe(place));
        }

        var label = observation.Labels.IsEmpty ? null : observation.Labels[0];
        var report = (label is null ? observation.Values[0] : 0, label, observation.Unit, observation.Revision);
        if (observations.Swap(place, report, out var earlier))
        {
            if (earlier == report)
            {
                return null;
            }

            disagreeing = (disagreeing.Count + 1, disagreeing.First ?? Describe(place));
        }

        return sink.Add(observation);
    }

    public void Finish(InputReport report)
    {
        const string Effect = "The server keeps the last, so its scores can differ from those of 'streamverify score', which counts every row.";
        if (disagreeing.Count > 0)
        {
            report.Warn($"{disagreeing.Count} pairs disagree with an earlier one about what was observed, first for {disagreeing.First}. {Effect}");
        }

        if (repeated.Count > 0)
        {
            report.Warn($"{repeated.Count} pairs have the model, station and times of an earlier one, first for {repeated.First}. {Effect}");
        }
    }

    private static string Describe((string Station, string Variable, long Time) place) =>
        $"{place.Variable} at {place.Station}, {Times.Format(place.Time)}";

    /// <summary>Remembers at least the last 200,000 keys, and at most twice that.</summary>
    private sealed class Recent<TKey, TValue>
        where TKey : notnull
        where TValue : struct
    {
        private const int Generation = 200_000;

        private Dictionary<TKey, TValue> young = [];
        private Dictionary<TKey, TValue> old = [];

        public bool Swap(TKey key, TValue value, out TValue earlier)
        {
            var isKnown = young.TryGetValue(key, out earlier) || old.TryGetValue(key, out earlier);
            if (young.Count == Generation)
            {
                (young, old) = (old, young);
                young.Clear();
            }

            young[key] = value;
            return isKnown;
        }
    }
}
