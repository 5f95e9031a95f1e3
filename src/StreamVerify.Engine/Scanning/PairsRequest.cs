using StreamVerify.Contracts;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>One forecast value and its observation. Each side is a number or a label.</summary>
public sealed record MatchedPair(
    string Station, long Time, int Lead, Slot Slot, double? Forecast, string? ForecastLabel, double? Observation, string? ObservationLabel);

/// <summary>Asks for the pairs of one model and variable. The caller keeps the range of days short.</summary>
public sealed record PairsRequest : TileRequest<MatchedPair[]>
{
    public required Selection Selection { get; init; }

    public required SeriesQuery Series { get; init; }

    /// <summary>A pair per member, in place of one with the members' mean.</summary>
    public bool Members { get; init; }

    internal override MatchedPair[] AnswerFrom(TileState state)
    {
        var pairs = new List<MatchedPair>();
        var scan = new CaseScan(state, Selection, Selection.StationMasks(state.Stations), Series);
        var resolution = Series.Request.Resolution;
        var (forecast, observation) = (scan.Pair.Forecast, scan.Pair.Observation);
        foreach (var (slice, stations) in scan.DaysFrom(int.MinValue).SelectMany(scan.Slices))
        {
            foreach (var station in new Bits(stations))
            {
                scan.Load(slice, station);
                var observed = observation.Wind?.Direction ?? (observation.Value is { } ticks ? resolution.ToValue(ticks) : null);
                var single = forecast.Wind?.Direction
                    ?? ((Members ? forecast.Value : forecast.Point()) is { } central ? resolution.ToValue(central) : null);
                var pair = new MatchedPair(
                    state.Stations.NameOf(slice.Page.Block * Column.Width + station), slice.Time, slice.Lead, Slot.Value,
                    single, forecast.Label, observed, observed is null ? observation.Label : null);
                if (single is not null || forecast.Label is not null)
                {
                    pairs.Add(pair);
                }

                foreach (var column in slice.Columns)
                {
                    if (Bits.Has(column.Present, station) && Describe(state, column, station, resolution) is var (slot, value))
                    {
                        pairs.Add(pair with { Slot = slot, Forecast = value, ForecastLabel = null });
                    }
                }
            }
        }

        return [.. pairs];
    }

    private (Slot, double)? Describe(TileState state, Column column, int station, Resolution resolution)
    {
        var (key, value) = (state.Slots[column.Slot], column[station]);
        return key.Kind switch
        {
            SlotKind.Member when Members => (Slot.Member((int)key.Number), resolution.ToValue(value)),
            SlotKind.Probability =>
                (Slot.Probability(new Threshold((ThresholdComparison)key.Comparison, resolution.ToValue(key.Number))), (double)value / Probability.One),
            SlotKind.Category => (Slot.Category(key.Label!), (double)value / Probability.One),
            SlotKind.Quantile => (Slot.Quantile((double)key.Number / Probability.One), resolution.ToValue(value)),
            _ => null,
        };
    }
}
