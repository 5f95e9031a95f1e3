using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Grids.Tests;

internal sealed record Reading(string Variable, string Station, long Time, double Hours, Slot Slot, double Value, string? Unit);

/// <summary>Everything that a reader gave.</summary>
internal sealed class Collected : IRecordSink, IPairSink
{
    public List<Reading> Values { get; } = [];

    public List<double> Errors { get; } = [];

    public List<StationRecord> Stations { get; } = [];

    public List<string> Warnings { get; } = [];

    public static StationRecord[] At(params (double Lat, double Lon)[] places) =>
        [.. places.Select((place, i) => new StationRecord($"{i}") { Lat = place.Lat, Lon = place.Lon })];

    public static Collected Read(string[] paths, StationRecord[] stations, GridOptions? options = null, InputKind kind = InputKind.Forecasts)
    {
        var read = new Collected();
        GridFiles.Read(paths, kind, options ?? new GridOptions(), stations, read, row => read.Warnings.Add(row.ToString()), read.Warnings.Add);
        return read;
    }

    public double[] Of(string variable) => [.. Values.Where(value => value.Variable == variable).Select(value => Math.Round(value.Value, 6))];

    public Refusal? Add(in ValueBlock block)
    {
        for (var i = 0; i < block.Values.Length; i++)
        {
            var (station, slot) = Math.DivRem(i, block.Slots.Length);
            Values.Add(
                new Reading(
                    block.Variable,
                    block.Stations[station],
                    block.Time,
                    block.Leads[0] / 3600.0,
                    block.Slots[slot],
                    block.Values[i],
                    block.Unit));
        }

        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        Stations.Add(station);
        return null;
    }

    public Refusal? Add(in ValueBlock forecast, in ValueBlock observation)
    {
        if (forecast.Slots[0] == Slot.Value)
        {
            Errors.Add(forecast.Values[0] - observation.Values[0]);
        }

        return Values.Count < 1000 ? Add(forecast) : null;
    }
}
