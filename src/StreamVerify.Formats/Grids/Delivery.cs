using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids;

/// <summary>What a set of values has in common. Observations have no model.</summary>
internal readonly record struct Series(string Source, string Variable, string? Unit, string? Model);

/// <summary>Checks values from binary files as a decoder checks records, offers them to a sink, and keeps count.</summary>
internal sealed class Delivery(IRecordSink sink, Action<RowRejection> reject)
{
    public const string UnnamedModel = "model";
    private long _accepted, _rejected, _records;

    public ReadResult Result => new(_accepted, _rejected, new Dictionary<string, long>());

    public static Refusal? Check(Series series, ReadOnlySpan<string> stations, long issued, long valid, ReadOnlySpan<Slot> slots)
    {
        foreach (var name in (ReadOnlySpan<string>)[series.Variable, series.Model ?? UnnamedModel, series.Unit ?? "1", .. stations])
        {
            if (!IsName(name))
            {
                return BadName(name);
            }
        }

        return Math.Min(issued, valid) < RecordLimits.EarliestTime || Math.Max(issued, valid) >= RecordLimits.LatestTime
                ? new Refusal(RefusalCodes.BadTime, $"{series.Variable} has a time outside the years 1800 to 2199")
            : valid - issued is < 0 or > RecordLimits.LongestLead
                ? new Refusal(RefusalCodes.BadLead, $"{series.Variable} is valid before it was issued, or more than ten years after")
            : slots[^1] is { Kind: SlotKind.Member, Number: < 0 or >= RecordLimits.Members }
                ? new Refusal(RefusalCodes.TooLarge, $"members are numbered 0 to {RecordLimits.Members - 1}, not {slots[^1].Number}")
            : null;
    }

    public static ValueBlock Block(
        Series series, ReadOnlySpan<string> stations, long time, ReadOnlySpan<int> lead, ReadOnlySpan<Slot> slots,
        ReadOnlySpan<double> values) => new()
        {
            Kind = series.Model is null ? RecordKind.Observation : RecordKind.Forecast,
            Model = series.Model,
            Variable = series.Variable,
            Unit = series.Unit,
            Stations = stations,
            Time = time,
            Leads = lead,
            Slots = slots,
            Values = values,
        };

    public void Send(
        Series series, ReadOnlySpan<string> stations, long? issued, long valid, ReadOnlySpan<Slot> slots, ReadOnlySpan<double> values)
    {
        var time = series.Model is null ? valid : issued!.Value;
        var refusal = Check(series, stations, time, valid, slots)
            ?? sink.Add(Block(series, stations, time, [(int)(valid - time)], slots, values));
        if (refusal is null || stations.Length == 1)
        {
            Count(
                series.Source,
                refusal is null ? null : refusal with { Reason = $"{series.Variable} at {stations[0]}: {refusal.Reason}" },
                stations.Length);
            return;
        }

        // A sink refuses a block whole, and one station's value must not cost the others theirs.
        for (var i = 0; i < stations.Length; i++)
        {
            Send(series, stations.Slice(i, 1), issued, valid, slots, values.Slice(i * slots.Length, slots.Length));
        }
    }

    public void Send(string source, StationRecord station)
    {
        var refusal = !IsName(station.Station) ? BadName(station.Station)
            : station.Lat is < -90 or > 90 || station.Lon is < -360 or > 360
                ? new Refusal(RefusalCodes.OutOfRange, $"station {station.Station} lies off the globe, at {station.Lat}, {station.Lon}")
            : sink.Add(station with { Lon = station.Lon > 180 ? station.Lon - 360 : station.Lon });
        if (refusal is not null)
        {
            Count(source, refusal);
        }
    }

    public void Count(string source, Refusal? refusal, int values = 1)
    {
        _records++;
        if (refusal is null)
        {
            _accepted += values;
            return;
        }

        _rejected += values;
        reject(new RowRejection(source, _records, refusal));
    }

    private static bool IsName(string name) =>
        name.Length is > 0 and <= RecordLimits.NameLength && !name.AsSpan().ContainsAnyInRange('\0', '\x1f');

    private static Refusal BadName(string name) =>
        new(RefusalCodes.BadName, $"the name {Quoting.Quote(name)} must have 1 to {RecordLimits.NameLength} printable characters");
}
