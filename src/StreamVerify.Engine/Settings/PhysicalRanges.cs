using StreamVerify.Contracts;

namespace StreamVerify.Engine.Settings;

public enum Quantity
{
    Temperature,
    Precipitation,
    WindSpeed,
    WindDirection,
    SeaLevelPressure,
    RelativeHumidity,
}

/// <summary>What the usual surface variables can be: a little beyond the world's records.</summary>
public static class PhysicalRanges
{
    private static readonly (Quantity Quantity, string Names, string Unit, double Low, double High)[] Known =
    [
        (Quantity.Temperature, "t2m 2t tas temperature air_temperature td2m d2m 2d dewpoint tmax tmin", "degC", -95, 60),

        // Differences of packed totals come out slightly negative.
        (Quantity.Precipitation, "tp rr pcp accpcp apcp precip precipitation precipitation_amount rain", "mm", -0.5, 10_000),
        (Quantity.WindSpeed, "ws10m s10m 10si wind_speed gust g10m 10fg", "m/s", 0, 120),
        (Quantity.WindDirection, "wd10m d10m 10wdir wind_direction wind_from_direction", "deg", 0, 360),
        (Quantity.SeaLevelPressure, "msl mslp pmsl prmsl slp", "hPa", 850, 1100),
        (Quantity.RelativeHumidity, "rh rh2m 2r relative_humidity", "%", 0, 105),
    ];

    /// <summary>What a variable measures, going by its name. A period may follow the name of an amount, as in <c>tp6h</c>.</summary>
    public static Quantity? QuantityOf(string variable)
    {
        var name = variable.ToLowerInvariant();
        var stem = name.EndsWith('h') ? name[..^1].TrimEnd("0123456789_".ToCharArray()) : name;
        foreach (var (quantity, names, _, _, _) in Known)
        {
            if (names.Split(' ').Contains(quantity == Quantity.Precipitation ? stem : name))
            {
                return quantity;
            }
        }

        return null;
    }

    /// <summary>Null unless the name is a usual one and the unit suits it.</summary>
    public static (double Low, double High)? For(string variable, string unit)
    {
        if (QuantityOf(variable) is not { } quantity)
        {
            return null;
        }

        var known = Array.Find(Known, entry => entry.Quantity == quantity);
        return Units.TryConvert(known.Unit, unit, out var convert) ? (convert.Apply(known.Low), convert.Apply(known.High)) : null;
    }
}
