namespace StreamVerify.Scores;

/// <summary>The numbers behind a diagram. A cell is null, a string, a finite double or a long.</summary>
public sealed record DiagramData(IReadOnlyList<string> Columns, IReadOnlyList<object?[]> Rows);

public sealed class DiagramDefinition
{
    internal DiagramDefinition(string name, string title, string howToRead, string[] columns, params DiagramForm[] forms)
    {
        (Name, Title, HowToRead, Forms) = (name, title, howToRead, [.. forms, .. FieldDiagrams.ByScale(forms)]);
        NeedsThreshold = forms[0].Basis.PerEvent;
        Columns = NeedsThreshold ? ["threshold", .. columns] : columns;
    }

    public string Name { get; }

    public string Title { get; }

    public string HowToRead { get; }

    public bool NeedsThreshold { get; }

    public IReadOnlyList<string> Columns { get; }

    /// <summary>The methods of comparing fields whose sums it can be drawn from.</summary>
    public FieldMethods FieldMethods => Forms.Aggregate(FieldMethods.None, (all, form) => all | form.Basis.Method);

    /// <summary>The first that applies to a request is drawn.</summary>
    internal DiagramForm[] Forms { get; }
}

/// <summary>One way to draw a diagram, from the statistics of one kind of forecast.</summary>
internal sealed record DiagramForm(Basis Basis, Func<Statistics, Scope, IEnumerable<object?[]>> Rows)
{
    public static DiagramForm Of<T>(Basis<T> basis, Func<T, Scope, IEnumerable<object?[]>> rows)
        where T : Statistics => new(basis, (statistics, scope) => rows((T)statistics, scope));
}

/// <summary>Every diagram by name, and the data to draw it from.</summary>
public static class Diagrams
{
    public const int MaxBins = 200;

    public static IReadOnlyList<DiagramDefinition> All { get; } =
        [.. PairDiagrams.All, .. ProbabilityDiagrams.All, .. DistributionDiagrams.All, .. SummaryDiagrams.All, .. FieldDiagrams.All];

    public static DiagramDefinition? Find(string name) => All.FirstOrDefault(diagram => diagram.Name == name);

    public static bool Applies(string name, ScoreRequest r) => Missing(name, r) is null;

    /// <summary>Null when the diagram applies, else a phrase to follow its name.</summary>
    public static string? Missing(string name, ScoreRequest r) => Find(name) is { } diagram
        ? (diagram.Forms.FirstOrDefault(form => form.Basis.Lacks(r) is null) ?? diagram.Forms[0]).Basis.Missing(r)
        : "is not a known diagram";

    /// <summary>The diagram that the request names. It has no rows where it does not apply or has no cases.</summary>
    public static DiagramData Build(ScoreRequest request, Sample sample)
    {
        sample.Require(Plan(request));
        var summary = sample.Total().All;
        var rows = new List<object?[]>();
        foreach (var (form, scope) in Panels(request))
        {
            if (form.Basis.Reading(scope).Read(summary) is { N: > 0 } statistics)
            {
                object?[] threshold = form.Basis.PerEvent ? [scope.Event.ToString(request.Resolution)] : [];
                rows.AddRange(form.Rows(statistics, scope).Select(row => (object?[])[.. threshold, .. row.Select(Cell)]));
            }
        }

        return new(Named(request).Columns, rows);
    }

    internal static SummaryPlan Plan(ScoreRequest request) => request.Bins is null or (>= 1 and <= MaxBins)
        ? Reading.Plan([.. Panels(request).Select(panel => panel.Form.Basis.Reading(panel.Scope))])
        : throw new ArgumentException($"A diagram has from 1 to {MaxBins} bins, not {request.Bins}.");

    private static DiagramDefinition Named(ScoreRequest request) =>
        Find(request.Diagram ?? "") ?? throw new ArgumentException(
            $"There is no diagram named '{request.Diagram}': Diagrams.All lists them.");

    private static IEnumerable<(DiagramForm Form, Scope Scope)> Panels(ScoreRequest request) =>
        from form in Named(request).Forms.Where(form => form.Basis.Missing(request) is null).Take(1)
        from scope in form.Basis.PerEvent ? Scope.PerEvent(request) : [new(request, default, -1)]
        select (form, scope);

    private static object? Cell(object? value) => value switch
    {
        Estimate estimate => Cell(estimate.Value),
        double number => double.IsFinite(number) ? number + 0.0 : null,
        int whole => (long)whole,
        _ => value,
    };
}
