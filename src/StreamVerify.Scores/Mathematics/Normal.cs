namespace StreamVerify.Scores;

/// <summary>The standard normal distribution.</summary>
internal static class Normal
{
    public static double Density(double z) => Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI);

    /// <summary>By the series of Marsaglia (2004, J. Stat. Softw. 11(4)), good to about 1e-15.</summary>
    public static double Cdf(double z)
    {
        if (Math.Abs(z) > 8)
        {
            return z < 0 ? 0 : 1;
        }

        double sum = z, term = z, before = 0;
        for (var odd = 3; sum != before; odd += 2)
        {
            before = sum;
            term *= z * z / odd;
            sum += term;
        }

        return Math.Clamp(0.5 + (sum * Density(z)), 0, 1);
    }

    /// <summary>By Newton's method from 0, which never overshoots because the distribution is concave on the side of the root.</summary>
    public static double Quantile(double level)
    {
        double z = 0, step = 1;
        for (var i = 0; i < 50 && Math.Abs(step) > 1e-10; i++)
        {
            step = (Math.Clamp(level, 1e-9, 1 - 1e-9) - Cdf(z)) / Density(z);
            z += step;
        }

        return z;
    }

    /// <summary>E|X| for a normal X.</summary>
    public static double MeanAbsolute(double mean, double sd) => (mean * ((2 * Cdf(mean / sd)) - 1)) + (2 * sd * Density(mean / sd));
}
