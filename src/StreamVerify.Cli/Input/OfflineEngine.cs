using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;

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

    public static async Task<QueryRunner> LoadAsync(VerificationSettings settings, InputFiles files, InputReport report, CancellationToken cancellation)
    {
        var registry = new VariableRegistry(new Rulebook(settings), null);
        using var engine = new OfflineEngine(registry);
        var count = 0;
        files.Read(engine, new PairIntake(engine, engine.intake), report, _ => engine.intake.Begin(new Origin(0, Origin.Direct, count++)));
        engine.intake.Lend(engine.filler.Add);
        engine.filler.Finish();

        var runner = new QueryRunner(engine, registry);
        foreach (var warning in registry.Warnings.Concat((await runner.InventoryAsync(cancellation)).Series.Values.Select(Implausible).OfType<string>()))
        {
            report.Warn(warning);
        }

        return runner;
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

    private static string? Implausible(SeriesDescription series) => (series.Ledger.Implausible, series.Key) switch
    {
        (0, _) => null,
        (var count, { Kind: RecordKind.Observation, Variable: var name }) =>
            $"{count} observations of '{name}' lie outside its physical range and are excluded. Check their unit, or set variables.{name}.range.",
        var (count, key) => $"{count} forecasts of '{key.Variable}' by '{key.Model}' set a label against a number and are excluded. Look for text among the numbers.",
    };
}
