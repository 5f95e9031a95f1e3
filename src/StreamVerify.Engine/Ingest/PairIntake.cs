using StreamVerify.Contracts;

namespace StreamVerify.Engine.Ingest;

/// <summary>
/// Takes matched pairs row for row. A row that repeats a forecast's identity, or disagrees with an earlier row about the
/// observation, goes to a copy of its station, which queries see under the station's own name.
/// </summary>
public sealed class PairIntake(IRecordSink target, Intake checker) : IPairSink
{
    private readonly Dictionary<(string Model, string Variable, Slot Slot), int> kinds = [];
    private readonly Dictionary<(string Station, string Variable, long Time), List<Copy>> reports = [];

    public Refusal? Add(in ValueBlock forecast, in ValueBlock observation)
    {
        if ((checker.Check(observation) ?? checker.Check(forecast)) is { } refusal)
        {
            return refusal;
        }

        var station = forecast.Stations[0];
        var place = (station, observation.Variable, observation.Time);
        if (!reports.TryGetValue(place, out var copies))
        {
            reports[place] = copies = [];
        }

        var kind = (forecast.Model!, forecast.Variable, forecast.Slots[0]);
        kinds.TryAdd(kind, kinds.Count);
        var identity = (long)kinds[kind] << 32 | (uint)forecast.Leads[0];
        var label = observation.Labels.IsEmpty ? null : observation.Labels[0];
        var report = (label is null ? observation.Values[0] : 0, label, observation.Unit);
        var copy = copies.Find(candidate => candidate.Report == report && !candidate.Forecasts.Contains(identity));
        if (copy is null)
        {
            copies.Add(copy = new Copy(copies.Count == 0 ? station : $"{station}{TileLayout.CopyMark}{copies.Count}", report));
            target.Add(observation with { Stations = [copy.Station] });
        }

        copy.Forecasts.Add(identity);
        return target.Add(forecast with { Stations = [copy.Station] });
    }

    private sealed record Copy(string Station, (double Value, string? Label, string? Unit) Report)
    {
        public HashSet<long> Forecasts { get; } = [];
    }
}
