using System.Text;
using System.Text.Json;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Formats;

namespace StreamVerify.Engine.Tests;

/// <summary>The engine on one thread, over a store in memory, with crashes on demand.</summary>
internal sealed class Service : ITileSet
{
    private readonly Disk[] disks;
    private readonly Tile[] tiles;
    private readonly TileOptions options;
    private long sent;

    public Service(VerificationSettings? settings = null, TileLayout? layout = null, TileOptions? options = null)
    {
        Layout = layout ?? new TileLayout(2, [12 * 3600]);
        this.options = options ?? new TileOptions();
        Registry = new VariableRegistry(new Rulebook(settings ?? new VerificationSettings()), null);
        disks = [.. Enumerable.Range(0, Layout.Count).Select(_ => new Disk())];
        tiles = [.. disks.Select(disk => new Tile(Registry.Rules, disk, this.options))];
    }

    public TileLayout Layout { get; }

    public VariableRegistry Registry { get; private set; }

    public QueryRunner Runner => new(this, Registry);

    /// <summary>Values that the last query read from pages or day summaries; 0 if running totals answered.</summary>
    public long ValuesRead { get; private set; }

    /// <summary>Answers with samples that the last query took.</summary>
    public int Instalments { get; private set; }

    public static VerificationSettings Configured(params (string Name, VariableSettings Settings)[] variables) =>
        new() { Variables = variables.ToDictionary(v => v.Name, v => v.Settings) };

    public static string Time(double hours) => new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddHours(hours).ToString("s") + "Z";

    public static Query Parse(string query) =>
        QueryParser.Parse(
            query.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2))
                .Select(pair => KeyValuePair.Create(pair[0], pair.ElementAtOrDefault(1) ?? "")));

    public static List<Dictionary<string, object?>> Rows(ResultTable table) => [.. table.Rows.Select(row => table.Columns.Zip(row).ToDictionary())];

    public void Observe(string variable, double hours, object? value, string station = "s") =>
        Accept(RecordKind.Observation, new { station, variable, time = Time(hours), value });

    public void Forecast(string variable, double issued, double lead, object? value, string station = "s", string model = "m") =>
        Accept(RecordKind.Forecast, new { model, station, variable, issued = Time(issued), lead, value });

    /// <summary>A forecast valid at the given hour, and its observation.</summary>
    public void Pair(string variable, double valid, object? forecast, object? observed, string station = "s", double lead = 6)
    {
        Forecast(variable, valid - lead, lead, forecast, station);
        Observe(variable, valid, observed, station);
    }

    public void Accept(RecordKind kind, object record) => Assert.Empty(Send(kind, record));

    public IReadOnlyList<Rejection> Send(RecordKind kind, object record, Origin? origin = null)
    {
        var (batches, rejections) = Batches(kind, record, origin ?? new Origin(++sent, 0, 0));
        batches.ToList().ForEach(Apply);
        return rejections;
    }

    public (IReadOnlyList<TileBatch> Batches, IReadOnlyList<Rejection> Rejections) Batches(RecordKind kind, object record, Origin origin)
    {
        var intake = new Intake(Registry, Layout);
        intake.Begin(origin);
        var rejections = new List<Rejection>();
        if (record is Exclusion exclusion)
        {
            intake.Add(exclusion);
        }
        else
        {
            rejections.AddRange(
                new RecordDecoder().Decode(
                    record is string json ? Encoding.UTF8.GetBytes(json) : JsonSerializer.SerializeToUtf8Bytes(record),
                    kind,
                    intake).Rejections);
        }

        return (intake.Take(), rejections);
    }

    public void Apply(TileBatch batch)
    {
        disks[batch.Tile].Journal.Add(batch.Bytes);
        tiles[batch.Tile].Apply(batch.Bytes);
    }

    /// <summary>Starts a checkpoint, or finishes the one under way.</summary>
    public void StepCheckpoint(int tile)
    {
        var disk = disks[tile];
        if (disk.Saving is not var (records, covered))
        {
            disk.Saving = (tiles[tile].BeginCheckpoint(), disk.Journal.Count);
            return;
        }

        records.ToList().ForEach(record => disk.Records[record.Key] = record.Bytes);
        disk.Journal.RemoveRange(0, covered);
        disk.Saving = null;
        tiles[tile].EndCheckpoint();
    }

    public void Crash(int tile)
    {
        disks[tile].Saving = null;
        tiles[tile] = new Tile(Registry.Rules, disks[tile], options);
        disks[tile].Journal.ForEach(batch => tiles[tile].Apply(batch));
    }

    public void Restart(VerificationSettings settings)
    {
        Registry = new VariableRegistry(new Rulebook(settings), null);
        for (var tile = 0; tile < tiles.Length; tile++)
        {
            StepCheckpoint(tile);
            StepCheckpoint(tile);
            Crash(tile);
        }
    }

    public ResultTable Table(string query)
    {
        (ValuesRead, Instalments) = (0, 0);
        return Runner.ScoresAsync(Parse(query), default).Result;
    }

    public List<Dictionary<string, object?>> Scores(string query) => Rows(Table(query));

    public List<Dictionary<string, object?>> Diagram(string kind, string query) => Rows(Runner.DiagramAsync(kind, Parse(query), default).Result);

    public (double? Value, long N) One(string query) => Assert.Single(Scores(query)) is var row ? ((double?)row["value"], (long)row["n"]!) : default;

    public string Csv(string query)
    {
        var text = new StringWriter();
        ResultWriter.Write(Table(query), OutputFormat.Csv, text);
        return text.ToString();
    }

    public string Refusal(string query) => Assert.IsType<QueryException>(Record.Exception(() => Table(query))?.GetBaseException()).Message;

    public LedgerView Ledger() => Runner.LedgerAsync(null, default).Result;

    public Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull
    {
        var answer = (TAnswer)tiles[tile].Answer(request);
        ValuesRead += (answer as SampleSet)?.ValuesRead ?? 0;
        Instalments += answer is SampleSet ? 1 : 0;
        return Task.FromResult(answer);
    }

    private sealed class Disk : IRecordSource
    {
        public Dictionary<long, byte[]?> Records { get; } = [];

        public List<byte[]> Journal { get; } = [];

        public (IReadOnlyList<StoredRecord> Records, int Covered)? Saving { get; set; }

        public byte[]? Read(long key) => Records.GetValueOrDefault(key);
    }
}
