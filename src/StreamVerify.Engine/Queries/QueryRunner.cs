using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Scanning;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>Answers queries from a set of tiles. The server and the offline command differ only in where the tiles live.</summary>
public sealed class QueryRunner(ITileSet tiles, VariableRegistry registry)
{
    /// <summary>The most rows in one result.</summary>
    public const int MaxRows = 2_000_000;

    public static IEnumerable<string> DiagramNames => Diagrams.All.Select(diagram => diagram.Name).Append(Scorecard.Name);

    public Task<Inventory> InventoryAsync(CancellationToken cancellation) => Inventory.TakeAsync(tiles, registry, [], cancellation);

    public async Task<ResultTable> ScoresAsync(Query query, CancellationToken cancellation)
    {
        if (query.Scores.Contains(QueryParser.IndexScore))
        {
            return await new IndexQuery(this, registry.Rules, query).RunAsync(cancellation);
        }

        var (plan, groups) = await GatherAsync(query, null, cancellation);
        return await TableAsync(plan, ScoreColumns(query), ScoreRows(groups), cancellation);
    }

    public async Task<ResultTable> DiagramAsync(string kind, Query query, CancellationToken cancellation)
    {
        if (!DiagramNames.Contains(kind))
        {
            throw new QueryException(
                $"There is no diagram '{kind}'.{Spelling.Suggest(kind, DiagramNames)} The diagrams are {string.Join(", ", DiagramNames)}.");
        }

        if (kind == Scorecard.Name)
        {
            var (cardPlan, cardGroups) = await GatherAsync(Scorecard.Prepare(query), null, cancellation);
            var card = await TableAsync(
                cardPlan, [.. KeyColumns(query), .. Scorecard.Columns], Scorecard.Rows(cardGroups, cancellation), cancellation);
            return card.Rows.Count == 0 ? card : card with { Notes = [.. card.Notes, Scorecard.Caveat] };
        }

        var (plan, groups) = await GatherAsync(query with { Scores = [], Confidence = null, Reference = null }, kind, cancellation);
        var built = groups.ConvertAll(group => (group.Cells, Data: Diagrams.Build(group.Series.Request, group.Sample)));
        var rows = built.SelectMany(diagram => diagram.Data.Rows.Select(row => (object?[])[.. diagram.Cells, .. row]));
        return await TableAsync(plan, [.. KeyColumns(query), .. Diagrams.Find(kind)!.Columns], rows, cancellation);
    }

    public async Task<PairListing> PairsAsync(Query query, CancellationToken cancellation)
    {
        var plan = await PlanAsync(query with { Scores = [], Reference = null, Confidence = null }, null, cancellation);
        return new PairListing(tiles, plan, empty => NotesAsync(plan, empty, cancellation));
    }

    public async Task<CatalogView> CatalogAsync(CancellationToken cancellation) =>
        CatalogView.From(await InventoryAsync(cancellation), registry, (await StationsAsync(cancellation)).Stations);

    /// <summary>All stations by name, and all exclusions, restored ones too.</summary>
    public async Task<StationList> StationsAsync(CancellationToken cancellation)
    {
        var lists = await tiles.EachAsync(tile => tiles.AskAsync(tile, new StationsRequest(), cancellation));
        return new StationList(
            [.. lists.SelectMany(list => list.Stations).DistinctBy(station => station.Station)
                .OrderBy(station => station.Station, StringComparer.Ordinal)],
            [.. lists.SelectMany(list => list.Exclusions).DistinctBy(e => (e.Station, e.Id))
                .OrderBy(e => e.Station, StringComparer.Ordinal).ThenBy(e => e.Id, StringComparer.Ordinal)]);
    }

    /// <param name="examineFrom">Search for the forecasts of observations from this time on; null for a span that is quick.</param>
    /// <param name="cancellation">Ends the wait.</param>
    public async Task<LedgerView> LedgerAsync(long? examineFrom, CancellationToken cancellation) =>
        await LedgerView.TakeAsync(tiles, await InventoryAsync(cancellation), examineFrom, cancellation);

    internal async Task<(QueryPlan Plan, List<Group> Groups)> GatherAsync(Query query, string? diagram, CancellationToken cancellation)
    {
        var plan = await PlanAsync(query, diagram, cancellation);
        return (plan, await new SampleGatherer(tiles, registry.Rules, plan, cancellation).GatherAsync());
    }

    /// <summary>The query's selection, with its window turned into times.</summary>
    internal async Task<Selection> WindowAsync(Query query, CancellationToken cancellation) =>
        (await PlanAsync(query, null, cancellation)).Selection;

    internal static string[] ScoreColumns(Query query) =>
        [.. KeyColumns(query), "threshold", "score", "value", "lower", "upper", "n", "note"];

    private static IEnumerable<object?[]> ScoreRows(List<Group> groups)
    {
        object n = 0L;
        foreach (var group in groups)
        {
            var (cells, rows) = (group.Cells, Scorer.Score(group.Series.Request, group.Sample));
            for (var i = 0; i < rows.Count; i++)
            {
                var row = rows[i];
                n = (long)n == row.N ? n : row.N;
                yield return [.. cells, row.Threshold, row.Score, row.Value, row.Lower, row.Upper, n, row.Note];
            }
        }
    }

    private static string[] KeyColumns(Query query) => ["model", "variable", .. query.By.Select(key => key.Name)];

    private async Task<QueryPlan> PlanAsync(Query query, string? diagram, CancellationToken cancellation) =>
        new(query, diagram, await Inventory.TakeAsync(tiles, registry, query.Selection.Stations, cancellation), registry);

    private async Task<ResultTable> TableAsync(
        QueryPlan plan, string[] columns, IEnumerable<object?[]> rows, CancellationToken cancellation)
    {
        var table = new List<object?[]>();
        foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            table.Add(
                table.Count < MaxRows
                    ? row
                    : throw new QueryException($"The result has more than {MaxRows} rows. Filter it, or ask for fewer scores."));
        }

        return new ResultTable(columns, table) { Notes = await NotesAsync(plan, table.Count == 0, cancellation) };
    }

    private async Task<IReadOnlyList<string>> NotesAsync(QueryPlan plan, bool empty, CancellationToken cancellation)
    {
        var explainer = new EmptyResult(tiles, registry, plan, cancellation);
        return [.. plan.Notes, .. await explainer.UnknownStationsAsync(), .. empty ? await explainer.ExplainAsync() : []];
    }
}
