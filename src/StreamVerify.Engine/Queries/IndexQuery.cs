using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>The configured summary index: one query for each of its terms, combined for each model and group.</summary>
internal sealed class IndexQuery(QueryRunner runner, Rulebook rules, Query query)
{
    public async Task<ResultTable> RunAsync(CancellationToken cancellation)
    {
        if (rules.Settings.Index.Count == 0 || query.Scores.Length > 1)
        {
            throw new QueryException(
                $"score: ask for {QueryParser.IndexScore} alone, and list its terms under 'index' in the configuration.");
        }

        GroupColumn[] by = [.. query.By.Where(key => key.By != GroupBy.Lead)];
        var terms = rules.Settings.Index.SelectMany(
            term => term.Leads.Select(lead => (TimeSpan?)lead).DefaultIfEmpty().Select(lead => (Term: term, Lead: lead))).ToList();
        var skills = new SortedDictionary<KeyPart[], Dictionary<int, IndexTerm>>(GroupKeyComparer.Instance);
        var selection = await runner.WindowAsync(
            query with { Scores = [], Variables = [.. terms.Select(t => t.Term.Variable)] }, cancellation);
        foreach (var (index, (term, lead)) in terms.Index())
        {
            foreach (var group in (await runner.GatherAsync(QueryFor(term, lead, by, selection), null, cancellation)).Groups)
            {
                KeyPart[] key = [new(0, group.Series.Model), new(0, ""), .. group.Key];
                var rows = Scorer.Score(group.Series.Request with { Confidence = null }, group.Sample);
                if (rows.Count > 1)
                {
                    throw new QueryException(
                        $"index: {term.Score} of {term.Variable} has several rows. Give its term a threshold, or use another score.");
                }

                skills.TryAdd(key, []);
                skills[key][index] = new IndexTerm(NameOf(term, lead), term.Weight, rows[0].Value, rows[0].N)
                {
                    Source = (group.Series.Request, group.Sample),
                };
            }
        }

        var table = skills.Select(group =>
        {
            var row = SummaryIndex.Combine(
                terms.Select((t, i) => group.Value.GetValueOrDefault(i, new IndexTerm(NameOf(t.Term, t.Lead), t.Term.Weight, null, 0))));
            return (object?[])
                [.. group.Key.Select(part => part.Cell), "", QueryParser.IndexScore, row.Value, row.Lower, row.Upper, row.N, row.Note];
        });
        return new ResultTable(QueryRunner.ScoreColumns(query with { By = by }), [.. table])
        {
            Notes = skills.Count > 0 ? [] : ["No term of the index has any pairs. Check its variables and leads against the catalog."],
        };
    }

    private static string NameOf(IndexTermSettings term, TimeSpan? lead) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{term.Variable} {term.Score}{term.Threshold}{(lead is null ? "" : $" at {lead.Value.TotalHours} h")}");

    private Query QueryFor(IndexTermSettings term, TimeSpan? lead, GroupColumn[] by, Selection selection) => query with
    {
        Variables = [term.Variable],
        Scores = [term.Score + "_skill"],
        Thresholds = term.Threshold is { } threshold ? [threshold] : [],
        Reference = query.Reference ?? term.Reference,
        By = by,
        Window = null,
        Selection = lead is { TotalSeconds: var seconds } ? selection with { Leads = [new(seconds, seconds)] } : selection,
    };
}
