namespace StreamVerify.Scores;

internal static class StudentT
{
    /// <summary>The t for which the distribution has the given probability between −t and t.</summary>
    public static double TwoSidedQuantile(double probability, int degrees)
    {
        double low = 0, high = Math.PI / 2;
        for (var step = 0; step < 50; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = Within(middle, degrees) < probability ? (middle, high) : (low, middle);
        }

        return Math.Sqrt(degrees) * Math.Tan(low);
    }

    /// <summary>The probability of |t| &lt; √degrees × tan(angle): Abramowitz and Stegun 26.7.3 and 26.7.4.</summary>
    private static double Within(double angle, int degrees)
    {
        var (sin, cos) = Math.SinCos(angle);
        var odd = degrees % 2;
        double sum = 0, term = odd == 1 ? cos : 1;
        for (var power = odd; power <= degrees - 2; power += 2)
        {
            sum += term;
            term *= cos * cos * (power + 1) / (power + 2);
        }

        return odd == 1 ? 2 / Math.PI * (angle + (sin * sum)) : sin * sum;
    }
}
