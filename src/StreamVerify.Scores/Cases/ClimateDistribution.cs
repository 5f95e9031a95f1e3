namespace StreamVerify.Scores;

/// <summary>
/// The distribution that a climatology describes: linear between its quantiles when it has two or more, else normal
/// with its mean and spread.
/// </summary>
internal static class ClimateDistribution
{
    private const int MemberCount = 100;

    private static readonly double[] NormalMembers =
        [.. Enumerable.Range(0, MemberCount).Select(i => Normal.Quantile((i + 0.5) / MemberCount))];

    public static bool Exists(Forecast? climate) => climate is { Quantiles.Count: >= 2 } or { Value: not null, Spread: > 0 };

    /// <summary>
    /// The levels between which a value lies. They differ where quantiles are tied, as for dry days, and beyond the outermost.
    /// </summary>
    public static (double Low, double High) Levels(Forecast climate, long value)
    {
        var quantiles = climate.Quantiles;
        if (quantiles.Count < 2)
        {
            var level = Normal.Cdf((double)(value - climate.Value!.Value) / climate.Spread!.Value);
            return (level, level);
        }

        int below = 0, notAbove = 0;
        foreach (var quantile in quantiles)
        {
            below += quantile.Value < value ? 1 : 0;
            notAbove += quantile.Value <= value ? 1 : 0;
        }

        double Level(int index) => index < 0 ? 0 : index == quantiles.Count ? 1 : Probability.ToFraction(quantiles[index].Level);
        if (notAbove > below)
        {
            // A tie that includes the lowest quantile is a floor, such as no rain, and reaches down to level 0.
            return (below == 0 && notAbove > 1 ? 0 : Level(below), Level(notAbove - 1));
        }

        if (below == 0 || below == quantiles.Count)
        {
            return (Level(below - 1), Level(below));
        }

        var share = (double)(value - quantiles[below - 1].Value) / (quantiles[below].Value - quantiles[below - 1].Value);
        var between = Level(below - 1) + (share * (Level(below) - Level(below - 1)));
        return (between, between);
    }

    /// <summary>The chance of the value or less. Beyond the outermost quantile, the middle of that tail.</summary>
    public static double Cdf(Forecast climate, long value)
    {
        var (low, high) = Levels(climate, value);
        return climate.Quantiles is [var first, .., var last] && (value < first.Value || value > last.Value) ? (low + high) / 2 : high;
    }

    /// <summary>The frequency that the climatology states for the event, or else that of its distribution.</summary>
    public static int? Frequency(Forecast climate, Event @event)
    {
        if (Forecast.Issued(climate.Probabilities, @event) is { } stated)
        {
            return stated;
        }

        if (!Exists(climate))
        {
            return null;
        }

        var (low, _) = Levels(climate, @event.Ticks);
        var excludesThreshold = @event.Cut() == @event.Ticks;
        var lower = excludesThreshold && IsQuantile(climate, @event.Ticks) ? low : Cdf(climate, @event.Ticks);
        return Probability.FromFraction(@event.IsUpward() ? 1 - lower : lower);
    }

    /// <summary>Held at the outermost quantile beyond its level.</summary>
    public static long Quantile(Forecast climate, int level)
    {
        var quantiles = climate.Quantiles;
        if (quantiles.Count < 2)
        {
            return FromNormal(climate, Normal.Quantile(Probability.ToFraction(level)));
        }

        var upper = 1;
        while (upper < quantiles.Count - 1 && quantiles[upper].Level < level)
        {
            upper++;
        }

        var (from, to) = (quantiles[upper - 1], quantiles[upper]);
        var share = Math.Clamp((double)(level - from.Level) / (to.Level - from.Level), 0, 1);
        return from.Value + (long)Math.Round(share * (to.Value - from.Value));
    }

    /// <summary>Stands for the distribution by 100 equally likely values.</summary>
    public static void AddMembers(Forecast climate, List<long> members)
    {
        for (var i = 0; i < MemberCount; i++)
        {
            members.Add(climate.Quantiles.Count < 2
                ? FromNormal(climate, NormalMembers[i])
                : Quantile(climate, Probability.Of((2 * i) + 1, 2 * MemberCount)));
        }
    }

    private static bool IsQuantile(Forecast climate, long value)
    {
        foreach (var quantile in climate.Quantiles)
        {
            if (quantile.Value == value)
            {
                return true;
            }
        }

        return false;
    }

    private static long FromNormal(Forecast climate, double z) =>
        Math.Clamp(climate.Value!.Value + (long)Math.Round(z * climate.Spread!.Value), -Resolution.MaxTicks, Resolution.MaxTicks);
}
