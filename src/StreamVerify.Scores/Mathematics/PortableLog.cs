namespace StreamVerify.Scores;

/// <summary>
/// A logarithm from basic arithmetic alone. The runtime's may differ in the last bit between machines,
/// and then a case added on one would not cancel when subtracted on another.
/// </summary>
internal static class PortableLog
{
    public static double Base2(double positive)
    {
        var exponent = Math.ILogB(positive * Math.Sqrt(2));
        var mantissa = Math.ScaleB(positive, -exponent);
        var ratio = (mantissa - 1) / (mantissa + 1);
        double series = 0;
        for (var odd = 19; odd > 0; odd -= 2)
        {
            series = (series * ratio * ratio) + (1.0 / odd);
        }

        return exponent + (2 * ratio * series / 0.6931471805599453);
    }
}
