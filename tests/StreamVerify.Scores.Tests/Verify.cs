namespace StreamVerify.Scores.Tests;

/// <summary>Short ways to build cases in plain numbers, score them, and compare the rows.</summary>
internal static class Verify
{
    public static long Ticks(double value) => Resolution.Default.ToTicks(value);

    public static Event AtLeast(double value) => new(Comparison.AtLeast, Ticks(value));

    public static Case Pair(double forecast, double observed) =>
        new() { Forecast = { Value = Ticks(forecast) }, Observation = { Value = Ticks(observed) } };

    public static Case Ensemble(double observed, params double[] members)
    {
        var c = new Case { Observation = { Value = Ticks(observed) } };
        c.Forecast.Members.AddRange(members.Select(Ticks));
        return c;
    }

    public static Case Chance(Event @event, double probability, double observed) =>
        new()
        {
            Forecast = { Probabilities = { (@event, Probability.FromFraction(probability)) } },
            Observation = { Value = Ticks(observed) }
        };

    public static ScoreRequest Ask(ForecastKinds kinds, string scores, params Event[] events) =>
        new() { Kinds = kinds, Scores = scores.Split(' ', StringSplitOptions.RemoveEmptyEntries), Events = events };

    /// <summary>Ten cases a day.</summary>
    public static Sample Collect(ScoreRequest request, IEnumerable<Case> cases, Func<int, Forecast?>? reference = null)
    {
        var sample = new Sample(request, request.Plan());
        foreach (var (i, c) in cases.Index())
        {
            sample.Add(i / 10, c, UInt128.MaxValue, reference?.Invoke(i));
        }

        return sample;
    }

    public static IReadOnlyList<ScoreRow> Score(
        this ScoreRequest request, IEnumerable<Case> cases, Func<int, Forecast?>? reference = null) =>
        Scorer.Score(request, Collect(request, cases, reference));

    public static ScoreRow Row(this IEnumerable<ScoreRow> rows, string score, string? threshold = null) =>
        Assert.Single(rows, row => row.Score == score && (threshold ?? row.Threshold) == row.Threshold);

    public static double Value(this IEnumerable<ScoreRow> rows, string score, string? threshold = null) =>
        rows.Row(score, threshold).Value!.Value;

    public static void Near(double expected, double? actual, double tolerance = 1e-8, string? what = null) => Assert.True(
        Math.Abs(expected - (actual ?? double.NaN)) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"{what}: expected {expected}, got {actual}");

    /// <summary>Asks for each key, "score" or "score threshold", and demands that no score of the families goes unchecked.</summary>
    public static void Matches(
        ScoreRequest request, Case[] cases, Dictionary<string, double> expected, string? family, double tolerance = 1e-8)
    {
        string[] names = [.. expected.Keys.Select(key => key.Split(' ')[0]).Distinct()];
        var rows = (request with { Scores = names }).Score(cases);
        foreach (var (key, value) in expected)
        {
            var parts = key.Split(' ', 2);
            Near(value, rows.Row(parts[0], parts.ElementAtOrDefault(1)).Value, tolerance, key);
        }

        if (family is not null)
        {
            var declared = ScoreCatalog.All.SelectMany(score => score.Variants.Prepend(score)).Where(score => score.Family == family)
                .ToArray();
            Assert.NotEmpty(declared);
            Assert.Empty(declared.Select(score => score.Name).Except(names));
        }
    }

    public static byte[] Bytes(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.ToArray();
    }

    public static BinaryReader Reader(byte[] bytes) => new(new MemoryStream(bytes));
}
