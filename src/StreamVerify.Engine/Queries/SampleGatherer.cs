using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

internal sealed record Group(SeriesQuery Series, KeyPart[] Key, Sample Sample)
{
    public object?[] Cells => [Series.Model, Series.Variable, .. Array.ConvertAll(Key, part => part.Cell)];
}

/// <summary>Asks every tile for its samples, and merges them. Merging is exact, so the order of the answers does not matter.</summary>
internal sealed class SampleGatherer(ITileSet tiles, Rulebook rules, QueryPlan plan, CancellationToken cancellation)
{
    /// <summary>The most that a query comparing across bands of leads may copy from one group of stations.</summary>
    public const long MaxCopiedBytes = 512 << 20;

    /// <summary>The most stored values that one query may read.</summary>
    public const long MaxValuesRead = 5_000_000_000;

    private readonly Dictionary<KeyPart[], Sample>[] merged = Array.ConvertAll(
        plan.Series, _ => new Dictionary<KeyPart[], Sample>(GroupKeyComparer.Instance));
    private readonly Lock gate = new();
    private long pairsKept;
    private long valuesRead;
    private int groups;
    private QueryException? refusal;

    public async Task<List<Group>> GatherAsync()
    {
        var request =
            new SummariseRequest { Units = plan.Inventory.Units, Selection = plan.Selection, By = plan.Query.By, Series = plan.Series };
        if (Array.Exists(plan.Series, series => series.CrossesBands))
        {
            for (var group = 0; group < tiles.Layout.Groups; group++)
            {
                var whole = await CopyGroupAsync(group);
                await DrainAsync(request, next => Task.FromResult((SampleSet)whole.Answer(next)));
            }
        }
        else if (plan.Series.Length > 0)
        {
            await Task.WhenAll(
                Enumerable.Range(0, tiles.Layout.Count)
                    .Select(tile => DrainAsync(request, next => tiles.AskAsync(tile, next, cancellation))));
        }

        return [.. merged.SelectMany((samples, index) => samples
            .OrderBy(group => group.Key, GroupKeyComparer.Instance)
            .Select(group => new Group(plan.Series[index], group.Key, group.Value)))];
    }

    private async Task DrainAsync(SummariseRequest request, Func<SummariseRequest, Task<SampleSet>> ask)
    {
        for (var position = ScanPosition.Start; position is not null;)
        {
            cancellation.ThrowIfCancellationRequested();
            var answer = await ask(request with { Position = position });
            Merge(answer.Groups(request), answer.ValuesRead);
            position = answer.Next;
        }
    }

    private void Merge(List<(int Series, KeyPart[] Key, Sample Sample)> answer, long read)
    {
        lock (gate)
        {
            valuesRead += read;
            foreach (var (series, key, sample) in refusal is null ? answer : [])
            {
                pairsKept += sample.PairsKept;
                if (merged[series].TryGetValue(key, out var whole))
                {
                    whole.Merge(sample);
                }
                else
                {
                    merged[series][key] = sample;
                    groups++;
                }
            }

            refusal ??= groups > Grouper.MaxGroups ? Grouper.TooManyGroups()
                : pairsKept > Sample.MaxPairs ? new QueryException(
                    $"Medians, ranks and other results that need the pairs themselves are limited to {Sample.MaxPairs} pairs. "
                    + "Narrow the query, or ask for other scores.")
                : valuesRead > MaxValuesRead ? new QueryException(
                    $"The query reads more than {MaxValuesRead} stored values. Narrow it, "
                    + "or configure its thresholds so that running summaries can answer.")
                : null;
            if (refusal is not null)
            {
                throw refusal;
            }
        }
    }

    // An analysis or a previous run lies in another band, so the group's bands are brought together in one tile.
    private async Task<Tile> CopyGroupAsync(int group)
    {
        var variables = plan.Series.SelectMany(s => new[] { s.Variable, s.Wind?.Speed, s.Wind?.Direction, s.Wind?.U, s.Wind?.V })
            .OfType<string>()
            .ToList();
        var lookBack = 33 + plan.Subjects.Max(subject => subject.Series.Leads[^1]) / Days.Seconds;
        var request = new ExportRequest
        {
            Variables =
            [
                .. variables.Concat(variables.Select(name => rules.For(name).Settings.Accumulate?.From).OfType<string>()).Distinct(),
            ],
            Models =
            [
                .. plan.Series.SelectMany(s => s.Rivals.Select(rival => rival.Model).Append(s.Model).Append(s.Reference))
                    .OfType<string>()
                    .Distinct(),
            ],
            FirstDay = plan.Selection.From is null ? int.MinValue : plan.Selection.FirstDay - lookBack,
            LastDay = plan.Selection.To is null ? int.MaxValue : plan.Selection.LastDay + 1,
        };
        var whole = new Tile(rules, null, new TileOptions { KeepsSummaries = false });
        long copied = 0;
        for (var band = 0; band < tiles.Layout.Bands; band++)
        {
            for (var position = ScanPosition.Start; position is not null;)
            {
                (var batch, position) = await tiles.AskAsync(
                    tiles.Layout.TileAt(group, band), request with { Shared = band == 0, Position = position }, cancellation);
                if ((copied += batch.Length) > MaxCopiedBytes)
                {
                    throw new QueryException(
                        "Comparing with an analysis or the previous run needs too many values here. Give a shorter window, "
                        + "or fewer models and variables.");
                }

                whole.Apply(batch);
            }
        }

        return whole;
    }
}
