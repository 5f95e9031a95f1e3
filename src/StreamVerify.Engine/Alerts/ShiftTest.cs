using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Alerts;

/// <summary>
/// A two-sided CUSUM (Page 1954) for a shift in the mean of a series of errors. It learns the series' own mean for each
/// quarter of the day, its variance, and how long its swings last; values that hang together count for less.
/// The properties are its stored state.
/// </summary>
internal sealed record ShiftTest
{
    public const int Phase = 6 * 3600;
    public const int Phases = Days.Seconds / Phase;

    /// <summary>After this long a shift is taken for the new normal.</summary>
    public const int LongestShift = 30 * Days.Seconds;

    // The log of a likelihood ratio, set by simulation. The cap on a step makes an alarm take at least four values.
    private const double Alarm = 10.5;
    private const double LargestStep = 3.4;
    private const double DesignShift = 2;
    private const double Clip = 4;
    private const double Smoothing = 0.125;
    private const int LearningDays = 20;
    private const int MeanMemory = 45;
    private const int VarianceMemory = 180;
    private const int LongestGap = 3 * Days.Seconds;

    public double[] Means { get; set; } = new double[Phases];

    public int[] Counts { get; set; } = new int[Phases];

    public int Learnt { get; set; }

    public double Variance { get; set; }

    public double Covariance { get; set; }

    /// <summary>A running mean of the residuals, and its variance, which shows swings that last for days.</summary>
    public double Smooth { get; set; }

    public double SmoothVariance { get; set; }

    public double Previous { get; set; }

    public long LastTime { get; set; }

    /// <summary>The shift that the test is tuned to.</summary>
    public double Sought { get; set; }

    /// <summary>Turns a residual's excess over half of that shift into evidence.</summary>
    public double Weight { get; set; }

    public Climb Up { get; set; }

    public Climb Down { get; set; }

    /// <summary>1 or -1 while a shift lasts, else 0.</summary>
    public int Sign { get; set; }

    public long Since { get; set; }

    /// <summary>The size of the shift lately.</summary>
    public double Shift { get; set; }

    public static int PhaseOf(long time) => Days.SecondOf(time) / Phase;

    public ShiftTest Copy() => this with { Means = [.. Means], Counts = [.. Counts] };

    /// <summary>How many standard deviations an error lies from its usual value; NaN while that is being learnt.</summary>
    public double Standardise(long time, double error, double smallestSd) =>
        Counts[PhaseOf(time)] < LearningDays ? double.NaN : (error - Means[PhaseOf(time)]) / Sd(smallestSd);

    /// <param name="time">Later than the last, and at most one for each quarter of a day.</param>
    /// <param name="error">The value.</param>
    /// <param name="smallestSd">Keeps a very steady series from raising an alarm over a shift that nobody would mind.</param>
    /// <param name="around">What is known from other series; null for nothing.</param>
    public void Add(long time, double error, double smallestSd, Surroundings? around = null)
    {
        var phase = PhaseOf(time);
        var (residual, sd) = (Counts[phase] == 0 ? 0 : error - Means[phase], Sd(smallestSd));
        var previous = time - LastTime <= LongestGap ? Previous : 0;
        var clipped = Learnt < LearningDays ? residual : Math.Clamp(residual, -Clip * sd, Clip * sd);
        (LastTime, Previous) = (time, clipped);
        if (Sign != 0)
        {
            Follow(time, residual, sd);
            return;
        }

        if (Counts[phase] >= LearningDays)
        {
            Test(time, residual, sd, around ?? new(Unrest: 1, Excuse: 0, WholeSd: sd));
        }

        // A shift that is building up must not be learnt as normal.
        if (Math.Max(Up.Evidence, Down.Evidence) < Alarm / 2 && Sign == 0)
        {
            Learn(phase, Counts[phase] == 0 ? error : clipped, previous);
        }
    }

    private double Sd(double smallest) => Math.Max(Math.Sqrt(Variance), Math.Max(smallest, 1e-12));

    /// <summary>What each value adds to the variance of a long sum, by the more cautious of two estimates.</summary>
    private double LongRunVariance(double sd)
    {
        var correlation = Variance > 0 ? Math.Clamp(Covariance / Variance, 0, 0.9) : 0;
        var estimate = Math.Max(Variance * (1 + correlation) / (1 - correlation), SmoothVariance * (2 - Smoothing) / Smoothing);

        // The last factor allows for the error of estimates made from few values.
        return Math.Max(sd * sd, estimate * (1 + 10.0 / Learnt));
    }

    private void Test(long time, double residual, double sd, Surroundings around)
    {
        // The yardstick stays as it was when the evidence began to mount, or a shift would widen it and hide itself.
        if (Math.Max(Up.Evidence, Down.Evidence) == 0)
        {
            Sought = DesignShift * Math.Clamp(around.WholeSd, 0.9 * sd, 1.5 * sd);
            Weight = Sought / LongRunVariance(sd);
        }

        var calmed = (residual - Math.Clamp(around.Excuse, Math.Min(residual, 0), Math.Max(residual, 0))) / around.Unrest;
        Up = Up.After(time, Math.Min(Weight * (calmed - Sought / 2), LargestStep), residual);
        Down = Down.After(time, Math.Min(Weight * (-calmed - Sought / 2), LargestStep), residual);
        if (Math.Max(Up.Evidence, Down.Evidence) >= Alarm)
        {
            var climb = Up.Evidence > Down.Evidence ? Up : Down;
            (Sign, Since, Shift) = (Up.Evidence > Down.Evidence ? 1 : -1, climb.Since, climb.Sum / climb.Steps);
            Up = Down = default;
        }
    }

    private void Follow(long time, double residual, double sd)
    {
        Shift += 0.2 * (residual - Shift);

        // Up now gathers the evidence that the series is back where it was.
        var score = Math.Clamp(DesignShift * (DesignShift / 2.5 - Sign * residual / sd), -LargestStep, LargestStep / 2);
        Up = Up.After(time, score, residual);
        if (Up.Evidence >= Alarm)
        {
            (Sign, Up) = (0, default);
        }
        else if (time - Since > LongestShift)
        {
            (Sign, Up, Counts, Means, Learnt, Smooth) = (0, default, new int[Phases], new double[Phases], 0, 0);
        }
    }

    private void Learn(int phase, double residual, double previous)
    {
        if (Counts[phase] > 0)
        {
            Learnt = Math.Min(Learnt + 1, VarianceMemory);
            Variance += (residual * residual - Variance) / Learnt;
            Covariance += (residual * previous - Covariance) / Learnt;
            Smooth += Smoothing * (residual - Smooth);
            SmoothVariance += (Smooth * Smooth - SmoothVariance) / Learnt;
        }

        Counts[phase] = Math.Min(Counts[phase] + 1, MeanMemory);
        Means[phase] += residual / Counts[phase];
    }

    /// <param name="Unrest">At least 1: how much noisier than usual such series are at this time.</param>
    /// <param name="Excuse">A departure seen nearby. It can explain this one away, but never adds to it.</param>
    /// <param name="WholeSd">
    /// The scatter of the errors before what they share was taken out. The test looks for a shift of twice this.
    /// </param>
    internal readonly record struct Surroundings(double Unrest, double Excuse, double WholeSd);

    /// <summary>The evidence gathered since it last stood at zero, and the residuals behind it.</summary>
    internal readonly record struct Climb(double Evidence, long Since, double Sum, int Steps)
    {
        public Climb After(long time, double step, double residual) =>
            Evidence + step <= 0 ? default : new(Evidence + step, Steps == 0 ? time : Since, Sum + residual, Steps + 1);
    }
}
