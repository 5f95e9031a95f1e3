using MathNet.Numerics.Distributions;

namespace StreamVerify.Formats.Met;

/// <summary>
/// The columns of MET's CTC and CTS lines, from hits a, false alarms b, misses c and correct negatives d. Each statistic is followed by its
/// normal limits, if MET has any, and by bootstrap limits, which are left missing.
/// </summary>
internal sealed class ContingencyColumns(double a, double b, double c, double d, double alpha)
{
    private const double ExpectedCorrect = 0.5;

    private readonly double _n = a + b + c + d;
    private readonly double _z = Normal.InvCDF(0, 1, 1 - (alpha / 2));

    public object?[] Counts() => [_n, a, b, c, d, ExpectedCorrect];

    public object?[] Statistics()
    {
        var (p, h, f) = ((a + c) / _n, a / (a + c), b / (b + d));
        var (chance, odds) = ((a + b) * p, c > 0 && d > 0 ? a * d / (b * c) : double.NaN);
        var logOddsError = Math.Sqrt((1 / a) + (1 / b) + (1 / c) + (1 / d));
        var (logP, logH, logF) = (Log(p), Log(h), Log(f));
        var (logMissed, logCaught) = (Log(f * (1 - h)), Log(h * (1 - f)));

        // Ferro and Stephenson (2011): each standard error is that of the hit rate times the index's slope.
        var hitError = Math.Sqrt(h * (1 - h) / (p * _n)) / h;
        var sediSlope = ((((1 - h) * (1 - f)) + (h * f)) / ((1 - h) * (1 - f)) * logMissed) + (2 * h / (1 - h) * logCaught);
        return
        [
            _n, .. Wilson(p), .. Wilson((a + b) / _n), .. Wilson((a + d) / _n), .. Bare((a + b) / (a + c)),
            .. Wilson(h), .. Wilson(1 - f), .. Wilson(f), .. Wilson(b / (a + b)), .. Wilson(a / (a + b + c)),
            .. Bare((a - chance) / (a + b + c - chance)),

            // MET uses the hit rate in both terms.
            .. Around(h - f, double.Hypot(WilsonError(h, a + c), WilsonError(h, b + d))),
            .. Bare(2 * ((a * d) - (b * c)) / (((a + c) * (c + d)) + ((a + b) * (b + d)))),
            odds, .. double.IsFinite(logOddsError)
                ? new object?[] { odds / Math.Exp(_z * logOddsError), odds * Math.Exp(_z * logOddsError) }
                : [null, null], null, null,
            .. Around(Log(odds), logOddsError),
            .. Around(((a * d) - (b * c)) / ((a * d) + (b * c)), logOddsError * 2 * odds / Square(odds + 1)),
            .. Around((2 * logP / (logP + logH)) - 1, 2 * Math.Abs(logP) / Square(logP + logH) * hitError),
            .. Around(((Log((a + b) / _n) + logP) / (logP + logH)) - 1, -(Log((a + b) / _n) + logP) / Square(logP + logH) * hitError),
            .. Around((logF - logH) / (logF + logH), 2 * Math.Abs(logF + (h / (1 - h) * logH)) / Square(logF + logH) * hitError),
            .. Around((logMissed - logCaught) / (logMissed + logCaught), 2 * Math.Abs(sediSlope) / Square(logMissed + logCaught) * hitError),
            .. Bare(BiasAdjustedGss()), .. Bare((((a + d) / _n) - ExpectedCorrect) / (1 - ExpectedCorrect)), ExpectedCorrect,
        ];
    }

    private static double Log(double value) => value > 0 ? Math.Log(value) : double.NaN;

    private static double Square(double value) => value * value;

    private static object?[] Bare(double value) => [value, null, null];

    // Newton's method on w + ln w = ln x, for x > 0.
    private static double LambertW(double x)
    {
        var w = Math.Log(1 + x);
        for (var step = 0; step < 30; step++)
        {
            w *= (1 + Math.Log(x / w)) / (1 + w);
        }

        return w;
    }

    private object?[] Around(double value, double error) => [value, value - (_z * error), value + (_z * error), null, null];

    private double WilsonError(double share, double count) =>
        Math.Sqrt((share * (1 - share) / count) + Square(_z / (2 * count))) / (1 + (_z * _z / count));

    // MET takes the whole table for the sample size, even for a share of one row or column.
    private object?[] Wilson(double share) =>
        [share, .. Around((share + (_z * _z / (2 * _n))) / (1 + (_z * _z / _n)), WilsonError(share, _n))[1..]];

    // Mesinger (2008).
    private double BiasAdjustedGss()
    {
        var (observed, rate) = (a + c, Math.Log((a + c) / c));
        var hits = a > 0 && b > 0 && c > 0 ? observed - (b / rate * LambertW(observed / b * rate)) : double.NaN;
        return (hits - (observed * observed / _n)) / ((2 * observed) - hits - (observed * observed / _n));
    }
}
