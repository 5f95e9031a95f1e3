using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.Geometry;

namespace StreamVerify.Formats.Grids.Matching;

/// <summary>Takes fields to stations, and offers the values to a sink.</summary>
internal sealed class StationMatcher(
    FieldCatalog catalog, GridOptions options, IReadOnlyList<StationRecord> stations, Delivery delivery, Action<string> warn)
{
    // K/m: the lapse rate of the standard atmosphere.
    private const double LapseRate = 0.0065;
    private const int StationsPerBlock = 20_000;
    private readonly Dictionary<Grid, Stencils> _stencils = [];
    private readonly Dictionary<Grid, double[]> _corrections = [];

    public void Send(Layer layer, bool isForecast)
    {
        if (isForecast && layer.Issued is null)
        {
            throw new InputException($"{layer.Source}: it does not say when the forecast was issued. Give the time with --grid-issued.");
        }

        if (!isForecast && layer.Member > 0)
        {
            throw new InputException(
                $"{layer.Source}: it holds members of an ensemble, which cannot be observations. Give it as forecasts.");
        }

        // An analysis is what happened at the station, however the forecast is matched.
        var method = isForecast || options.Method == MatchMethod.Bilinear ? options.Method : MatchMethod.Nearest;
        if (!_stencils.TryGetValue(layer.Grid, out var stencils))
        {
            _stencils[layer.Grid] = stencils = Place(layer, method);
        }

        if (method == MatchMethod.Probability && layer.Member is not null)
        {
            throw new InputException(
                $"{layer.Source}: --method probability is for single forecasts. An ensemble's members give probabilities already.");
        }

        var values = stencils.Points.Length == 0 ? [] : layer.Read(stencils.Points);
        if (options.HeightCorrection
            && layer.Parameter is { Stem: "t" or "mx2t" or "mn2t" or "tmax" or "tmin", Level: "2m", Product: "" or "_ensmean" })
        {
            var scale = Units.TryConvert("K", layer.Unit ?? "K", out var conversion) ? conversion.ApplyToDifference(1) : 1;
            values = [.. values.Zip(Corrections(layer, stencils), (value, correction) => value + (scale * correction))];
        }

        Slot[] slots = method == MatchMethod.Probability ? [.. options.Events.Select(Slot.Probability)]
            : isForecast && layer.Member is { } member ? [Slot.Member(member)] : [Slot.Value];
        for (var first = 0; first < stencils.Names.Length; first += StationsPerBlock)
        {
            var count = Math.Min(StationsPerBlock, stencils.Names.Length - first);
            var matched = new double[count * slots.Length];
            for (var i = 0; i < matched.Length; i++)
            {
                var part = stencils[first + (i / slots.Length)];
                matched[i] = Reduce(
                    values.AsSpan(part), stencils.Weights.AsSpan(part), method, slots[i % slots.Length], layer.Parameter.Stem == "wd");
            }

            var series = new Series(layer.Source, layer.Name, layer.Unit, isForecast ? layer.Model ?? Delivery.UnnamedModel : null);
            delivery.Send(series, stencils.Names.AsSpan(first, count), layer.Issued, layer.Valid, slots, matched);
        }
    }

    private static double Reduce(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, MatchMethod method, Slot slot, bool isDirection)
    {
        var (sum, east, north, largest, events) = (0.0, 0.0, 0.0, double.NegativeInfinity, 0);
        for (var i = 0; i < values.Length; i++)
        {
            (sum, largest) = (sum + (weights[i] * values[i]), Math.Max(largest, values[i]));
            events += method == MatchMethod.Probability && Occurs(slot, values[i]) ? 1 : 0;
            if (isDirection)
            {
                (east, north) =
                    (east - (weights[i] * Math.Sin(values[i] * Sphere.Degree)), north - (weights[i] * Math.Cos(values[i] * Sphere.Degree)));
            }
        }

        return !double.IsFinite(sum) ? ValueBlock.Null
            : method == MatchMethod.Probability ? (double)events / values.Length
            : isDirection && values.Length > 1 ? Winds.Direction(east, north)
            : method == MatchMethod.Max ? largest : sum;
    }

    // At the default resolution, as scores compare values with thresholds.
    private static bool Occurs(Slot slot, double value) => Math.Round(value - slot.Number, 6) is var excess && slot.Comparison switch
    {
        ThresholdComparison.AtLeast => excess >= 0,
        ThresholdComparison.Above => excess > 0,
        ThresholdComparison.AtMost => excess <= 0,
        _ => excess < 0,
    };

    private static string Some(List<string> names) => string.Join(", ", names.Take(8)) + (names.Count > 8 ? ", ..." : "");

    private Stencils Place(Layer layer, MatchMethod method)
    {
        var grid = layer.Grid;
        List<StationRecord> placed =
        [
            .. stations.Where(s => s is { Lat: not null, Lon: not null }).Reverse().DistinctBy(s => s.Station).Reverse(),
        ];
        if (stations.Select(s => s.Station).Except(placed.Select(s => s.Station)).ToList() is [_, ..] unplaced)
        {
            warn($"{unplaced.Count} stations have no position, and get no values from grids: {Some(unplaced)}.");
        }

        if (placed.Count == 0)
        {
            var stride = options.PointStride ?? throw new InputException(
                $"{layer.Source}: a grid needs stations with positions. Give them with --stations (station,lat,lon), "
                + "or use its own points with --grid-points.");
            var width = grid.Columns == 0 ? grid.Mesh.Count : grid.Columns;
            placed = [.. Enumerable.Range(0, grid.Mesh.Count).Where(point => point % width % stride == 0 && point / width % stride == 0)
                .Select(point => SuperObservations.StationAt(grid, point)).DistinctBy(station => station.Station)];
            placed.ForEach(station => delivery.Send(layer.Source, station));
        }

        var stencils = new Stencils(grid, placed, options with { Method = method });
        if (stencils.Outside.Count > 0)
        {
            var edge = method is MatchMethod.Mean or MatchMethod.Max or MatchMethod.Probability
                ? ", or too near its edge for the window,"
                : "";
            warn(
                $"{layer.Source}: {stencils.Outside.Count} of {placed.Count} stations lie outside the grid{edge} and get no values: "
                + $"{Some(stencils.Outside)}.");
        }

        return method == MatchMethod.Superob
            ? new Stencils(grid, SuperObservations.Send(layer, stencils, options, delivery), options)
            : stencils;
    }

    private double[] Corrections(Layer layer, Stencils stencils)
    {
        if (_corrections.TryGetValue(layer.Grid, out var known))
        {
            return known;
        }

        var orography = (options.Orography is { } file ? new FieldCatalog([file], new GridOptions { Issued = 0 }, warn) : catalog)
            .Orography(layer.Grid)
            ?? throw new InputException(
                $"{layer.Source}: the height correction needs the model's ground height on this grid ({layer.Grid}). "
                + "Name its file with --grid-orography.");
        var corrections = orography(stencils.Points);
        for (var i = 0; i < stencils.Stations.Count; i++)
        {
            foreach (ref var height in corrections.AsSpan(stencils[i]))
            {
                height = LapseRate * (height - (stencils.Stations[i].Elevation ?? double.NaN));
            }
        }

        if (stencils.Stations.Where(s => s.Elevation is null).Select(s => s.Station).ToList() is [_, ..] unknown)
        {
            warn($"{unknown.Count} stations have no elevation, and get no corrected temperature: {Some(unknown)}.");
        }

        return _corrections[layer.Grid] = corrections;
    }
}
