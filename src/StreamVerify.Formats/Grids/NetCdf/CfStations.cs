using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>Reads CF's time series and profiles at stations: as arrays, as one station, or ragged.</summary>
internal sealed class CfStations(NetCdfFile file, GridOptions options, Selection selection, Delivery delivery, Action<string> warn)
{
    public static bool Recognises(NetCdfFile file) => Identifier(file) is not null
        && file.Variables.Where(CfAxes.IsLatitude).All(
            lat => lat.Dimensions.Length == 0 || lat.Dimensions.SequenceEqual(Identifier(file)!.Dimensions.Take(1)));

    public void Read(InputKind kind)
    {
        var identifier = Identifier(file)!;
        var names = file.Names(identifier);
        var along = identifier.Dimensions.Length > (identifier.Type == NetCdfType.Char ? 1 : 0) ? identifier.Dimensions[0] : null;
        var place = file.Variables.FindAll(v => v.IsNumeric && v.Dimensions.All(d => d == along));
        var elevation = place.Find(v => v.StandardName is "surface_altitude" or "altitude" || v.Name is "alt" or "altitude" or "elevation");
        for (var i = 0; i < names.Length; i++)
        {
            Dictionary<string, long> at = new() { [along?.Name ?? ""] = i };
            delivery.Send(file.Path, new StationRecord(names[i])
            {
                Lat = Value(place.Find(CfAxes.IsLatitude), at),
                Lon = Value(place.Find(CfAxes.IsLongitude), at),
                Elevation = Value(elevation, at),
            });
        }

        var owners = file.Variables.Find(v => v.Text("instance_dimension") is not null && v.Dimensions.Length == 1);
        var sizes = file.Variables.Find(v => v.Text("sample_dimension") is not null && v.Dimensions.SequenceEqual([along]));
        var total = 0.0;
        double[] ends = sizes is null ? [] : [.. file.Read(sizes).Select(size => (total += size) - 0.5)];
        var samples = owners?.Dimensions[0].Name ?? sizes?.Text("sample_dimension") ?? along?.Name;
        foreach (var data in kind == InputKind.Stations ? [] : CfAxes.Data(file).Except([.. place, owners]).OfType<NetCdfVariable>())
        {
            NetCdfDimension[] where = [.. data.Dimensions.Where(d => d.Name == samples)];
            var axes = new CfAxes(file, data, where, options, warn);
            if (!axes.HasTime || (samples is not null && where is []))
            {
                warn($"{file.Path}: {data.Name} is left out: it lacks the stations' dimension or a time coordinate.");
                continue;
            }

            Send(data, axes, kind == InputKind.Forecasts, index =>
            {
                var sample = samples is null ? 0 : index[samples];
                var station = owners is not null ? file.At(owners, index) : sizes is not null ? FirstAbove(ends, sample) : sample;
                return station >= 0 && station < names.Length ? names[(int)station] : "";
            });
        }
    }

    private static NetCdfVariable? Identifier(NetCdfFile file) =>
        file.Variables.Find(v => v.Text("cf_role") == "timeseries_id") ?? file.Find("station_id", "station_name", "station");

    // The ends lie between samples, so the search never finds one. Stations without samples repeat an end, and the first is the owner.
    private static int FirstAbove(double[] ends, long sample) => ~Array.BinarySearch(ends, (double)sample);

    private double? Value(NetCdfVariable? variable, Dictionary<string, long> index) =>
        variable is not null && file.At(variable, index) is var value && double.IsFinite(value) ? value : null;

    private void Send(NetCdfVariable data, CfAxes axes, bool isForecast, Func<Dictionary<string, long>, string> stationOf)
    {
        var fileMember = Selection.MemberOf(file.Path, options);
        Dictionary<(string Station, Parameter, int? Member), (long Start, long End, double Total)> totals = [];
        foreach (var index in NetCdfFile.Indices(data.Dimensions))
        {
            if (axes.At(index) is not var (parameter, issued, valid, period, member))
            {
                continue;
            }

            var (unit, factor) = parameter.UnitOf(data.Text("units"), options);
            var (station, value) = (stationOf(index), file.At(data, index) * factor);
            if (parameter.Statistic == Parameter.Sum)
            {
                // A total that starts where the one before it started includes it.
                var hasEarlier = totals.TryGetValue((station, parameter, member), out var before) && before.Start == valid - period
                    && before.End < valid;
                totals[(station, parameter, member)] = (valid - period, valid, period == 0 ? 0 : value);
                (period, value) = hasEarlier
                    ? ((int)(valid - before.End), value - before.Total)
                    : (period, period == 0 ? double.NaN : value);
                value = parameter.IsPrecipitation ? Amounts.Rain(value) : value;
            }

            if (!double.IsFinite(value) || selection.NameOf(parameter.Name(period), data.Name) is not { } name)
            {
                continue;
            }

            if (isForecast ? issued is null : member > 0)
            {
                throw new InvalidDataException(isForecast
                    ? "it does not say when the forecast was issued. Give the time with --grid-issued"
                    : "it holds members of an ensemble, which cannot be observations. Give it as forecasts");
            }

            var slot = isForecast && (fileMember ?? member) is { } number ? Slot.Member(number) : Slot.Value;
            delivery.Send(
                new Series(file.Path, name, unit, isForecast ? options.Model ?? Delivery.UnnamedModel : null),
                [station],
                issued,
                valid,
                [slot],
                [value]);
        }
    }
}
