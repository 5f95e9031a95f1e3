using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Quality;

/// <summary>
/// Turns flags into exclusions, and lifts them when the flags go. Each covers flagged reports in a row within one UTC day.
/// </summary>
public static class ExclusionPolicy
{
    private const string Prefix = "policy-";
    private const string Overruled = "Restored by an operator. ";

    /// <summary>An operator's restoring of an exclusion, which the policy will not undo.</summary>
    public static Exclusion Restore(Exclusion exclusion) =>
        exclusion with
        {
            Active = false,
            Reason = Made(exclusion) && !IsOverruled(exclusion) ? Overruled + exclusion.Reason : exclusion.Reason,
        };

    internal static bool Made(Exclusion exclusion) => exclusion.Id.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>
    /// What to send so that the station's exclusions match its flags, which cover the whole days from <paramref name="from"/> to
    /// <paramref name="to"/>.
    /// </summary>
    internal static IEnumerable<Exclusion> Changes(Inspection inspection, string station, List<Flag> flags, long from, long to)
    {
        var variable = inspection.Limits.Variable;
        var standing = inspection.Network.Exclusions[station].Where(e => Made(e) && e.Variable == variable && e.From >= from && e.From < to)
            .ToList();
        var overruled = standing.FindAll(IsOverruled);
        var wanted = new List<Exclusion>();
        var last = -1;
        foreach (var flag in flags.Where(flag => flag.Report.IsPlausible && inspection.Settings.Exclude.Contains(flag.Check))
            .DistinctBy(flag => flag.Report.Time))
        {
            var time = flag.Report.Time;
            if (overruled.Exists(exclusion => time >= exclusion.From && time < exclusion.To))
            {
                continue;
            }

            var place = ReportSheet.Nearest(inspection.Sheet.Tracks[station], time, 0);
            if (wanted.Count > 0 && place == last + 1 && Days.Of(time) == Days.Of(wanted[^1].From))
            {
                wanted[^1] = wanted[^1] with { To = time + 1 };
            }
            else
            {
                var reason = $"Policy ({OutgoingJson.NameOf(flag.Check)}): {flag.Detail}.";
                wanted.Add(
                    new Exclusion(Prefix + Wording.IdOf(station, variable, time), station, variable, time, time + 1, reason, Active: true));
            }

            last = place;
        }

        return wanted.Where(exclusion => !standing.Exists(old => old.Active && old.Id == exclusion.Id && old.To == exclusion.To))
            .Concat(standing.Where(old => old.Active && !wanted.Exists(exclusion => exclusion.Id == old.Id))
            .Select(old => old with { Active = false }));
    }

    private static bool IsOverruled(Exclusion exclusion) => exclusion.Reason.StartsWith(Overruled, StringComparison.Ordinal);
}
