using System.Text.RegularExpressions;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids;

/// <summary>What a field measures and where. Its name carries all of that, so that different things never pool.</summary>
/// <param name="Stem">Such as <c>t</c> or <c>tp</c>.</param>
/// <param name="Level">Such as <c>2m</c> or <c>850</c> (hPa); empty at the surface.</param>
/// <param name="Statistic">Over the period: <see cref="Sum"/>, <c>max</c>, <c>min</c> or <c>mean</c>; empty at an instant.</param>
/// <param name="Product">What was made of an ensemble, such as <c>_spread</c>.</param>
internal readonly partial record struct Parameter(string Stem, string Level, string Statistic = "", string Product = "")
{
    public const string Sum = "sum";

    // The short names of ecCodes, cfgrib and NCEP, and CF's standard names. A level after the stem is part of their meaning.
    private static readonly Dictionary<string, (string Stem, string? Level)> Usual = Index(
        ("t", null, "t tmp air_temperature temperature_isobaric temperature_height_above_ground"),
        ("t", "2m", "2t t2m tas air_temperature_2m"),
        ("td", null, "dpt dew_point_temperature"),
        ("td", "2m", "2d d2m td2m"),
        ("rh", null, "r rh relative_humidity relative_humidity_isobaric"),
        ("rh", "2m", "2r r2 rh2m hurs relative_humidity_2m"),
        ("q", null, "q spfh specific_humidity"),
        ("q", "2m", "2sh sh2"),
        ("u", null, "u ugrd eastward_wind x_wind grid_eastward_wind"),
        ("v", null, "v vgrd northward_wind y_wind grid_northward_wind"),
        ("u", "10m", "10u u10 u10m uas x_wind_10m"),
        ("v", "10m", "10v v10 v10m vas y_wind_10m"),
        ("u", "100m", "100u u100"),
        ("v", "100m", "100v v100"),
        ("ws", null, "ws wind wind_speed"),
        ("ws", "10m", "10si si10 ws10m sfcwind"),
        ("wd", null, "wdir wind_from_direction"),
        ("wd", "10m", "10wdir wdir10 wd10m"),
        ("gh", null, "gh hgt geopotential_height"),
        ("z", null, "z geopotential surface_geopotential"),
        ("orog", "", "orog surface_altitude"),
        ("msl", "", "msl prmsl psl air_pressure_at_mean_sea_level air_pressure_at_sea_level"),
        ("tcc", "", "tcc tcdc cloud_area_fraction"),
        ("tp", "", "tp apcp precipitation_amount precipitation_amount_acc lwe_thickness_of_precipitation_amount"));

    public bool IsPrecipitation => Product == "" && Stem is "tp" or "cp" or "lsp" or "acpcp" or "ncpcp" or "sf";

    public static bool IsUsual(string name) => Usual.ContainsKey(name);

    public static Parameter Of(string name, string level) =>
        Usual.TryGetValue(name, out var usual) ? new Parameter(usual.Stem, usual.Level ?? level) : new Parameter(name, level);

    public static string Height(double metres) => metres == 0 ? "" : Number(metres) + "m";

    public static string Number(double value) => Numbers.Format(Math.Round(value, 5));

    public static string Span(long seconds) => seconds % 3600 == 0 ? $"{seconds / 3600}h" : Number(seconds / 60.0) + "min";

    /// <summary>The name here of a variable as MET's observations spell it, such as t2m for TMP_Z2. Other names stay.</summary>
    public static string Translate(string name)
    {
        if (MetName().Match(name) is not { Success: true } met || !IsUsual(met.Groups[1].Value))
        {
            return name;
        }

        var (stem, kind, number) = (Of(met.Groups[1].Value, "").Stem, met.Groups[2].Value, met.Groups[3].Value);
        return stem + number + kind switch
        {
            "A" => "h",
            "Z" => "m",
            "P" => "",
            _ => stem switch { "t" or "td" or "rh" or "q" => "2m", "u" or "v" or "ws" or "wd" => "10m", _ => "" },
        };
    }

    public string Name(int period)
    {
        var place = Level != "" && Level[0] != '_' && !IsUsual(Stem) && Stem is not ("td" or "wd") ? $"{Stem}_{Level}" : Stem + Level;
        var time = period == 0 ? "" : Statistic != Sum ? $"_{Statistic}{Span(period)}" : Level == "" ? Span(period) : "_" + Span(period);
        return place + time + Product;
    }

    /// <summary>The unit that values are given in, and the factor to it. Precipitation is always in mm.</summary>
    public (string? Unit, double Factor) UnitOf(string? stated, GridOptions options)
    {
        var unit = stated is null or "" or "unknown" or "~" ? null : Units.Canonical(stated);
        var isKnown = unit is not null && Units.Canonical(unit + "_") == unit;
        return IsPrecipitation && unit == "m" ? ("mm", 1000) : (isKnown ? unit : options.Unit ?? unit, 1);
    }

    private static Dictionary<string, (string, string?)> Index(params (string Stem, string? Level, string Names)[] rows) => rows
        .SelectMany(row => row.Names.Split(' '), (row, name) => KeyValuePair.Create(name, (row.Stem, row.Level)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex("^([A-Z]+)(?:_([APZ])([0-9.]+))?$")]
    private static partial Regex MetName();
}
