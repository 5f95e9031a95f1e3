using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>What the usual column names mean. Case, punctuation and a unit in brackets do not matter.</summary>
internal static partial class ColumnNames
{
    /// <summary>The role of a name that does not say whether it is a time of issue or a valid time.</summary>
    public const string Date = "date";

    // Within a role, a name of an earlier group is preferred; two of one group are ambiguous.
    private static readonly Dictionary<string, (string Role, int Rank)> Roles = Index(
        ("station", "station stationid stationsid sid stid stn stnid siteid locationid obssid stationcode|wmo wmoid icao location site|id"),
        ("model", "model modelname fcstmodel forecastmodel"),
        ("variable", "variable var parameter param element shortname"),
        ("issued", "issued issuetime issuedate issuedat init inittime initdate initialtime basetime referencetime reftime "
            + "forecastreferencetime runtime fcstdttm fcdate analysistime|run"),
        ("time", "valid validtime validdate validdttm validdatetime obstime observationtime messdatum verificationtime"),
        (Date, "date datetime timestamp datum dato unixtime epoch timeutc datetimeutc dateutc|time"),
        ("clock", "uhrzeit timeofday hhmm hour"),
        ("lead", "lead leadtime leadhours leadh leadtimehours fhr fhour forecasthour forecastperiod|step offset horizon"),
        ("member", "member realization ensemblemember mbr"),
        ("value", "value val wert"),
        ("forecast", "forecast fcst fc predicted prediction forecastvalue"),
        ("observation", "observation obs observed observedvalue obsvalue"),
        ("probability", "probability prob"),
        ("threshold", "threshold"),
        ("unit", "unit units"),
        ("lat", "lat latitude geogrbreite geobreite"),
        ("lon", "lon longitude long lng geogrlaenge geolaenge"),
        ("elevation", "elevation elev altitude stationshoehe stationheight"),
        ("name", "name stationname stationsname"),
        ("year", "year yyyy"),
        ("month", "month"),
        ("day", "day"),
        ("minute", "minute"));

    public static bool IsKnown(string name) => Roles.ContainsKey(Key(name));

    public static (string? Role, int Rank) RoleOf(string name) => Roles.GetValueOrDefault(Key(name));

    public static string Key(string name) => string.Concat(WithoutBracket(name).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>What stands in brackets at the end of a name, as in <c>temp (°C)</c>.</summary>
    public static string? Bracket(string name) => name is [.., ')' or ']'] && name.LastIndexOfAny(['(', '[']) is > 0 and var open
        ? name[(open + 1)..^1].Trim()
        : null;

    public static string WithoutBracket(string name) => Bracket(name) is null ? name : name[..name.LastIndexOfAny(['(', '['])].TrimEnd();

    /// <summary>The usual spelling of a unit that can be converted; null for any other text.</summary>
    public static string? KnownUnit(string? text)
    {
        // The spellings of verif's LaTeX labels and of the Deutscher Wetterdienst.
        text = text?.Replace("$", "", StringComparison.Ordinal).Replace("^o", "°", StringComparison.Ordinal);
        text = text switch { "Grad C" => "degC", "Grad" => "deg", _ => text };
        return text is not (null or "") && Units.Canonical(text + "_") is var unit && unit != text + "_" ? unit : null;
    }

    /// <summary>harp's <c>MEPS_mbr003</c>, verif's <c>e3</c>, and <c>member_3</c>.</summary>
    [GeneratedRegex(@"^(?:(?<name>.+?)[_. -])?(?:mbr|member|mem|ens|(?<!.)[em])[_ ]?(?<number>[0-9]{1,3})$", RegexOptions.IgnoreCase)]
    public static partial Regex Member();

    /// <summary>Row numbers and quality flags, which are numbers but not weather.</summary>
    [GeneratedRegex(@"^(|index|unnamed.*|__index.*|pit|q[nc](_.*)?|.*(quality|flag).*|.*_qc)$", RegexOptions.IgnoreCase)]
    public static partial Regex Bookkeeping();

    private static Dictionary<string, (string, int)> Index(params (string Role, string Names)[] roles)
    {
        var index = new Dictionary<string, (string, int)>();
        foreach (var (role, names) in roles)
        {
            var groups = names.Split('|');
            for (var rank = 0; rank < groups.Length; rank++)
            {
                Array.ForEach(groups[rank].Split(' '), name => index.Add(name, (role, rank)));
            }
        }

        return index;
    }
}
