using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Alerts;

/// <summary>
/// Numbers that change when values do, so that work on unchanged series can be skipped. They hold only within one process.
/// </summary>
internal static class ChangeMarks
{
    /// <summary>The values ever sent, repeats included.</summary>
    public static long Arrived(SeriesDescription series) =>
        series.Ledger.Stored + series.Ledger.Withdrawn + series.Ledger.Duplicates + series.Ledger.Corrections + series.Ledger.Superseded;

    public static long Of(SeriesDescription? series) => series?.Ledger is { } ledger
        ? (ledger.Stored << 32) + HashCode.Combine(ledger.Paired, ledger.Excluded, ledger.Implausible, ledger.Withdrawn, ledger.Corrections)
        : 0;

    /// <summary>
    /// Covers all that a subject's scores are made from. A wind or a sum draws on other variables, so any change counts for it.
    /// </summary>
    public static long Of(Inventory inventory, Rulebook rules, Subject subject, string? reference) =>
        subject.Wind is not null || rules.For(subject.Variable).Settings.Accumulate is not null
            ? inventory.Revision
            : Combine(
                subject.Series,
                inventory.Observations(subject.Variable),
                inventory.Climatology(subject.Variable),
                reference is null ? null : inventory.Forecasts(reference, subject.Variable));

    public static long Combine(params IEnumerable<SeriesDescription?> series) =>
        series.Aggregate(17L, (mark, one) => unchecked(mark * 1_000_003 + Of(one)));
}
