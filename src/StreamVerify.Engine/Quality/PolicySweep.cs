using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Quality;

/// <summary>
/// Applies the policy to one variable's history before the monitor's window, newest first and a little at a time. It goes
/// round at the start and after any correction or back-fill, since nothing says how old those were.
/// </summary>
internal sealed class PolicySweep(Inspector inspector, QualitySettings settings, string variable)
{
    private const int DaysAtOnce = 7;
    private const int StepsAtOnce = 32;
    private const int ReportsAtOnce = 200_000;

    private long? reached;
    private long corrections = -1;
    private bool wanted;

    public bool HasWork => wanted || reached is not null;

    public void Repeat() => wanted = true;

    public async Task<List<Exclusion>> StepAsync(Inventory inventory, Network network, long windowStart, CancellationToken cancellation)
    {
        var changes = new List<Exclusion>();
        var series = inventory.Series[new SeriesKey(Contracts.RecordKind.Observation, "", variable)];
        var mark = series.Ledger.Corrections + inventory.Subjects.Where(s => s.Variable == variable).Sum(s => s.Series.Ledger.Corrections);
        (wanted, corrections) = (wanted || mark != corrections, mark);
        var excluded = network.Exclusions.SelectMany(all => all).Where(e => e.Active && e.Variable == variable && ExclusionPolicy.Made(e))
            .ToList();
        var to = settings.Exclude.Count + excluded.Count == 0 ? null : reached ?? (wanted ? windowStart : null);
        var stillWanted = wanted && reached is not null;
        for (var (steps, reports) = (0, 0); to > Days.Start(series.FirstDay) && steps < StepsAtOnce && reports < ReportsAtOnce; steps++)
        {
            var (from, end) = (to.Value - DaysAtOnce * Days.Seconds, to.Value);
            var inspection = await inspector.InspectAsync(network, inspector.Span(inventory, variable, from, end), cancellation);
            changes.AddRange(inspection.Sheet.Tracks.Keys.Union(excluded.Select(e => e.Station))
                .SelectMany(
                    station => ExclusionPolicy.Changes(inspection, station, inspection.Checks.FlagsOf(station, from, end), from, end)));
            (to, reports) = (from, reports + inspection.Sheet.Count);
        }

        (reached, wanted) = (to > Days.Start(series.FirstDay) ? to : null, stillWanted);
        return changes;
    }
}
