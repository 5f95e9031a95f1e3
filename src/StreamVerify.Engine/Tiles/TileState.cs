using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Retention;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Tiles;

/// <summary>Everything a tile holds, and the way to each record, from memory or from the store.</summary>
internal sealed class TileState
{
    private const byte Format = 1;
    private readonly Dictionary<string, TileVariable> variables = [];
    private readonly Dictionary<SeriesKey, Series> seriesByKey = [];

    public TileState(Rulebook rules, IRecordSource? source, TileOptions options)
    {
        Rules = rules;
        Options = options;
        Cache = new RecordCache(source);
        Slots.NumberOf(default);
        if (source?.Read(CachedRecord.KeyOf(RecordType.Stations)) is { } stations)
        {
            Stations.Decode(stations);
        }

        if (source?.Read(CachedRecord.KeyOf(RecordType.Head)) is { } head)
        {
            DecodeHead(head);
        }

        Archive = new Archive(this);
        if (source?.Read(CachedRecord.KeyOf(RecordType.Archive)) is { } archive)
        {
            Archive.Decode(archive);
        }

        FitCache();
    }

    public Rulebook Rules { get; }

    public TileOptions Options { get; }

    public RecordCache Cache { get; }

    public Archive Archive { get; }

    public StationTable Stations { get; } = new();

    public Numbering<SlotKey> Slots { get; } = new();

    public Numbering<string> Labels { get; } = new();

    public List<Series> AllSeries { get; } = [];

    /// <summary>The number of batches ever applied.</summary>
    public long Revision { get; set; }

    public TileVariable Variable(string name)
    {
        if (!variables.TryGetValue(name, out var variable))
        {
            variables[name] = variable = new TileVariable(Rules.For(name));
            variable.SumOf = variable.Rules.Settings.Accumulate is { } sum ? Variable(sum.From) : null;
            variable.Sums.AddRange(Rules.SummedFrom(name).Select(target => Variable(target.Name)));
        }

        return variable;
    }

    public Series SeriesFor(SeriesKey key)
    {
        if (seriesByKey.TryGetValue(key, out var series))
        {
            return series;
        }

        var variable = Variable(key.Variable);
        AllSeries.Add(seriesByKey[key] = series = new Series(AllSeries.Count, key, variable));
        return key.Kind switch
        {
            RecordKind.Observation => variable.Observations = series,
            RecordKind.Climatology => variable.Climatology = series,
            _ => variable.Models[key.Model] = series,
        };
    }

    /// <summary>The page, or null where it is plain that there are no values.</summary>
    public Page? FindPage(Series? series, int day, int block) =>
        series is not null && block < series.Stations.Count && series.StoredDays.Contains(day) ? PageFor(series, day, block) : null;

    public Slice? FindSlice(Series? series, long time, int lead, int block) =>
        FindPage(series, Days.Of(time), block)?.Find(Days.SecondOf(time), lead);

    public Page PageFor(Series series, int day, int block)
    {
        var key = CachedRecord.KeyOf(RecordType.Values, series.Id, day, block);
        if (Cache.Find<Page>(key) is { } cached)
        {
            return cached;
        }

        var page = new Page(series.Id, day, block);
        if (series.StoredDays.Contains(day) && Cache.ReadStored(key) is { } bytes)
        {
            PageCodec.Decode(bytes, page);
        }

        return Cache.Add(key, page);
    }

    public LeadSummaries DaySummaries(Series series, int day)
    {
        var key = CachedRecord.KeyOf(RecordType.DaySummaries, series.Id, day);
        return Cache.Find<LeadSummaries>(key) ?? Load(key, NewDaySummaries(series), series.ActiveDays.Contains(day));
    }

    public LeadSummaries TotalSummaries(Series series)
    {
        var key = CachedRecord.KeyOf(RecordType.TotalSummaries, series.Id);
        return Cache.Find<LeadSummaries>(key) ?? Load(key, new LeadSummaries(series.Plan, 0), true);
    }

    public CellSummaries CellSummaries(Series series, int block)
    {
        var key = CachedRecord.KeyOf(RecordType.CellSummaries, series.Id, 0, block);
        return Cache.Find<CellSummaries>(key) ?? Load(key, new CellSummaries(series.Plan), true);
    }

    /// <summary>Replaces all of a series' summaries with empty ones, without reading them.</summary>
    public void ResetSummaries(Series series)
    {
        Cache.Change(Cache.Add(CachedRecord.KeyOf(RecordType.TotalSummaries, series.Id), new LeadSummaries(series.Plan, 0)));
        for (var block = 0; block < series.Stations.Count; block++)
        {
            Cache.Change(Cache.Add(CachedRecord.KeyOf(RecordType.CellSummaries, series.Id, 0, block), new CellSummaries(series.Plan)));
        }

        foreach (var day in series.StoredDays.All())
        {
            Cache.Change(Cache.Add(CachedRecord.KeyOf(RecordType.DaySummaries, series.Id, day), NewDaySummaries(series)));
        }

        series.ActiveDays.Clear();
    }

    /// <summary>What waits for its observation grows with the number of cells, and so does the cache.</summary>
    public void FitCache()
    {
        long cells = 0;
        foreach (var series in AllSeries)
        {
            cells += (long)series.StationCount * series.LeadCounts.Count * series.SlotCounts.Count;
        }

        Cache.Budget = Options.CacheBytes ?? Math.Clamp(
            cells * TileOptions.CacheBytesPerCell,
            TileOptions.LeastCacheBytes,
            Math.Max(TileOptions.LeastCacheBytes, Options.MostCacheBytes));
    }

    public List<StoredRecord> BeginCheckpoint()
    {
        var records = Cache.BeginSaving();
        records.Add(new StoredRecord(CachedRecord.KeyOf(RecordType.Head), EncodeHead()));
        if (Stations.EncodeChanges() is { } stations)
        {
            records.Add(new StoredRecord(CachedRecord.KeyOf(RecordType.Stations), stations));
        }

        if (Archive.EncodeChanges() is { } archive)
        {
            records.Add(new StoredRecord(CachedRecord.KeyOf(RecordType.Archive), archive));
        }

        return records;
    }

    private static LeadSummaries NewDaySummaries(Series series) => new(series.Plan, 260 + 40 * series.SlotCounts.Count);

    private T Load<T>(long key, T record, bool stored)
        where T : SummaryRecord
    {
        record.Decode(stored ? Cache.ReadStored(key) : null);
        return Cache.Add(key, record);
    }

    private byte[] EncodeHead()
    {
        var writer = new ByteWriter();
        writer.Byte(Format);
        writer.Signed(Revision);
        writer.Count(Slots.Items.Count);
        foreach (var slot in Slots.Items)
        {
            slot.Write(writer);
        }

        writer.Count(Labels.Items.Count);
        foreach (var label in Labels.Items)
        {
            writer.Text(label);
        }

        writer.Count(AllSeries.Count);
        foreach (var series in AllSeries)
        {
            writer.Byte((byte)series.Key.Kind);
            writer.Text(series.Key.Model);
            writer.Text(series.Key.Variable);
            writer.Text(series.Variable.Unit);
            series.Write(writer);
        }

        return writer.ToArray();
    }

    private void DecodeHead(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        ByteReader.CheckFormat(reader.Byte(), Format, "tile");
        Revision = reader.Signed();
        for (var left = reader.Count(); left > 0; left--)
        {
            Slots.NumberOf(SlotKey.Read(ref reader));
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            Labels.NumberOf(reader.Text());
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            var series = SeriesFor(new SeriesKey((RecordKind)reader.Byte(), reader.Text(), reader.Text()));
            series.Variable.LearnUnit(reader.OptionalText());
            series.Read(ref reader);
        }
    }
}
