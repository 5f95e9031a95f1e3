using static StreamVerify.Scores.FieldScores;
using static StreamVerify.Scores.RainAreaScores;

namespace StreamVerify.Scores;

internal static class FieldDiagrams
{
    public static DiagramDefinition[] All { get; } =
    [
        new("fss", "Fractions skill by scale",
            "Skill grows with the size of the window; the forecast is useful from the scale at which it passes the useful level.",
            ["threshold", "scale", "fss", "useful", "n"],
            Each(Fractions, s => [s.Group.Threshold, s.Group.Scale, Fss(s), UsefulLevel(s), s.N])),
        new("intensity-scale", "Intensity-scale skill",
            "Where skill is below zero, features of that size and intensity are forecast worse than by chance.",
            ["threshold", "scale", "skill", "mse", "energy_bias", "n"],
            Each(Haar, s => [s.Group.Threshold, s.Group.Scale, ComponentSkill(s), ComponentError(s), EnergyBias(s), s.N])),
        new("cra", "Sources of error in rain areas",
            "The shares of the error in matched rain areas that come from the wrong place, the wrong amount and the wrong pattern.",
            ["threshold", "displacement", "volume", "pattern", "mse", "n"],
            Each(RainAreaScores.Basis, s =>
            [
                s.Group.Threshold, Share(s, Displacement(s)), Share(s, s[Term.VolumeError]), Share(s, Pattern(s)),
                PerCell(s, s[Term.SquareError]), s.N,
            ])),
    ];

    /// <summary>A diagram of yes/no counts or probabilities is also drawn for each threshold and scale of a field.</summary>
    public static IEnumerable<DiagramForm> ByScale(DiagramForm[] forms) => forms
        .Select(form => form.Basis == ProbabilityScores.Basis ? Borrow(Probabilities, form)
            : form.Basis == YesNoScores.Basis ? Borrow(Tables, form)
            : null)
        .OfType<DiagramForm>();

    private static DiagramForm Each(Basis<FieldTable<GroupSums>> basis, Func<GroupSums, object?[]> cells) =>
        DiagramForm.Of(basis, (table, _) => table.Rows.Select(row => cells(row.Sums)));

    private static DiagramForm Borrow<T>(Basis<FieldTable<T>> basis, DiagramForm form)
        where T : Statistics => DiagramForm.Of(basis, (table, scope) =>
            from row in table.Rows
            where row.Statistics.N > 0
            from cells in form.Rows(row.Statistics, scope)
            select (object?[])[row.Sums.Group.Label, .. cells]);
}
