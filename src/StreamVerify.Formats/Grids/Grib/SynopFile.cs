using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids.Grib;

/// <summary>Reads surface reports in BUFR: WMO's templates for SYNOP, such as 3 07 080, and the older ones with fixed heights.</summary>
internal sealed class SynopFile(string path, Selection selection, Delivery delivery, Action<string> warn)
{
    private const string Period = "timePeriod";
    private const string Amount = "totalPrecipitationOrTotalWaterEquivalent";
    private static readonly int[] FixedPeriods = [1, 3, 6, 12, 24];

    private static readonly (string Variable, string Unit, string[] Elements)[] Variables =
    [
        ("t2m", "K", ["airTemperatureAt2M", "airTemperature"]),
        ("td2m", "K", ["dewpointTemperatureAt2M", "dewpointTemperature"]),
        ("rh2m", "%", ["relativeHumidityAt2M", "relativeHumidity"]),
        ("ws10m", "m/s", ["windSpeedAt10M", "windSpeed"]),
        ("wd10m", "deg", ["windDirectionAt10M", "windDirection"]),
        ("msl", "Pa", ["pressureReducedToMeanSeaLevel"]),
        ("sp", "Pa", ["nonCoordinatePressure"]),
        ("tcc", "%", ["cloudCoverTotal"]),
        ("vis", "m", ["horizontalVisibility"]),
        ("sde", "m", ["totalSnowDepth"]),
        .. FixedPeriods.Select(hours => ($"tp{hours}h", "mm", new[] { $"totalPrecipitationPast{hours}Hour{(hours == 1 ? "" : "s")}" })),
    ];

    private static readonly string[] Identifiers =
        ["shipOrMobileLandStationIdentifier", "icaoLocationIndicator", "wigosLocalIdentifierCharacter"];

    private static readonly Request Elements = new(Operation.BufrElements)
    {
        Names =
        [
            "dataCategory", "numberOfSubsets", "compressedData", "subsetNumber", "blockNumber", "stationNumber",
            "stationOrSiteName", "year", "month", "day", "hour", "minute", "latitude", "longitude",
            "heightOfStationGroundAboveMeanSeaLevel",
            "heightOfStation", Period, Amount, .. Identifiers, .. Variables.SelectMany(variable => variable.Elements),
        ],
    };

    private readonly HashSet<string> _placed = [];

    public void Read(InputKind kind)
    {
        using var file = GridFiles.Open(path);
        foreach (var message in Messages.Find(file, "BUFR"u8.ToArray()))
        {
            var all = GridFiles.Blaming(
                $"{path}: message {message.Number}", () => GridDecoder.Ask<List<CodedValue>>(Elements, message.Read(file)));
            var header = new Report(all, 0);
            if (header["dataCategory"] is not (0 or 1))
            {
                warn($"{path}: messages of data category {header["dataCategory"]} are not surface reports, and are not read.");
                continue;
            }

            foreach (var report in header["compressedData"] == 1
                ? Enumerable.Range(0, (int)(header["numberOfSubsets"] ?? 0)).Select(subset => new Report(all, subset)) : Split(all))
            {
                Send(report, message.Number, kind);
            }
        }
    }

    private static IEnumerable<Report> Split(List<CodedValue> all)
    {
        List<int> starts = [.. Enumerable.Range(0, all.Count).Where(i => all[i].Name == "subsetNumber").DefaultIfEmpty(0), all.Count];
        return starts.Zip(starts.Skip(1), (start, end) => new Report(all[start..end], 0));
    }

    private void Send(Report report, int message, InputKind kind)
    {
        var station =
            (report["blockNumber"] * 1000) + report["stationNumber"] is { } number ? number.ToString("00000", CultureInfo.InvariantCulture)
            : Identifiers.Select(report.Text).FirstOrDefault(text => text is not null);
        var clock = FormattableString.Invariant(
            $"{report["year"]:0000}-{report["month"]:00}-{report["day"]:00}T{report["hour"]:00}:{report["minute"] ?? 0:00}");
        if (station is null || !Times.TryParse(clock, out var time, out _))
        {
            delivery.Count(
                path,
                new Refusal(RefusalCodes.MissingField, $"a report in message {message} lacks its station's identifier or a valid time"));
            return;
        }

        if (report["latitude"] is { } lat && report["longitude"] is { } lon && _placed.Add(station))
        {
            var elevation = report["heightOfStationGroundAboveMeanSeaLevel"] ?? report["heightOfStation"];
            delivery.Send(
                path, new StationRecord(station) { Lat = lat, Lon = lon, Elevation = elevation, Name = report.Text("stationOrSiteName") });
        }

        foreach (var (variable, unit, value) in kind == InputKind.Stations ? [] : Values(report))
        {
            if (selection.NameOf(variable, variable) is { } name)
            {
                delivery.Send(new Series(path, name, unit, null), [station], null, time, [Slot.Value], [value]);
            }
        }
    }

    private static IEnumerable<(string Variable, string Unit, double Value)> Values(Report report)
    {
        // A trace of precipitation is coded as -0.1; direction 0 is calm or variable, and north is 360; 113 % of cloud is a hidden sky.
        foreach (var (variable, unit, elements) in Variables)
        {
            if (elements.Select(element => report[element]).FirstOrDefault(found => found is not null) is { } value
                && !(variable == "wd10m" && value == 0) && !(variable == "tcc" && value > 100))
            {
                yield return (variable, unit, unit is "mm" or "m" ? Math.Max(0, value) : value);
            }
        }

        // The period before an amount counts back from the report. It is in hours or minutes, by its descriptor.
        (double Value, string? Unit)? period = null;
        foreach (var element in report.Elements)
        {
            period = element.Name == Period ? (report.Number(element) ?? 0, element.Texts.FirstOrDefault()) : period;
            if (element.Name == Amount && period is ( < 0 and var back, "h" or "min") && report.Number(element) is { } amount)
            {
                yield return ("tp" + Parameter.Span((long)-back * (period.Value.Unit == "h" ? 3600 : 60)), "mm", Math.Max(0, amount));
            }
        }
    }

    /// <summary>One station's elements. Of several with one name, the first is the standard observation.</summary>
    private sealed record Report(List<CodedValue> Elements, int Subset)
    {
        public double? this[string name] => Elements.Find(element => element.Name == name) is { } found ? Number(found) : null;

        public double? Number(CodedValue element) =>
            element.Numbers.Length > 0 && element.Numbers[Math.Min(Subset, element.Numbers.Length - 1)] is var value
                && double.IsFinite(value)
                ? Math.Round(value, 8) : null;

        public string? Text(string name) => Elements.Find(element => element.Name == name)?.Texts is [_, ..] texts
            && texts[Math.Min(Subset, texts.Length - 1)].Trim(' ', '\uFFFD') is [_, ..] text ? text : null;
    }
}
