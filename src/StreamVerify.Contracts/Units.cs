namespace StreamVerify.Contracts;

/// <summary>Turns values in one unit into another. The default changes nothing.</summary>
public readonly record struct UnitConversion
{
    private readonly double _fromZero;
    private readonly double _numerator;
    private readonly double _denominator;
    private readonly double _toZero;

    // A ratio and two zeros instead of a slope and an intercept, so that 273.15 K and 32 degF are exactly 0 degC.
    internal UnitConversion(double fromZero, double numerator, double denominator, double toZero) =>
        (_fromZero, _numerator, _denominator, _toZero) = (fromZero, numerator, denominator, toZero);

    public bool IsIdentity => _numerator == _denominator && _fromZero == _toZero;

    public double Apply(double value) => ApplyToDifference(value - _fromZero) + _toZero;

    /// <summary>For a spread or an error, which has no zero point: a difference of 1 K is 1 degC.</summary>
    public double ApplyToDifference(double difference) => _numerator == _denominator ? difference : difference * _numerator / _denominator;
}

/// <summary>The units of weather, in their UDUNITS, CF and GRIB spellings.</summary>
public static class Units
{
    // Factors are those of NIST Special Publication 811, appendix B. A kilogram of water on a square metre is a millimetre deep.
    private static readonly Dictionary<string, Unit> BySpelling = Index(
        new("degC", Quantity.Temperature, 1, 1, "C,°C,℃,celsius,degree C,degrees C,degree celsius,degrees celsius,Cel"),
        new("K", Quantity.Temperature, 1, 1, "kelvin,kelvins,degK,°K,degree K,degrees K,degrees kelvin", Zero: 273.15),
        new("degF", Quantity.Temperature, 5, 9, "F,°F,℉,fahrenheit,degree F,degrees F,degree fahrenheit,degrees fahrenheit", Zero: 32),
        new("m/s", Quantity.Speed, 1, 1, "m s-1,mps,m/sec,meter/second,metre/second,meters per second,metres per second"),
        new("km/h", Quantity.Speed, 1000, 3600, "km h-1,km hr-1,km/hr,kph,kmh"),
        new("kt", Quantity.Speed, 1852, 3600, "kts,kn,knot,knots"),
        new("mph", Quantity.Speed, 44_704, 100_000, "mi/h,mi h-1,miles per hour"),
        new("Pa", Quantity.Pressure, 1, 1, "pascal,pascals,N m-2,N/m2"),
        new("hPa", Quantity.Pressure, 100, 1, "mb,mbar,millibar,millibars,hectopascal,hectopascals"),
        new("kPa", Quantity.Pressure, 1000, 1, "kilopascal,kilopascals"),
        new("inHg", Quantity.Pressure, 3_386_389, 1000, "inches of mercury"),
        new("mmHg", Quantity.Pressure, 1_333_224, 10_000, "millimetres of mercury"),
        new("mm", Quantity.Length, 1, 1, "millimeter,millimeters,millimetre,millimetres,kg m-2,kg/m2"),
        new("cm", Quantity.Length, 10, 1, "centimeter,centimeters,centimetre,centimetres"),
        new("m", Quantity.Length, 1000, 1, "meter,meters,metre,metres,gpm,m of water equivalent"),
        new("dam", Quantity.Length, 10_000, 1, "gpdam,decameter,decametre"),
        new("km", Quantity.Length, 1_000_000, 1, "kilometer,kilometers,kilometre,kilometres"),
        new("in", Quantity.Length, 254, 10, "inch,inches"),
        new("ft", Quantity.Length, 3048, 10, "foot,feet"),
        new("mi", Quantity.Length, 1_609_344, 1, "mile,miles,SM"),
        new("mm/h", Quantity.WaterRate, 1, 3600, "mm h-1,mm hr-1,mm/hr,kg m-2 h-1"),
        new("mm/s", Quantity.WaterRate, 1, 1, "mm s-1,kg m-2 s-1,kg/m2/s"),
        new("mm/day", Quantity.WaterRate, 1, 86_400, "mm day-1,mm d-1,mm/d"),
        new("in/h", Quantity.WaterRate, 254, 36_000, "in h-1,in/hr"),
        new("1", Quantity.Fraction, 1, 1, "fraction,proportion,(0 - 1),0-1"),
        new("%", Quantity.Fraction, 1, 100, "percent,pct"),
        new("okta", Quantity.Fraction, 1, 8, "oktas,octa,octas"),
        new("kg/kg", Quantity.Fraction, 1, 1, "kg kg-1"),
        new("g/kg", Quantity.Fraction, 1, 1000, "g kg-1"),
        new("deg", Quantity.Angle, 1, 1, "°,degree,degrees,degree true,degrees true"),
        new("rad", Quantity.Angle, 180, Math.PI, "radian,radians"),
        new("W/m2", Quantity.Irradiance, 1, 1, "W m-2"),
        new("J/m2", Quantity.RadiantExposure, 1, 1, "J m-2,W s m-2"),
        new("kJ/m2", Quantity.RadiantExposure, 1000, 1, "kJ m-2"),
        new("MJ/m2", Quantity.RadiantExposure, 1_000_000, 1, "MJ m-2"),
        new("Wh/m2", Quantity.RadiantExposure, 3600, 1, "W h m-2"),
        new("J/kg", Quantity.SpecificEnergy, 1, 1, "J kg-1,m2 s-2,m2/s2"),
        new("s", Quantity.Duration, 1, 1, "sec,second,seconds"),
        new("min", Quantity.Duration, 60, 1, "minute,minutes"),
        new("h", Quantity.Duration, 3600, 1, "hr,hour,hours"));

    private enum Quantity
    {
        Temperature,
        Speed,
        Pressure,
        Length,
        WaterRate,
        Fraction,
        Angle,
        Irradiance,
        RadiantExposure,
        SpecificEnergy,
        Duration,
    }

    /// <summary>One spelling for each known unit, such as <c>degC</c> for <c>°C</c>. Unknown text comes back unchanged.</summary>
    public static string Canonical(string unit) => Find(unit)?.Name ?? unit;

    /// <summary>Succeeds for two known units of one quantity, and for any unit and itself.</summary>
    public static bool TryConvert(string from, string to, out UnitConversion conversion)
    {
        conversion = default;
        if (from == to || Find(from) is not { } source || Find(to) is not { } target || source.Quantity != target.Quantity)
        {
            return from == to;
        }

        var scaled =
            new UnitConversion(source.Zero, source.Numerator * target.Denominator, source.Denominator * target.Numerator, target.Zero);
        conversion = scaled.IsIdentity ? default : scaled;
        return true;
    }

    private static Unit? Find(string unit) => BySpelling.GetValueOrDefault(unit) ?? BySpelling.GetValueOrDefault(Compact(unit));

    private static string Compact(string unit) => string.Concat(
        unit.Where(c => c is not (' ' or '_' or '*' or '^' or '·'))
            .Select(c => c switch { '⁻' => '-', '¹' => '1', '²' => '2', 'º' => '°', _ => c }));

    private static Dictionary<string, Unit> Index(params Unit[] units) => units
        .SelectMany(unit => unit.Spellings.Split(',').Append(unit.Name), (unit, spelling) => KeyValuePair.Create(Compact(spelling), unit))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    private sealed record Unit(string Name, Quantity Quantity, double Numerator, double Denominator, string Spellings, double Zero = 0);
}
