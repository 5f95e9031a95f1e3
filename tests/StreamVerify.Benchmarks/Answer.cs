using System.Globalization;

namespace StreamVerify.Benchmarks;

/// <summary>Scores by "model,key,score", so that any two tools can be compared. A benchmark whose answers differ fails.</summary>
internal sealed class Answer : Dictionary<string, double>
{
    public static readonly string[] Scores = ["me", "mae", "rmse", "pearson", "hits", "false_alarms", "misses", "correct_negatives"];

    /// <summary>From our own tidy CSV, grouped by one key.</summary>
    public static Answer OfOurs(string csv) => Parse(Lines(csv).Skip(1).Select(cells => ($"{cells[0]},{cells[2]},{cells[4]}", cells[5])));

    /// <summary>From lines of model, key and then the scores in order.</summary>
    public static Answer OfPeer(string csv) => Parse(Lines(csv).SelectMany(cells => Scores.Zip(cells[2..], (score, value) => ($"{cells[0]},{cells[1]},{score}", value))));

    public void MustEqual(Answer other, string what)
    {
        var wrong = this.FirstOrDefault(score => !(Math.Abs(score.Value - other.GetValueOrDefault(score.Key, double.NaN)) <= 1e-9 * Math.Max(1, Math.Abs(score.Value))));
        if (Count == 0 || Count != other.Count || wrong.Key is not null)
        {
            throw new InvalidOperationException($"{what}: the answers differ ({Count} and {other.Count} scores; {wrong.Key} is {wrong.Value} and {other.GetValueOrDefault(wrong.Key ?? "")}).");
        }
    }

    private static IEnumerable<string[]> Lines(string csv) => csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(','));

    private static Answer Parse(IEnumerable<(string Key, string Value)> scores)
    {
        var answer = new Answer();
        foreach (var (key, value) in scores)
        {
            answer.Add(key, double.Parse(value, CultureInfo.InvariantCulture));
        }

        return answer;
    }
}
