namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>Positions on a sphere, in degrees.</summary>
internal static class Sphere
{
    public const double Degree = Math.PI / 180;

    /// <summary>To -180 up to, but not including, 180.</summary>
    public static double Wrap(double lon) => lon - (360 * Math.Floor((lon + 180) / 360));

    /// <summary>To 0 up to, but not including, 360.</summary>
    public static double Positive(double angle) => Wrap(angle - 180) + 180;

    /// <summary>The haversine of the angle between two places, which grows with their distance.</summary>
    public static double Separation((double Lat, double Lon) a, (double Lat, double Lon) b) =>
        Math.Pow(Math.Sin((a.Lat - b.Lat) * Degree / 2), 2)
        + (Math.Cos(a.Lat * Degree) * Math.Cos(b.Lat * Degree) * Math.Pow(Math.Sin((a.Lon - b.Lon) * Degree / 2), 2));

    /// <summary>Radians clockwise from north.</summary>
    public static double Bearing((double Lat, double Lon) from, (double Lat, double Lon) to)
    {
        var (a, b, east) = (from.Lat * Degree, to.Lat * Degree, (to.Lon - from.Lon) * Degree);
        return Math.Atan2(Math.Sin(east) * Math.Cos(b), (Math.Cos(a) * Math.Sin(b)) - (Math.Sin(a) * Math.Cos(b) * Math.Cos(east)));
    }

    /// <summary>The roots of the Legendre polynomial of degree 2n as latitudes, from the south, by Newton's method.</summary>
    public static double[] GaussianLatitudes(int n)
    {
        var latitudes = new double[2 * n];
        for (var i = 0; i < n; i++)
        {
            var x = Math.Cos(Math.PI * (i + 0.75) / ((2 * n) + 0.5));
            for (var round = 0; round < 5; round++)
            {
                var (p, before) = (x, 1.0);
                for (var k = 2; k <= 2 * n; k++)
                {
                    (p, before) = (((((2 * k) - 1) * x * p) - ((k - 1) * before)) / k, p);
                }

                x -= p * ((x * x) - 1) / (2 * n * ((x * p) - before));
            }

            latitudes[^(i + 1)] = Math.Asin(x) / Degree;
            latitudes[i] = -latitudes[^(i + 1)];
        }

        return latitudes;
    }
}
