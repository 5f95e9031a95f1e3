using System.Globalization;
using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>What a value of a variable is, and when.</summary>
internal readonly record struct CfMeaning(Parameter Parameter, long? Issued, long Valid, int Period, int? Member);

/// <summary>The coordinates of one data variable other than its place: times, member and level.</summary>
internal sealed partial class CfAxes
{
    private const string Reference = "forecast_reference_time";
    private readonly NetCdfFile _file;
    private readonly GridOptions _options;
    private readonly NetCdfVariable? _valid, _issued, _lead, _member, _bounds;
    private readonly CfTime _validUnit, _issuedUnit, _leadUnit;
    private readonly List<NetCdfVariable> _levels;
    private readonly NetCdfDimension[] _unexplained;
    private readonly string _name, _statistic, _statedLevel;
    private readonly bool _isRunTotal;

    /// <param name="file">The file.</param>
    /// <param name="data">The variable.</param>
    /// <param name="place">The dimensions that say where a value is.</param>
    /// <param name="options">What the file does not say.</param>
    /// <param name="warn">Told of precipitation without a period.</param>
    public CfAxes(NetCdfFile file, NetCdfVariable data, NetCdfDimension[] place, GridOptions options, Action<string> warn)
    {
        (_file, _options) = (file, options);
        var listed = (data.Text("coordinates") ?? "").Split(' ');
        var usable = file.Variables.FindAll(v => v.IsNumeric && v != data && v.Dimensions.All(data.Dimensions.Contains));
        var own = usable.FindAll(v => listed.Contains(v.Name) || (v.Dimensions is [var only] && only.Name == v.Name));
        _issued = own.Concat(usable).FirstOrDefault(v => CfTime.IsTime(v) && IsReference(v));
        _valid = own.Concat(usable.Where(v => v.Name == "time" || v.StandardName == "time"))
            .FirstOrDefault(v => CfTime.IsTime(v) && !IsReference(v));
        _lead = own.Concat(usable).FirstOrDefault(v => IsLead(v) && CfTime.SecondsIn(v.Text("units")) is not null);
        _member = own.Find(v => v.StandardName == "realization" || IsMember(v.Name));
        _member = _member?.Dimensions.Length == 0 && data.Text("GRIB_dataType") is not (null or "pf" or "cf") ? null : _member;
        _levels = own.FindAll(v => IsVertical(v) && !v.Dimensions.All(place.Contains) || (v.Dimensions.Length == 0 && IsVertical(v)));
        (_validUnit, _issuedUnit) = (_valid is null ? default : CfTime.Of(_valid), _issued is null ? default : CfTime.Of(_issued));
        _leadUnit = new CfTime(CfTime.SecondsIn(_lead?.Text("units")) ?? 0, 0);
        _bounds = file.Find(_valid?.Text("bounds")) is { Dimensions: [.., { Length: 2 }] } bounds ? bounds : null;
        var explained = _levels.Concat([_valid, _issued, _lead, _member]).SelectMany(v => v?.Dimensions ?? []).Concat(place);
        _unexplained = [.. data.Dimensions.Except(explained).Where(dimension => dimension.Length > 1)];

        _name = !Parameter.IsUsual(data.Name) && data.StandardName is { } standard && Parameter.IsUsual(standard)
            && file.Variables.Count(v => v.StandardName == standard) == 1 ? standard : data.Name;
        _statedLevel = StatedLevel().Match(data.Text("level") ?? "") is { Success: true } level
            ? level.Groups[1].Value + (level.Groups[2].Value == "mb" ? "" : "m") : "";
        _statistic = CellMethod().Match(data.Text("cell_methods") ?? "").Groups[1].Value.Replace("imum", "", StringComparison.Ordinal);
        _statistic = _statistic == "" && _bounds is not null && Parameter.Of(_name, "").IsPrecipitation ? Parameter.Sum : _statistic;
        if (Parameter.Of(_name, "").IsPrecipitation && _bounds is null)
        {
            _isRunTotal = options.AmountsCover == 0
                || (options.AmountsCover is null && data.Name.EndsWith("_acc", StringComparison.Ordinal));
            _statistic = _isRunTotal || options.AmountsCover > 0 ? Parameter.Sum : "";
            if (_statistic == "")
            {
                warn(
                    $"{file.Path}: {data.Name} does not say what period it covers. Say it with --grid-amounts: "
                    + "a period such as 1h, or run.");
            }
        }
    }

    public bool HasTime => _valid is not null || _issued is not null;

    public static bool HasIssueTime(NetCdfFile file, GridOptions options) =>
        options.Issued is not null || file.Variables.Exists(v => IsReference(v) || IsLead(v) || v.Number("reference_time") is not null);

    /// <summary>The variables that hold values, not coordinates or their bounds.</summary>
    public static IEnumerable<NetCdfVariable> Data(NetCdfFile file)
    {
        string[] roles = ["coordinates", "bounds", "ancillary_variables"];
        var auxiliary = file.Variables.SelectMany(v => roles.SelectMany(role => (v.Text(role) ?? "").Split(' '))).ToHashSet();
        return file.Variables.Where(v => v.IsNumeric && !auxiliary.Contains(v.Name) && v.Dimensions.All(d => d.Name != v.Name)
            && !CfTime.IsTime(v) && !IsLead(v) && !IsLatitude(v) && !IsLongitude(v));
    }

    public static bool IsLatitude(NetCdfVariable v) => v.IsNumeric
        && (v.StandardName == "latitude" || v.Text("units") is "degrees_north" or "degree_north" or "degrees_N"
            || v.Name is "lat" or "latitude");

    public static bool IsLongitude(NetCdfVariable v) => v.IsNumeric
        && (v.StandardName == "longitude" || v.Text("units") is "degrees_east" or "degree_east" or "degrees_E"
            || v.Name is "lon" or "longitude");

    /// <summary>Null where a coordinate is missing, as in the padding of a short series.</summary>
    public CfMeaning? At(Dictionary<string, long> index)
    {
        var lead = _lead is null ? null : _leadUnit.At(_file.At(_lead, index));
        var issued = _issued is null ? null : _issuedUnit.At(_file.At(_issued, index));
        if ((_valid is not null ? _validUnit.At(_file.At(_valid, index)) : _issued is not null ? issued + (lead ?? 0) : _options.Issued)
            is not { } valid)
        {
            return null;
        }

        // wgrib2 notes the run in an attribute; its type 0 says that the file has several.
        var noted = _valid?.Number("reference_time_type") is 0 ? null : new CfTime(1, 0).At(_valid?.Number("reference_time") ?? double.NaN);
        issued ??= (valid - lead) ?? noted ?? _options.Issued;
        long period = 0;
        if (_bounds is not null && _statistic != "")
        {
            var (from, to) = (Bound(index, 0), Bound(index, 1));
            (valid, period) = (Math.Max(from, to), Math.Abs(to - from));
        }
        else if (_statistic == Parameter.Sum)
        {
            period = !_isRunTotal ? _options.AmountsCover ?? 0
                : (valid - issued)
                    ?? throw new InvalidDataException("its totals need the time at which the run began. Give it with --grid-issued");
        }

        var members = Array.Find(_unexplained, dimension => IsMember(dimension.Name));
        var level = _levels.Count == 0 ? _statedLevel : string.Concat(_levels.Select(v => Level(v, _file.At(v, index))));
        var others = string.Concat(_unexplained.Where(d => d != members).Select(d => $"_{d.Name}{Coordinate(d, index)}"));
        var isSpan = period > 0 || _isRunTotal || (_bounds is not null && _statistic == Parameter.Sum);
        var parameter = Parameter.Of(_name, level) with { Statistic = isSpan ? _statistic : "", Product = others };

        // A name such as t2m implies a level, but the coordinate has the last word when it varies.
        parameter = _levels.Exists(v => v.Dimensions.Any(d => d.Length > 1)) ? parameter with { Level = level } : parameter;
        var member = _member is not null ? (int)_file.At(_member, index) : members is not null ? (int?)index[members.Name] : null;
        return period is >= 0 and <= RecordLimits.LongestLead ? new CfMeaning(parameter, issued, valid, (int)period, member)
            : throw new InvalidDataException($"a period of {_name} is negative or above ten years");
    }

    private static bool IsReference(NetCdfVariable v) => v.StandardName == Reference || v.Name is Reference or "reftime";

    private static bool IsLead(NetCdfVariable v) =>
        v.StandardName == "forecast_period" || v.Name is "step" or "leadtime" or "lead_time" or "forecast_period";

    private static bool IsMember(string name) => name is "realization" or "ensemble_member" or "member" or "number" or "ens";

    private static bool IsVertical(NetCdfVariable v) =>
        v.Text("axis") == "Z" || v.Text("positive") is not null || v.StandardName == "height" || Units.TryConvert(Unit(v), "hPa", out _);

    private static string Unit(NetCdfVariable v) => v.Text("units") ?? "";

    private static string Level(NetCdfVariable v, double value) =>
        Units.TryConvert(Unit(v), "hPa", out var pressure) ? Parameter.Number(pressure.Apply(value))
        : Units.TryConvert(Unit(v), "m", out var height) && v.Text("positive") != "down" && v.StandardName != "altitude"
            ? Parameter.Height(height.Apply(value))
        : $"_{v.Name}{Parameter.Number(value)}";

    [GeneratedRegex("^([0-9.]+) (mb|m above ground)$")]
    private static partial Regex StatedLevel();

    [GeneratedRegex(@"time\w*: *(sum|mean|maximum|minimum)")]
    private static partial Regex CellMethod();

    private string Coordinate(NetCdfDimension dimension, Dictionary<string, long> index) =>
        _file.Find(dimension.Name) is { IsNumeric: true } values
        ? Parameter.Number(_file.At(values, index)) : index[dimension.Name].ToString(CultureInfo.InvariantCulture);

    private long Bound(Dictionary<string, long> index, int side)
    {
        index[_bounds!.Dimensions[^1].Name] = side;
        return _validUnit.At(_file.At(_bounds, index)) ?? throw new InvalidDataException($"{_bounds.Name} has missing values");
    }
}
