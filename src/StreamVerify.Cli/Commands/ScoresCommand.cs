using System.CommandLine;
using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Scores;

namespace StreamVerify.Cli.Commands;

internal static class ScoresCommand
{
    public static Command Create()
    {
        var names = new Argument<string[]>("names") { Description = "Scores to explain in full.", Arity = ArgumentArity.ZeroOrMore };
        var diagrams = new Option<bool>("--diagrams") { Description = "List the diagrams instead." };
        var markdown = new Option<bool>("--markdown") { Description = "Write the manual's page on scores." };
        var command = new Command("scores", "List the scores, or explain some.") { names, diagrams, markdown };
        command.SetAction(parsed =>
        {
            var lines = parsed.GetValue(markdown) ? [ScoreCatalog.Markdown().TrimEnd('\n')]
                : parsed.GetValue(diagrams) ? ListDiagrams()
                : parsed.GetValue(names) is { Length: > 0 } asked ? asked.SelectMany(Explain).ToList()
                : List();
            using var output = QueryOptions.OpenOutput();
            foreach (var line in lines)
            {
                output.WriteLine(line);
            }
        });
        return command;
    }

    private static IEnumerable<string> List() =>
    [
        .. ScoreCatalog.All.GroupBy(score => score.Family)
            .SelectMany(family => family.Select(score => $"  {score.Name,-28} {score.Summary}").Prepend(family.Key).Append("")),
        "With a reference, any score S also has S_diff and, if it has a perfect value, S_skill.",
        $"{QueryParser.IndexScore} is the weighted mean of the skill scores that the configuration lists under 'index'.",
        "For formulas, ranges and sources: streamverify scores NAME",
    ];

    private static IEnumerable<string> ListDiagrams() => Diagrams.All.Select(diagram => $"{diagram.Name,-28} {diagram.HowToRead}")
        .Append($"{Scorecard.Name,-28} Whether a model is better or worse than its reference, for each variable, lead and score.");

    private static IEnumerable<string> Explain(string name)
    {
        var score = ScoreCatalog.Find(name)
            ?? throw new QueryException($"There is no score '{name}'.{Spelling.Suggest(name, ScoreCatalog.All.Select(s => s.Name))}");
        return score.Variants.Prepend(score).SelectMany(form => new[]
        {
            $"{form.Name} ({form.Family})",
            $"  {form.Summary}",
            $"  Formula: {form.Formula}",
            $"  Range:   {form.Range}"
            + (form.Perfect is { } perfect ? string.Create(CultureInfo.InvariantCulture, $"; perfect is {perfect}") : ""),
            $"  Source:  {form.Source}",
        });
    }
}
