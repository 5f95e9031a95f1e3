using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>Reads verif's NetCDF, in its present layout and its first: one variable by run, lead and location.</summary>
internal sealed class VerifFile
{
    private readonly NetCdfFile _file;
    private readonly Delivery _delivery;
    private readonly Series _series;
    private readonly NetCdfVariable _runs, _leads, _locations;
    private readonly NetCdfVariable? _observed;
    private readonly List<(NetCdfVariable Variable, int Position)> _columns = [];
    private readonly List<Slot> _slots = [];

    public VerifFile(NetCdfFile file, GridOptions options, Delivery delivery, Action<string> warn)
    {
        (_file, _delivery, _observed) = (file, delivery, file.Find("obs"));
        (_runs, _leads, _locations) = (file.Find("time", "Date")!, file.Find("leadtime", "Offset")!, file.Find("location", "Location")!);
        var name = options.Variables is [var chosen]
            ? chosen.Split('=')[^1]
            : file.Text("long_name", "standard_name", "Variable") ?? "value";
        var stated = file.Text("units", "Units")?.Replace("$", "", StringComparison.Ordinal).Replace("^o", "°", StringComparison.Ordinal);
        var unit = new Parameter(name, "", Product: "_verif").UnitOf(stated, options).Unit;
        if (unit is not null && Units.Canonical(unit + "_") != unit && options.Unit is null)
        {
            // Forecast and observation share the unit, whatever it is.
            warn($"{file.Path}: the unit {Quoting.Quote(unit)} is not known, so the values are taken as they are. Name it with --unit.");
            unit = null;
        }

        _series = new Series(file.Path, name, unit, options.Model ?? Path.GetFileNameWithoutExtension(file.Path));
        AddColumns(file.Find("fcst"), [0], _ => Slot.Value);
        AddColumns(file.Find("cdf"), Coordinate("threshold"), AtMost);
        AddColumns(file.Find("x"), Coordinate("quantile"), Slot.Quantile);
        var members = file.Find("ensemble", "ens");
        AddColumns(
            members,
            [.. Enumerable.Range(0, (int)Math.Min(members?.Dimensions.LastOrDefault()?.Length ?? 0, RecordLimits.Members + 1))],
            n => Slot.Member((int)n));
        foreach (var variable in file.Variables.Where(v => _runs.Name == "Date" && v.Name is ['p' or 'q', _, ..]))
        {
            // The first layout has a variable per threshold or percentile, with m for minus and a leading 0 for "0.".
            var text = variable.Name[1..].Replace('m', '-');
            text = text is ['0', not '.', ..] ? text.Insert(1, ".") : text is ['-', '0', not '.', ..] ? text.Insert(2, ".") : text;
            if (double.TryParse(text, CultureInfo.InvariantCulture, out var number))
            {
                AddColumns(variable, [number], variable.Name[0] == 'p' ? AtMost : percent => Slot.Quantile(percent / 100));
            }
        }

        if (_slots.Exists(slot => !double.IsFinite(slot.Number) || (slot.Kind == SlotKind.Quantile && slot.Number is < 0 or > 1)))
        {
            throw new InvalidDataException("a threshold is missing, or a quantile's level is not between 0 and 1");
        }

        static Slot AtMost(double threshold) => Slot.Probability(new Threshold(ThresholdComparison.AtMost, threshold));
    }

    public static bool Recognises(NetCdfFile file) => file.Find("obs", "fcst") is { Dimensions.Length: 3 } values
        && new[] { file.Find("time", "Date"), file.Find("leadtime", "Offset"), file.Find("location", "Location") }
            .All(axis => axis?.Dimensions is [var only] && values.Dimensions.Contains(only));

    /// <summary>Sends one side of the pairs, to be matched with other files.</summary>
    public void Read(InputKind kind)
    {
        foreach (var (station, issued, valid, observed, slots, values) in Cases())
        {
            if (kind == InputKind.Observations && !double.IsNaN(observed))
            {
                _delivery.Send(_series with { Model = null }, [station], null, valid, [Slot.Value], [observed]);
            }
            else if (kind == InputKind.Forecasts && slots.Length > 0 && Improbable(slots, values) is var refusal)
            {
                if (refusal is null)
                {
                    _delivery.Send(_series, [station], issued, valid, slots, values);
                }
                else
                {
                    _delivery.Count(_file.Path, refusal);
                }
            }
        }
    }

    public ReadResult ReadPairs(IPairSink pairs)
    {
        long skipped = 0;
        foreach (var (station, issued, valid, observed, slots, values) in Cases())
        {
            if (double.IsNaN(observed) || slots.Length == 0)
            {
                skipped++;
                continue;
            }

            _delivery.Count(_file.Path, Delivery.Check(_series, [station], issued, valid, slots) ?? Improbable(slots, values) ?? pairs.Add(
                Delivery.Block(_series, [station], issued, [(int)(valid - issued)], slots, values),
                Delivery.Block(_series with { Model = null }, [station], valid, [0], [Slot.Value], [observed])));
        }

        return _delivery.Result with { Skipped = skipped };
    }

    private static Refusal? Improbable(Slot[] slots, double[] values) =>
        slots.Where((slot, i) => slot.Kind == SlotKind.Probability && values[i] is < 0 or > 1).Any()
            ? new Refusal(RefusalCodes.BadProbability, "a value of the CDF is not between 0 and 1") : null;

    private double[] Coordinate(string name) => _file.Find(name) is { } axis
        ? [.. NetCdfFile.Indices(axis.Dimensions).Take(RecordLimits.Levels + 1).Select(index => _file.At(axis, index))] : [];

    private void AddColumns(NetCdfVariable? variable, double[] numbers, Func<double, Slot> slot)
    {
        if (variable is null)
        {
            return;
        }

        if (variable.Dimensions.Length is not (3 or 4)
            || numbers.Length != (variable.Dimensions.Length == 3 ? 1 : variable.Dimensions[3].Length))
        {
            throw new InvalidDataException(
                $"{variable.Name} does not match its coordinates, or has more than {RecordLimits.Levels} levels or "
                + $"{RecordLimits.Members} members");
        }

        _columns.AddRange(numbers.Select((_, position) => (variable, position)));
        _slots.AddRange(numbers.Select(slot));
    }

    private double Value(NetCdfVariable? variable, Dictionary<string, long> index) =>
        variable is not null && _file.At(variable, index) is var value and not -999 and > -1e30 and < 1e30 ? value : double.NaN;

    private IEnumerable<(string Station, long Issued, long Valid, double Observed, Slot[] Slots, double[] Values)> Cases()
    {
        var (names, along) = (_file.Names(_locations), _locations.Dimensions[0].Name);
        foreach (var index in NetCdfFile.Indices(_locations.Dimensions))
        {
            _delivery.Send(
                _file.Path,
                new StationRecord(names[index[along]])
                {
                    Lat = Known("lat", "Lat"),
                    Lon = Known("lon", "Lon"),
                    Elevation = Known("altitude", "Elev"),
                });

            double? Known(params string[] spellings) =>
                Value(_file.Find(spellings), index) is var value && double.IsNaN(value) ? null : value;
        }

        var clock = CfTime.IsTime(_runs) ? CfTime.Of(_runs) : new CfTime(1, 0);
        var (slots, values) = (new Slot[_slots.Count], new double[_slots.Count]);
        foreach (var index in NetCdfFile.Indices(_file.Find("obs", "fcst")!.Dimensions))
        {
            var (run, count) = (Value(_runs, index), 0);
            if (double.IsNaN(run) || new CfTime(3600, 0).At(Value(_leads, index)) is not { } lead)
            {
                continue;
            }

            for (var i = 0; i < _columns.Count; i++)
            {
                var (variable, position) = _columns[i];
                index[variable.Dimensions.Length == 4 ? variable.Dimensions[3].Name : ""] = position;
                (slots[count], values[count]) = (_slots[i], Value(variable, index));
                count += double.IsNaN(values[count]) ? 0 : 1;
            }

            var issued = _runs.Name != "Date" ? clock.At(run)!.Value
                : Times.TryParse(run.ToString("0000-00-00", CultureInfo.InvariantCulture) + "T00:00", out var day, out _)
                    ? day + (long)(3600 * (_file.Number("Init") ?? 0))
                : throw new InvalidDataException($"the date {run} is not YYYYMMDD");
            yield return (names[index[along]], issued, issued + lead, Value(_observed, index), slots[..count], values[..count]);
        }
    }
}
