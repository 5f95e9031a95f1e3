namespace StreamVerify.Scores;

/// <summary>One skill score of an index: for one variable, lead and threshold.</summary>
/// <param name="Name">Names the term in a note, such as "t2m at 24 h".</param>
/// <param name="Weight">Zero or more. Weights need not sum to 1.</param>
/// <param name="Skill">Null when the score is undefined.</param>
/// <param name="N">The cases behind the score.</param>
public readonly record struct IndexTerm(string Name, double Weight, double? Skill, long N)
{
    /// <summary>
    /// What the skill was computed from, by a request for that one score. If it has a confidence level, the index gets an
    /// interval.
    /// </summary>
    public (ScoreRequest Request, Sample Sample)? Source { get; init; }
}

/// <summary>A weighted mean of skill scores, after the UK index in section 5 of Bougeault's WGNE survey.</summary>
public static class SummaryIndex
{
    /// <summary>
    /// The row "index", whatever the order of the terms. It is undefined when a weighted term is,
    /// since leaving that one out would silently change what the index measures.
    /// </summary>
    public static ScoreRow Combine(IEnumerable<IndexTerm> terms)
    {
        var counted = terms.Where(term => term.Weight != 0).OrderBy(term => (term.Weight, term.Skill)).ToArray();
        if (counted.Any(term => !double.IsFinite(term.Weight) || term.Weight < 0))
        {
            throw new ArgumentException("The weights of an index must be finite and not negative.", nameof(terms));
        }

        var undefined = counted.Where(term => !double.IsFinite(term.Skill ?? double.NaN)).Select(term => term.Name)
            .Order(StringComparer.Ordinal);
        var note = counted.Length == 0 ? "no term has a weight" : undefined.Any() ? $"undefined: {string.Join("; ", undefined)}" : null;
        double? value =
            note is null ? (counted.Sum(term => term.Weight * term.Skill!.Value) / counted.Sum(term => term.Weight)) + 0.0 : null;
        ScoreRow row = new("", "index", value, null, null, counted.Sum(term => term.N), note);
        return value is not null && counted.All(term => term.Source?.Request.Confidence is not null)
            ? IndexInterval.Add(row, counted)
            : row;
    }
}
