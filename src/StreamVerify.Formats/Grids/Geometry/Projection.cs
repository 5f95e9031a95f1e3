using static StreamVerify.Formats.Grids.Geometry.Sphere;

namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>A map between places and a grid's own coordinates.</summary>
internal abstract class Projection
{
    /// <summary>The length in x of one turn round the globe, if x comes round.</summary>
    public virtual double? Turn => null;

    public abstract (double X, double Y) Forward(double lat, double lon);

    public abstract (double Lat, double Lon) Inverse(double x, double y);
}

internal sealed class Geographic : Projection
{
    public override double? Turn => 360;

    public override (double X, double Y) Forward(double lat, double lon) => (lon, lat);

    public override (double Lat, double Lon) Inverse(double x, double y) => (y, Wrap(x));
}

/// <summary>Latitude and longitude on a globe whose south pole has been moved to the given place.</summary>
internal sealed class RotatedPole(double poleLat, double poleLon) : Projection
{
    public override double? Turn => 360;

    public override (double X, double Y) Forward(double lat, double lon)
    {
        var (y, x) = Tilt(lat, lon - poleLon, 90 + poleLat);
        return (x, y);
    }

    public override (double Lat, double Lon) Inverse(double x, double y)
    {
        var (lat, lon) = Tilt(y, x, -90 - poleLat);
        return (lat, Wrap(lon + poleLon));
    }

    private static (double Lat, double Lon) Tilt(double lat, double lon, double angle)
    {
        var (sin, cos) = Math.SinCos(angle * Degree);
        var (z, across) = Math.SinCos(lat * Degree);
        var (x, y) = (across * Math.Cos(lon * Degree), across * Math.Sin(lon * Degree));
        (x, z) = ((cos * x) + (sin * z), (cos * z) - (sin * x));
        return (Math.Atan2(z, double.Hypot(x, y)) / Degree, Math.Atan2(y, x) / Degree);
    }
}

/// <summary>The figure of the earth in metres, with the functions m and t of Snyder (1987), Map Projections: A Working Manual.</summary>
internal readonly record struct Earth(double Major, double Minor)
{
    public double Eccentricity => Math.Sqrt(1 - (Minor * Minor / (Major * Major)));

    // Equation 14-15.
    public double M(double lat) => Math.Cos(lat * Degree) / Math.Sqrt(1 - Math.Pow(Eccentricity * Math.Sin(lat * Degree), 2));

    // Equation 15-9.
    public double T(double lat) => Math.Tan((45 - (lat / 2)) * Degree) / Flattening(lat);

    // Equation 7-9.
    public double LatitudeOf(double t)
    {
        var lat = 90 - (2 * Math.Atan(t) / Degree);
        for (var round = 0; round < 6 && Major != Minor; round++)
        {
            lat = 90 - (2 * Math.Atan(t * Flattening(lat)) / Degree);
        }

        return lat;
    }

    private double Flattening(double lat)
    {
        var e = Eccentricity;
        return e == 0 ? 1 : Math.Pow((1 - (e * Math.Sin(lat * Degree))) / (1 + (e * Math.Sin(lat * Degree))), e / 2);
    }
}

internal sealed class Mercator(Earth earth, double trueLat, double meridian) : Projection
{
    private readonly double _radius = earth.Major * earth.M(trueLat);

    public override double? Turn => 2 * Math.PI * _radius;

    public override (double X, double Y) Forward(double lat, double lon) =>
        (_radius * Wrap(lon - meridian) * Degree, -_radius * Math.Log(earth.T(lat)));

    public override (double Lat, double Lon) Inverse(double x, double y) =>
        (earth.LatitudeOf(Math.Exp(-y / _radius)), Wrap(meridian + (x / _radius / Degree)));
}

/// <summary>Lambert's conformal conic, with its origin at the pole. Polar stereographic is the cone laid flat.</summary>
internal sealed class Conic(Earth earth, double cone, double scale, double meridian, int hemisphere) : Projection
{
    public static Conic Lambert(Earth earth, double lat1, double lat2, double meridian)
    {
        var hemisphere = lat1 + lat2 < 0 ? -1 : 1;
        (lat1, lat2) = (lat1 * hemisphere, lat2 * hemisphere);
        var cone = Math.Abs(lat1 - lat2) < 1e-6 ? Math.Sin(lat1 * Degree)
            : Math.Log(earth.M(lat1) / earth.M(lat2)) / Math.Log(earth.T(lat1) / earth.T(lat2));
        return new Conic(earth, cone, earth.Major * earth.M(lat1) / (cone * Math.Pow(earth.T(lat1), cone)), meridian, hemisphere);
    }

    public static Conic Polar(Earth earth, double trueLat, double meridian, bool isSouth, double factor = 1)
    {
        // At the pole m and t are both 0, and their ratio is its limit.
        var lat = Math.Min(Math.Abs(trueLat), 89.9999);
        return new Conic(earth, 1, factor * earth.Major * earth.M(lat) / earth.T(lat), meridian, isSouth ? -1 : 1);
    }

    public override (double X, double Y) Forward(double lat, double lon)
    {
        var radius = scale * Math.Pow(earth.T(lat * hemisphere), cone);
        var (sin, cos) = Math.SinCos(cone * Wrap(lon - meridian) * Degree);
        return (radius * sin, -hemisphere * radius * cos);
    }

    public override (double Lat, double Lon) Inverse(double x, double y) => (
        hemisphere * earth.LatitudeOf(Math.Pow(double.Hypot(x, y) / scale, 1 / cone)),
        Wrap(meridian + (Math.Atan2(x, -hemisphere * y) / cone / Degree)));
}
