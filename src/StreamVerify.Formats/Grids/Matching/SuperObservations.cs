using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.Matching;

/// <summary>The mean of the gauges in each grid box, to set against the box's forecast (Cherubini et al. 2002).</summary>
internal sealed class SuperObservations(Dictionary<string, string> boxOf) : IRecordSink
{
    public const int MaxReports = 20_000_000;
    private readonly Dictionary<(string Variable, long Time, string Station), (long Revision, double Value)> _reports = [];
    private readonly Dictionary<string, string?> _units = [];

    public static StationRecord StationAt(Grid grid, int point) =>
        new(grid.Place(point)) { Lat = grid.Mesh.Position(point).Lat, Lon = grid.Mesh.Position(point).Lon };

    /// <summary>Sends each box that holds gauges as a station with its observations, and returns the boxes.</summary>
    public static List<StationRecord> Send(Layer layer, Stencils gauges, GridOptions options, Delivery delivery)
    {
        var read = options.Gauges
            ?? throw new InputException($"{layer.Source}: --method superob needs the gauges' files as --observations.");
        List<StationRecord> boxes = [.. gauges.Stations.Zip(gauges.Points).GroupBy(gauge => gauge.Second, gauge => gauge.First.Elevation)
            .Select(box => StationAt(layer.Grid, box.Key) with { Elevation = box.Average() })];
        boxes.ForEach(box => delivery.Send(layer.Source, box));
        var collected = new SuperObservations(
            gauges.Names.Zip(gauges.Points).ToDictionary(gauge => gauge.First, gauge => layer.Grid.Place(gauge.Second)));
        read(collected);
        collected.SendMeans(layer.Source, delivery);
        return boxes;
    }

    public Refusal? Add(StationRecord station) => null;

    public Refusal? Add(in ValueBlock block)
    {
        if (block.Kind != RecordKind.Observation)
        {
            return null;
        }

        var unit = _units[block.Variable] = _units.GetValueOrDefault(block.Variable) ?? block.Unit;
        var conversion = default(UnitConversion);
        var isUsable = block.Unit is null || Units.TryConvert(block.Unit, unit!, out conversion);
        for (var i = 0; isUsable && i < block.Stations.Length; i++)
        {
            var (key, value) = ((block.Variable, block.Time, block.Stations[i]), block.Values[i * block.Slots.Length]);
            if (boxOf.ContainsKey(block.Stations[i]) && value != ValueBlock.NotSent
                && (!_reports.TryGetValue(key, out var earlier) || earlier.Revision <= block.Revision))
            {
                _reports[key] = (block.Revision, conversion.Apply(value));
            }
        }

        return _reports.Count <= MaxReports
            ? null
            : throw new InputException($"--method superob takes at most {MaxReports} reports. Give fewer at a time.");
    }

    private void SendMeans(string source, Delivery delivery)
    {
        foreach (var box in _reports.Where(report => double.IsFinite(report.Value.Value))
            .GroupBy(report => (report.Key.Variable, report.Key.Time, Box: boxOf[report.Key.Station]), report => report.Value.Value))
        {
            var unit = _units[box.Key.Variable];
            var mean = unit is not null && Units.Canonical(unit) == "deg"
                ? Winds.Direction(-box.Sum(from => double.SinPi(from / 180)), -box.Sum(from => double.CosPi(from / 180)))
                : box.Order().Average();
            delivery.Send(new Series(source, box.Key.Variable, unit, null), [box.Key.Box], null, box.Key.Time, [Slot.Value], [mean]);
        }
    }
}
