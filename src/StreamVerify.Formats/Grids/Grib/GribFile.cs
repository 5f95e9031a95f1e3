using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids.Grib;

/// <summary>Lists the fields of GRIB files without decoding their values.</summary>
internal sealed class GribFile(GridOptions options, RecentFields recent, Action<string> warn)
{
    private static readonly Request KeysRequest = new(Operation.GribKeys)
    {
        Names =
        [
            .. GribGrid.Keys, "md5GridSection:s", "shortName:s", "units:s", "centre:s", "typeOfLevel:s", "stepType:s", "dataType:s",
            "edition",
            "level", "topLevel", "bottomLevel", "scaledValueOfFirstFixedSurface", "scaleFactorOfFirstFixedSurface", "dataDate", "dataTime",
            "validityDate", "validityTime", "startStep", "endStep", "stepUnits", "number", "numberOfForecastsInEnsemble",
            "uvRelativeToGrid",
            "table2Version", "indicatorOfParameter", "discipline", "parameterCategory", "parameterNumber", "derivedForecast",
            "percentileValue",
            "probabilityType", "lowerLimit", "upperLimit", "forecastTime", "indicatorOfUnitOfTimeRange", "lengthOfTimeRange",
            "indicatorOfUnitForTimeRange",
        ],
    };

    // ECMWF's GRIB 1 marks these totals since the start of the run as instantaneous.
    private static readonly string[] UnmarkedTotals =
    [
        "tp", "cp", "lsp", "sf", "ssrd", "strd", "ssr", "str", "tsr", "ttr", "sshf", "slhf", "e", "ro",
    ];

    private readonly Dictionary<string, GribGrid?> _grids = [];

    public IEnumerable<Layer> Layers(string path)
    {
        using var file = GridFiles.Open(path);
        foreach (var message in Messages.Find(file, "GRIB"u8.ToArray()))
        {
            var place = $"{path}: message {message.Number}";
            if (GridFiles.Blaming(place, () => Describe(path, place, message, message.Read(file))) is { } layer)
            {
                yield return layer;
            }
        }
    }

    private static string LevelOf(GribKeys keys)
    {
        var level = keys.Find("level") ?? 0;
        var exact = keys.Find("scaledValueOfFirstFixedSurface") / Math.Pow(10, keys.Find("scaleFactorOfFirstFixedSurface") ?? 0);
        return keys.Text("typeOfLevel") switch
        {
            "surface" or "meanSea" or "entireAtmosphere" or "atmosphere" or "atmosphereSingleLayer" => "",
            "heightAboveGround" => Parameter.Height(exact ?? level),
            "isobaricInhPa" => Parameter.Number((exact / 100) ?? level),
            "isobaricInPa" => Parameter.Number(level / 100),
            "hybrid" => $"_ml{Parameter.Number(level)}",
            var type => $"_{type}{Parameter.Number(exact ?? keys.Find("topLevel") ?? level)}"
                + (keys.Find("bottomLevel") is { } bottom && bottom != keys.Find("topLevel") ? $"-{Parameter.Number(bottom)}" : ""),
        };
    }

    private static string ProductOf(GribKeys keys) =>
        keys.Find("probabilityType") is { } type ? $"_prob{type}_{keys.Find("lowerLimit")}_{keys.Find("upperLimit")}"
        : keys.Find("percentileValue") is { } percentile ? $"_p{percentile}"
        : keys.Find("derivedForecast") is { } derived ? (derived == 0 ? "_ensmean" : $"_derived{derived}")
        : keys.Text("dataType") switch
        {
            "em" => "_ensmean",
            "es" or "ep" or "fcmean" or "fcmax" or "fcmin" or "fcstdev" or "efi" or "sot" => "_" + keys.Text("dataType"),
            _ => "",
        };

    private static long TimeOf(double date, double time)
    {
        var text = FormattableString.Invariant($"{date:0000-00-00}T{time:00:00}");
        return Times.TryParse(text, out var seconds, out _) ? seconds : throw new InvalidDataException($"its time {text} is not valid");
    }

    // Code table 4.4.
    private static double? Seconds(double? unit) =>
        unit switch
        {
            0 => 60,
            1 => 3600,
            2 => 86_400,
            10 => 10_800,
            11 => 21_600,
            12 => 43_200,
            13 or 254 => 1,
            14 => 900,
            15 => 1800,
            _ => null,
        };

    private Layer? Describe(string path, string place, Message message, byte[] bytes)
    {
        var keys = new GribKeys(GridDecoder.Ask<List<CodedValue>>(KeysRequest, bytes));
        var definition = $"{keys.Text("md5GridSection")} {keys.Text("gridType")} {keys.Find("numberOfDataPoints")}";
        if (!_grids.TryGetValue(definition, out var grid))
        {
            _grids[definition] = grid = GribGrid.Of(keys);
        }

        if (grid is null)
        {
            warn($"{path}: fields on a grid of type '{keys.Text("gridType")}' are not read. Interpolate them to latitudes and longitudes.");
            return null;
        }

        var isFirstEdition = keys["edition"] == 1;
        var name = keys.Text("shortName") is not ("" or "unknown" or "~") ? keys.Text("shortName")
            : isFirstEdition ? $"param{keys["table2Version"]}.{keys["indicatorOfParameter"]}"
            : $"param{keys["discipline"]}.{keys["parameterCategory"]}.{keys["parameterNumber"]}";
        var (issued, valid) = (TimeOf(keys["dataDate"], keys["dataTime"]), TimeOf(keys["validityDate"], keys["validityTime"]));
        var isTotal = isFirstEdition && keys.Text("stepType") == "instant" && keys.Find("table2Version") == 128
            && UnmarkedTotals.Contains(name);
        var statistic = isTotal
            ? Parameter.Sum
            : keys.Text("stepType") switch { "instant" => "", "accum" => Parameter.Sum, "avg" => "mean", var other => other };

        // ecCodes gives steps in whole hours, so GRIB 2 is read from its own octets, which may be minutes.
        var length = keys.Find("lengthOfTimeRange") * Seconds(keys.Find("indicatorOfUnitForTimeRange"));
        if (!isFirstEdition && statistic == "" && keys.Find("forecastTime") * Seconds(keys.Find("indicatorOfUnitOfTimeRange")) is { } lead)
        {
            valid = issued + (long)lead;
        }

        var period = statistic == "" ? 0 : isTotal ? valid - issued
            : (isFirstEdition ? null : length) ?? ((keys["endStep"] - keys["startStep"]) * Seconds(keys["stepUnits"]));
        if (period is not (>= 0 and <= RecordLimits.LongestLead) || Math.Abs(valid - issued) > RecordLimits.LongestLead)
        {
            throw new InvalidDataException("its step or period is negative or above ten years");
        }

        var parameter = Parameter.Of(name, LevelOf(keys)) with { Statistic = statistic, Product = ProductOf(keys) };
        var (unit, factor) = keys.Find("probabilityType") is null ? parameter.UnitOf(keys.Text("units"), options) : ("%", 1);
        var isMember = keys.Text("dataType") is "pf" or "cf" or "fcmean"
            || (parameter.Product == "" && keys.IsSet("numberOfForecastsInEnsemble"));
        return new Layer
        {
            Source = path,
            Parameter = parameter,
            NativeName = name,
            Model = keys.Text("centre"),
            Unit = unit,
            Issued = issued,
            Valid = valid,
            Period = (int)period,
            Member = isMember ? (int?)keys.Find("number") : null,
            Grid = grid.Grid,
            IsGridRelative = keys.IsSet("uvRelativeToGrid"),
            Read = Reader(path, place, message, grid, factor),
        };
    }

    private Func<int[]?, double[]> Reader(string path, string place, Message message, GribGrid grid, double factor) =>
        recent.Reader(() => GridFiles.Blaming(place, () =>
        {
            using var file = GridFiles.Open(path);
            var values = GridDecoder.AskNumbers(new Request(Operation.GribValues), message.Read(file));
            return values.Length == grid.Grid.Mesh.Count
                ? grid.Normalise(factor == 1 ? values : Array.ConvertAll(values, value => value * factor))
                : throw new InvalidDataException($"it has {values.Length} values for {grid.Grid.Mesh.Count} points");
        }));
}
