using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>
/// Asks for a sample per group, from the cheapest of the tile's running summaries that can answer, or else from the values.
/// </summary>
public sealed record SummariseRequest : TileRequest<SampleSet>
{
    public required Selection Selection { get; init; }

    public required GroupColumn[] By { get; init; }

    public required SeriesQuery[] Series { get; init; }

    public ScanPosition Position { get; init; } = ScanPosition.Start;

    internal override SampleSet AnswerFrom(TileState state)
    {
        var answer = new SampleSet();
        var masks = Selection.StationMasks(state.Stations);
        var classes = StationClasses.Of(state, By);
        var budget = (long)ScanPosition.InstalmentValues;
        for (var index = Position.Series; index < Series.Length && answer.Next is null; index++)
        {
            var grouper = new Grouper(By, classes, Series[index]);
            var resume = Summarise(
                state, Series[index], grouper, masks, index == Position.Series ? Position.Day : int.MinValue, ref budget);
            answer.Next = resume is { } day ? new ScanPosition(index, day) : null;
            foreach (var (key, sample) in grouper.Groups())
            {
                answer.Add(index, key, sample);
            }
        }

        answer.ValuesRead = ScanPosition.InstalmentValues - budget;
        return answer;
    }

    private int? Summarise(TileState state, SeriesQuery query, Grouper grouper, ulong[] masks, int firstDay, ref long budget)
    {
        var running = RunningSeries(state, query);
        var byStation = Selection.FiltersStations || Array.Exists(By, column => column.By >= GroupBy.Station);
        var byDay = Selection.FiltersDays || query.Request.Confidence is not null
            || Array.Exists(By, column => column.By is > GroupBy.Lead and <= GroupBy.Season);
        if (running is not null && !byDay && firstDay == int.MinValue)
        {
            if (byStation)
            {
                MergeCells(state, running, grouper, masks);
            }
            else
            {
                Merge(state.TotalSummaries(running), 0, grouper);
            }

            return null;
        }

        var scan = new CaseScan(state, Selection, masks, query);
        foreach (var day in scan.DaysFrom(firstDay))
        {
            if (budget <= 0)
            {
                return day;
            }

            var (values, reads) = (scan.ValuesRead, state.Cache.Reads);
            if (running is not null && !byStation && Selection.HasWholeDay(day))
            {
                Merge(state.DaySummaries(running, day), day, grouper);
                state.Cache.Trim();
            }
            else
            {
                Scan(scan, day, grouper);
            }

            budget -= 100 + scan.ValuesRead - values + (state.Cache.Reads - reads) * ScanPosition.ReadCost;
        }

        return null;
    }

    private Series? RunningSeries(TileState state, SeriesQuery query) =>
        state.Options.KeepsSummaries
        && query is { Wind: null, Reference: null, Rivals: [], Request.Categories: [] }
        && !Selection.FiltersHours
        && !Array.Exists(By, column => column.By is >= GroupBy.Hour and <= GroupBy.ForecastClass)
        && state.Variable(query.Variable).Models.TryGetValue(query.Model, out var series)
        && series.Plan.Covers(query.Plan())
            ? series
            : null;

    private void Merge(LeadSummaries summaries, int day, Grouper grouper)
    {
        foreach (var (lead, summary) in summaries.ByLead)
        {
            if (Selection.HasLead(lead) && !summary.IsEmpty)
            {
                grouper.MoveTo(Days.Start(day), lead);
                grouper.For(0).Merge(day, summary);
            }
        }
    }

    private void MergeCells(TileState state, Series series, Grouper grouper, ulong[] masks)
    {
        for (var block = 0; block < series.Stations.Count; block++)
        {
            if ((masks[block] & series.Stations[block]) is not (var stations and not 0))
            {
                continue;
            }

            var summaries = state.CellSummaries(series, block);
            var byLead = Selection.Leads.Length > 0 || Array.Exists(By, column => column.By == GroupBy.Lead);
            foreach (var (lead, cells) in byLead ? summaries.ByLead : new() { [0] = summaries.SumStations() })
            {
                grouper.MoveTo(0, lead);
                foreach (var station in new Bits(Selection.HasLead(lead) ? stations : 0))
                {
                    if (cells[station] is { IsEmpty: false } cell)
                    {
                        grouper.For(block * Column.Width + station).Merge(0, cell);
                    }
                }
            }
        }
    }

    private static void Scan(CaseScan scan, int day, Grouper grouper)
    {
        var pairs = new PlainPairs();
        foreach (var (slice, stations) in scan.Slices(day))
        {
            var first = slice.Page.Block * Column.Width;
            var plain = grouper.ByValue ? 0 : stations & scan.Plain(slice);
            var (forecasts, observations) = (slice.Value, scan.Observed.Values);
            grouper.MoveTo(slice.Time, slice.Lead);
            if (grouper.PoolsStations && plain != 0)
            {
                pairs.Gather(slice, scan.Observed, plain);
                grouper.For(0).Add(day, pairs.Forecasts, pairs.Observations);
            }

            foreach (var station in new Bits(grouper.PoolsStations ? 0 : plain))
            {
                grouper.For(first + station).Add(day, forecasts![station], observations[station]);
            }

            foreach (var station in new Bits(stations & ~plain))
            {
                var (parts, reference) = scan.Load(slice, station);
                if (grouper.ByValue)
                {
                    grouper.MoveTo(scan.Pair);
                }

                grouper.For(first + station).Add(day, scan.Pair, parts, reference);
            }
        }
    }
}

/// <summary>A tile's samples. They are packed into bytes only if they have to leave the process.</summary>
public sealed class SampleSet
{
    private readonly List<(int Series, KeyPart[] Key, Sample Sample)> groups = [];
    private byte[]? packed;

    /// <summary>Null when the tile has given everything.</summary>
    public ScanPosition? Next { get; set; }

    public long ValuesRead { get; set; }

    public byte[] Packed
    {
        get => packed ?? Pack();
        set => packed = value;
    }

    internal void Add(int series, KeyPart[] key, Sample sample)
    {
        if (!sample.IsEmpty)
        {
            groups.Add((series, key, sample));
        }
    }

    internal List<(int Series, KeyPart[] Key, Sample Sample)> Groups(SummariseRequest request)
    {
        if (packed is not null)
        {
            using var reader = new BinaryReader(new MemoryStream(packed));
            for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
            {
                var index = reader.Read7BitEncodedInt();
                var key = Array.ConvertAll(
                    request.By, _ => new KeyPart(reader.ReadDouble(), reader.ReadBoolean() ? reader.ReadString() : null));
                groups.Add((index, key, Sample.Read(reader, request.Series[index].Request, request.Series[index].Plan())));
            }

            packed = null;
        }

        return groups;
    }

    private byte[] Pack()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write7BitEncodedInt(groups.Count);
        foreach (var (series, key, sample) in groups)
        {
            writer.Write7BitEncodedInt(series);
            foreach (var (number, text) in key)
            {
                writer.Write(number);
                writer.Write(text is not null);
                if (text is not null)
                {
                    writer.Write(text);
                }
            }

            sample.Write(writer);
        }

        return bytes.ToArray();
    }
}
