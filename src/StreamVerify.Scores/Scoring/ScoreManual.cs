using System.Globalization;
using System.Text;

namespace StreamVerify.Scores;

/// <summary>Writes docs/scores.md from the declarations.</summary>
internal static class ScoreManual
{
    public static string Write(IEnumerable<ScoreDefinition> scores)
    {
        var page = new StringBuilder("# Scores\n");
        foreach (var family in scores.GroupBy(score => score.Family))
        {
            page.Append("\n## ").Append(family.Key).Append("\n\n");
            page.Append("| Name | Meaning | Formula | Range | Perfect | Source |\n|---|---|---|---|---|---|\n");
            foreach (var score in family)
            {
                AppendRow(page, $"`{score.Name}`", score.Summary, score.Formula, score.Range, Best(score), score.Source);
            }
        }

        return page.ToString();
    }

    private static string Best(ScoreDefinition score) =>
        score.Perfect?.ToString(CultureInfo.InvariantCulture) ?? (score.Orientation == Orientation.HigherIsBetter ? "high" : "");

    private static void AppendRow(StringBuilder page, params string[] cells) =>
        page.Append("| ").AppendJoin(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal))).Append(" |\n");
}
