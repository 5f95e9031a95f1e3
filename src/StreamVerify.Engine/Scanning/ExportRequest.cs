using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Scanning;

public sealed record ExportedBatch(byte[] Batch, ScanPosition? Next);

/// <summary>Asks for a tile's values with their versions, withdrawals too, as a batch that any other tile can apply.</summary>
public sealed record ExportRequest : TileRequest<ExportedBatch>
{
    /// <summary>Also what every band of the group holds: observations, climatology, station records and exclusions.</summary>
    public bool Shared { get; init; }

    /// <summary>Null for all.</summary>
    public string[]? Variables { get; init; }

    /// <summary>Null for all.</summary>
    public string[]? Models { get; init; }

    /// <summary>Days since 1970. Climatology is given whatever the days.</summary>
    public int FirstDay { get; init; } = int.MinValue;

    public int LastDay { get; init; } = int.MaxValue;

    public ScanPosition Position { get; init; } = ScanPosition.Start;

    internal override ExportedBatch AnswerFrom(TileState state)
    {
        var batch = new BatchWriter();
        if (Shared && Position == ScanPosition.Start)
        {
            state.Stations.Records.Values.ToList().ForEach(entry => batch.Add(entry.Record, entry.Version));
            state.Stations.Exclusions.Values.SelectMany(byId => byId.Values).ToList().ForEach(
                entry => batch.Add(entry.Exclusion, entry.Version));
        }

        foreach (var series in state.AllSeries.Skip(Position.Series).Where(series => Wants(series.Key)))
        {
            var (first, last) = series.Key.Kind == RecordKind.Climatology ? (int.MinValue, int.MaxValue) : (FirstDay, LastDay);
            state.Archive.Require(series, first, last);
            foreach (var day in series.StoredDays.Between(series.Id == Position.Series ? Math.Max(first, Position.Day) : first, last))
            {
                if (batch.Length >= BatchRouter.BatchBytes)
                {
                    return new ExportedBatch(batch.Take(), new ScanPosition(series.Id, day));
                }

                for (var block = 0; block < series.Stations.Count; block++)
                {
                    Write(state, series, state.PageFor(series, day, block), batch);
                }

                state.Cache.Trim();
            }
        }

        return new ExportedBatch(batch.Take(), null);
    }

    private bool Wants(SeriesKey key) =>
        (Variables?.Contains(key.Variable) ?? true) && (key.Kind == RecordKind.Forecast ? Models?.Contains(key.Model) ?? true : Shared);

    private static void Write(TileState state, Series series, Page page, BatchWriter batch)
    {
        foreach (var slice in page.Slices)
        {
            var columns = slice.Columns.ToArray();
            var (values, labels) = (new long[columns.Length], new string?[columns.Length]);
            var run = new StationRun
            {
                Series = series.Key,
                Unit = series.Variable.Unit,
                Slots = Array.ConvertAll(columns, column => state.Slots[column.Slot]),
                Time = slice.Time - slice.Lead,
                Leads = new[] { slice.Lead },
                Values = values,
                Labels = labels,
            };
            foreach (var station in new Bits(slice.Known))
            {
                run.Station = state.Stations.Names[page.Block * Column.Width + station];
                foreach (var version in columns.Where(c => Bits.Has(c.Known, station))
                    .Select(c => page.Versions[c.VersionOf(station)]).Distinct())
                {
                    for (var i = 0; i < columns.Length; i++)
                    {
                        var column = columns[i];
                        labels[i] = Bits.Has(column.Labelled, station) ? state.Labels[(int)column[station]] : null;
                        values[i] =
                            !Bits.Has(column.Known, station) || page.Versions[column.VersionOf(station)] != version ? StationRun.NotSent
                            : !Bits.Has(column.Present, station) ? StationRun.Null
                            : labels[i] is null ? column[station] : StationRun.Labelled;
                    }

                    run.Version = version;
                    batch.Add(run);
                }
            }
        }
    }
}
