using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>A query checked against what is known, and turned into what each tile is to be asked.</summary>
internal sealed class QueryPlan
{
    private readonly VariableRegistry registry;

    public QueryPlan(Query query, string? diagram, Inventory inventory, VariableRegistry registry)
    {
        (Query, Inventory, this.registry) = (query, inventory, registry);
        CheckTags();
        var selected = inventory.Subjects.Where(s => Wants(query.Models, s.Model) && Wants(query.Variables, s.Variable)).ToList();
        var subjects = selected.FindAll(s => s.Model != query.Reference || query.Models.Contains(s.Model));
        NoteUnknown("model", query.Models, inventory.Subjects.Select(s => s.Model));
        NoteUnknown("variable", query.Variables, inventory.Subjects.Select(s => s.Variable));
        CheckReference(subjects);
        Selection = WithWindow(query.Selection, subjects.Max(s => s.Series.Newest));
        var planned = subjects.ConvertAll(subject => (Subject: subject, Query: PlanFor(subject, diagram, selected)));
        if (diagram is not null)
        {
            CheckApplies($"The {diagram} diagram", planned, request => Diagrams.Missing(diagram, request), CatalogView.DiagramsFor);
        }

        foreach (var score in query.Scores)
        {
            CheckApplies($"score: {score}", planned, request => ScoreCatalog.Missing(score, request), ScoreCatalog.Applicable);
        }

        // A model that none of the named scores applies to is left out, rather than listed with empty rows.
        planned.RemoveAll(p => diagram is not null
            ? !Diagrams.Applies(diagram, p.Query.Request)
            : query.Scores.Length > 0 && !Array.Exists(query.Scores, score => ScoreCatalog.Applies(score, p.Query.Request)));
        Subjects = [.. planned.Select(p => p.Subject)];
        Series = [.. planned.Select(p => p.Query)];
    }

    public Query Query { get; }

    public Inventory Inventory { get; }

    public Selection Selection { get; }

    public Subject[] Subjects { get; }

    public SeriesQuery[] Series { get; }

    public List<string> Notes { get; } = [];

    public static ScoreRequest RequestFor(Subject subject, Query query, Inventory inventory, VariableRegistry registry)
    {
        var rules = registry.Rules.For(subject.Variable);
        var hasClimatology = subject.Wind is null && inventory.Climatology(subject.Variable) is not null;
        var issued = inventory.Subjects.Where(s => s.Variable == subject.Variable && Wants(query.Models, s.Model))
            .SelectMany(s => s.IssuedEvents);
        try
        {
            return new ScoreRequest
            {
                Scores = query.Scores,
                Scales = query.Scales,
                Events = query.Thresholds.Length > 0 || subject.Kinds == ForecastKinds.Field
                    ? [.. query.Thresholds.Select(rules.ToEvent).Distinct().Order()]
                    : [.. rules.Events.Concat(query.Scores.Length > 0 ? issued.Order() : subject.IssuedEvents)
                        .Distinct().Take(Rulebook.MaxThresholds).Order()],
                Edges = query.Edges.Length > 0 ? [.. query.Edges.Select(rules.Resolution.ToTicks).Distinct()] : rules.Edges,
                Categories = query.Edges.Length > 0 && rules.NamesClasses ? []
                    : inventory.Subjects.Any(s => s.Variable == subject.Variable && s.Kinds.HasFlag(ForecastKinds.CategoryProbabilities))
                        ? registry.Categories(subject.Variable)
                    : [.. rules.Settings.Categories],
                Resolution = rules.Resolution,
                Kinds = subject.Kinds,
                Reference = query.Reference is null ? ReferenceKind.None
                    : query.Reference == SeriesQuery.Climatology && !hasClimatology ? ReferenceKind.SampleClimatology
                    : ReferenceKind.Cases,
                HasClimatology = hasClimatology,
                Confidence = query.Confidence,
                ObservationUncertainty = query.ObservationUncertainty,
                ObservationErrorSd = rules.ErrorSd,
                Bins = query.Bins,
            };
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new QueryException(
                $"threshold or edges: a value is beyond what '{subject.Variable}' can hold at its resolution. Use a smaller one.");
        }
    }

    private static bool Wants(string[] names, string name) => names.Length == 0 || names.Contains(name);

    private static string Kinds(List<(Subject Subject, SeriesQuery Query)> planned) =>
        string.Join(", ", planned.Take(3).Select(p => $"{p.Subject.Model} {p.Subject.Variable} ({CatalogView.Describe(p.Subject.Kinds)})"))
            + (planned.Count > 3 ? " and the rest" : "");

    private SeriesQuery PlanFor(Subject subject, string? diagram, List<Subject> selected)
    {
        var request = RequestFor(subject, Query, Inventory, registry) with { Diagram = diagram };
        if (subject.Kinds.HasFlag(ForecastKinds.Field) && subject.Kinds != ForecastKinds.Field)
        {
            request = FieldsOrStations(request);
        }

        if (request.Edges.Length == 0 && subject.Series.Labels == 0
            && Array.Find(Query.By, key => key.By is GroupBy.ObservedClass or GroupBy.ForecastClass) is { } key)
        {
            throw new QueryException($"by: {key.Name} needs classes of '{subject.Variable}'. Add edges, such as edges=0,10.");
        }

        var reference = Inventory.Subjects.FirstOrDefault(other => other.Model == Query.Reference && other.Variable == subject.Variable);
        return new SeriesQuery
        {
            Model = subject.Model,
            Variable = subject.Variable,
            Request = request,
            Wind = subject.Wind,
            Reference = request.Reference == ReferenceKind.Cases ? Query.Reference : null,
            ReferenceIsAnalysis = reference?.Series.Leads is [0] && subject.Series.Leads is not [0],
            ReferenceIsCertain = reference?.Kinds is ForecastKinds.Value or ForecastKinds.Label,
            Rivals = !Query.Equalize ? [] : [.. selected
                .Where(other => other.Variable == subject.Variable && other.Model != subject.Model)
                .Select(other =>
                    new Rival(other.Model, other.Series.Leads, other.Wind is null ? other.Series.Slots : [], other.Series.Labels > 0))],
        };
    }

    // Fields and stations never pool. A model that has both answers from its fields only when asked what stations cannot answer.
    private ScoreRequest FieldsOrStations(ScoreRequest both)
    {
        var stations = both with { Kinds = both.Kinds & ~ForecastKinds.Field };
        var fields = both with { Kinds = ForecastKinds.Field, Events = Query.Thresholds.Length > 0 ? both.Events : [] };
        var forFields = both.Scales.Length > 0 || (both.Diagram is { } diagram
            ? Diagrams.Applies(diagram, fields) && !Diagrams.Applies(diagram, stations)
            : Array.Exists(
                both.Scores,
                score => ScoreCatalog.Applies(score, fields) && ScoreCatalog.Find(score)!.Family == ScoreCatalog.Find("fss")!.Family));
        return forFields ? fields : stations;
    }

    // The newest verified time is inside the window.
    private Selection WithWindow(Selection selection, long? newest) => (Query.Window, selection.From, selection.To ?? newest + 1) switch
    {
        ({ } span, { } from, _) => selection with { To = from + span },
        ({ } span, null, { } to) => selection with { From = to - span, To = to },
        _ => selection,
    };

    private void NoteUnknown(string what, string[] asked, IEnumerable<string> known) =>
        Notes.AddRange(
            asked.Except(known).Take(5)
                .Select(name => $"There are no forecasts of {what} '{name}'.{Spelling.Suggest(name, known.Distinct())}"));

    private void CheckTags()
    {
        if (Array.Find(Query.By, key => key.By == GroupBy.Tag && !Inventory.Tags.Contains(key.Name)) is { } key)
        {
            throw new QueryException(
                $"by: '{key.Name}' is neither a key nor a tag of any "
                + $"station.{Spelling.Suggest(key.Name, QueryParser.KeyNames.Concat(Inventory.Tags))}");
        }

        if (Array.Find(Query.Selection.Tags, filter => !Inventory.Tags.Contains(filter.Tag)) is { } filter)
        {
            var known = QueryParser.Parameters.Select(parameter => parameter.Name).Append("format").Concat(Inventory.Tags);
            throw new QueryException(
                $"'{filter.Tag}' is neither a parameter nor a tag of any station.{Spelling.Suggest(filter.Tag, known)}");
        }
    }

    private void CheckReference(List<Subject> subjects)
    {
        string[] known = [SeriesQuery.Persistence, SeriesQuery.Climatology, .. Inventory.Subjects.Select(s => s.Model)];
        if (Query.Reference is { } reference && subjects.Count > 0 && !known.Contains(reference))
        {
            throw new QueryException(
                $"reference: '{reference}' is not persistence, climatology or a known model.{Spelling.Suggest(reference, known)}");
        }
    }

    private static void CheckApplies(
        string what, List<(Subject Subject, SeriesQuery Query)> planned, Func<ScoreRequest, string?> missing,
        Func<ScoreRequest, IEnumerable<string>> applicable)
    {
        if (planned.Count > 0 && planned.TrueForAll(p => missing(p.Query.Request) is not null))
        {
            // A missing threshold or reference is easier to mend than the wrong kind of forecast.
            var reason = planned.Select(p => missing(p.Query.Request)!)
                .OrderByDescending(text => text.Contains(": add", StringComparison.Ordinal)).First();
            var others = string.Join(", ", planned.SelectMany(p => applicable(p.Query.Request)).Distinct());
            throw new QueryException($"{what} {reason}. What applies to {Kinds(planned)}: {others}.");
        }
    }
}
