namespace StreamVerify.Cli.Demo;

/// <summary>
/// Turns anomalies, in standard deviations, into weather. The constants are a rough likeness of Europe, fitted to nothing.
/// </summary>
internal static class Climate
{
    private const double SecondsPerYear = 365.2425 * 86400;
    private const double LapseRate = 0.0055;

    /// <summary>1 in late July and -1 in late January.</summary>
    public static double Summer(long time) => -Math.Cos(Math.Tau * (time - (20 * 86400)) / SecondsPerYear);

    /// <summary>In degC.</summary>
    public static double Temperature(SyntheticStation station, long time, double summer, double anomaly)
    {
        var inland = station.Terrain == Terrain.Coast ? 0.8 : 1;
        var annualMean = 18.2 - (0.53 * (station.Lat - 38)) - (LapseRate * station.Elevation);
        var seasonal = inland * (8.2 + (0.14 * station.Lon)) * summer;
        var solarHour = (time % 86400 / 3600.0) + (station.Lon / 15);
        var daily = inland * (3.2 + (1.4 * summer)) * Math.Cos(Math.Tau * (solarHour - 14.5) / 24);
        return annualMean + seasonal + daily + (inland * 3.5 * anomaly);
    }

    /// <summary>In mm over six hours. Mostly zero, with a long tail; southern summers are drier.</summary>
    public static double Rain(SyntheticStation station, double summer, double anomaly)
    {
        var drought = Math.Clamp((46 - station.Lat) / 10, 0, 1) * (0.5 + (0.5 * summer));
        var excess = Math.Max(0, anomaly - 0.7 - drought);
        return (station.Terrain == Terrain.Lowland ? 3.2 : 4.2) * excess * Math.Sqrt(excess);
    }

    /// <summary>Speed in m/s, and the direction it blows from in degrees. South-westerlies prevail.</summary>
    public static (double Speed, double Direction) Wind(SyntheticStation station, double summer, double eastAnomaly, double northAnomaly)
    {
        var (east, north) = (1.7 + (2.8 * eastAnomaly), 0.7 + (2.8 * northAnomaly));
        var exposure = (station.Terrain == Terrain.Coast ? 1.4 : 1) * (1 - (0.15 * summer));
        return (exposure * Math.Sqrt((east * east) + (north * north)), 180 + double.RadiansToDegrees(Math.Atan2(east, north)));
    }
}
