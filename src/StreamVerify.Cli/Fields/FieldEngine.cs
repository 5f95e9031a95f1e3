using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;

namespace StreamVerify.Cli.Fields;

/// <summary>The server's engine in memory, fed with the records that a server would have been sent.</summary>
internal static class FieldEngine
{
    public static QueryRunner Load(Rulebook rules, IEnumerable<ForecastRecord> records)
    {
        var (registry, layout) = (new VariableRegistry(rules, null), new TileLayout(1, []));
        var (tiles, intake) = (new MemoryTiles(layout, rules, new TileOptions { KeepsSummaries = false }), new Intake(registry, layout));
        foreach (var (index, record) in records.Index())
        {
            intake.Begin(new Origin(0, Origin.Direct, index));
            if (intake.Add(record.ToBlock()) is { } refusal)
            {
                throw new CommandException($"{record.Variable} of {record.Model}: {refusal.Reason}");
            }

            intake.Lend(tiles.Apply);
        }

        return new QueryRunner(tiles, registry);
    }
}
