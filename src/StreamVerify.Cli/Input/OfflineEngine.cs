using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>The engine on plain threads: one reads the files while another fills the tiles.</summary>
internal sealed class OfflineEngine : IRecordSink, ITileSet, IDisposable
{
    private const int FlushBytes = 192 * 1024;

    private readonly MemoryTiles tiles;
    private readonly Intake intake;
    private readonly TileFiller filler;

    private OfflineEngine(VariableRegistry registry)
    {
        tiles = new MemoryTiles(Layout, registry.Rules, new TileOptions { KeepsSummaries = false });
        (intake, filler) = (new Intake(registry, Layout), new TileFiller(tiles));
    }

    /// <summary>One band, so that no observation is copied; the layout never shows in a result.</summary>
    public TileLayout Layout { get; } = new(Math.Clamp(Environment.ProcessorCount, 2, 16), []);

    public static Task<QueryRunner> LoadAsync(
        VerificationSettings settings, InputFiles files, InputReport report, CancellationToken cancellation)
    {
        var count = 0;
        void Read(OfflineEngine engine) => files.Read(
            engine, new PairIntake(engine, engine.intake), report, _ => engine.intake.Begin(new Origin(0, Origin.Direct, count++)));
        return LoadAsync(settings, Read, report.Warn, cancellation);
    }

    /// <summary>Scores one made-up pair for nobody. An idle core thus loads the engine's code while the files are being opened.</summary>
    public static async Task RehearseAsync()
    {
        static void Read(OfflineEngine engine)
        {
            var value = new ValueBlock { Variable = "x", Stations = ["s"], Leads = [0], Slots = [Slot.Value], Values = [1] };
            engine.Add(value with { Kind = RecordKind.Observation });
            engine.Add(value with { Kind = RecordKind.Forecast, Model = "m" });
        }

        var runner = await LoadAsync(new VerificationSettings(), Read, _ => { }, default);
        ResultWriter.Write(await runner.ScoresAsync(QueryParser.Parse([new("threshold", "0")]), default), OutputFormat.Csv, TextWriter.Null);
    }

    public Refusal? Add(in ValueBlock block)
    {
        if (intake.PendingBytes >= FlushBytes)
        {
            intake.Lend(filler.Add);
        }

        return intake.Add(block);
    }

    public Refusal? Add(StationRecord station) => intake.Add(station);

    public Task<TAnswer> AskAsync<TAnswer>(int tile, TileRequest<TAnswer> request, CancellationToken cancellation)
        where TAnswer : notnull => Task.Run(() => tiles.AskAsync(tile, request, cancellation), cancellation);

    /// <summary>Ends the filling. The tiles still answer.</summary>
    public void Dispose() => filler.Dispose();

    private static async Task<QueryRunner> LoadAsync(
        VerificationSettings settings, Action<OfflineEngine> read, Action<string> warn, CancellationToken cancellation)
    {
        var registry = new VariableRegistry(new Rulebook(settings), null);
        using var engine = new OfflineEngine(registry);
        read(engine);
        engine.intake.Lend(engine.filler.Add);
        engine.filler.Finish();

        var runner = new QueryRunner(engine, registry);
        var inventory = await runner.InventoryAsync(cancellation);
        foreach (var warning in registry.Warnings.Concat(inventory.Series.Values.Select(Implausible).OfType<string>()))
        {
            warn(warning);
        }

        return runner;
    }

    private static string? Implausible(SeriesDescription series) => (series.Ledger.Implausible, series.Key) switch
    {
        (0, _) => null,
        (var count, { Kind: RecordKind.Observation, Variable: var name }) =>
            $"{count} observations of '{name}' lie outside its physical range and are excluded. "
            + $"Check their unit, or set variables.{name}.range.",
        var (count, key) =>
            $"{count} forecasts of '{key.Variable}' by '{key.Model}' set a label against a number and are excluded. "
            + "Look for text among the numbers.",
    };
}
