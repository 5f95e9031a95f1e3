using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Scanning;

/// <summary>Usable reports of one time and block of stations, and those that no forecast of the tile meets.</summary>
public sealed record ReportUse(long Time, int Block, ulong Usable, ulong Unused);

/// <param name="Stations">The tile's stations by number, which differs between the bands of a group.</param>
/// <param name="Reports">By variable.</param>
public sealed record UnusedReports(string[] Stations, Dictionary<string, ReportUse[]> Reports);

/// <summary>Asks which observations are still waiting for a forecast. Only all bands of a group together can tell.</summary>
public sealed record UnusedReportsRequest : TileRequest<UnusedReports>
{
    /// <summary>The first day to look at, for each variable.</summary>
    public required Dictionary<string, int> FirstDays { get; init; }

    internal override UnusedReports AnswerFrom(TileState state) =>
        new(
            [.. state.Stations.Names.Items],
            FirstDays.ToDictionary(entry => entry.Key, entry => Find(state, state.Variable(entry.Key), entry.Value)));

    private static ReportUse[] Find(TileState state, TileVariable variable, int firstDay)
    {
        firstDay = Math.Max(firstDay, state.Archive.FirstDay + 1);
        if (variable.Observations?.ActiveDays.Last is not { } lastDay || lastDay < firstDay)
        {
            return [];
        }

        var used = new Dictionary<(long, int), ulong>();
        var observed = new Observed();
        var matcher = new Matcher(state)
        {
            Used = (report, stations) =>
            {
                var place = (report.Time, report.Page.Block);
                used[place] = used.GetValueOrDefault(place) | (report.Page.Series == variable.Observations.Id ? stations : 0);
            },
        };
        foreach (var target in variable.Sums.Append(variable))
        {
            foreach (var series in target.Models.Values)
            {
                var reach = target == variable ? 1 : 2 + target.SumPeriod / Days.Seconds;
                foreach (var page in Pages(state, series, firstDay - 1, lastDay + reach))
                {
                    foreach (var atTime in page.Slices.GroupBy(slice => slice.Time))
                    {
                        matcher.Match(target, atTime.Key, page.Block, atTime.Aggregate(0UL, (all, slice) => all | slice.Present), observed);
                    }
                }
            }
        }

        return [.. Pages(state, variable.Observations, firstDay, lastDay).SelectMany(page => page.Slices).Select(report =>
        {
            var usable = matcher.Reported(report);
            usable &= ~Matcher.OutOfRange(variable, report, usable) & ~matcher.Barred(variable, report, usable);
            return new ReportUse(
                report.Time, report.Page.Block, usable, usable & ~used.GetValueOrDefault((report.Time, report.Page.Block)));
        })];
    }

    private static IEnumerable<Page> Pages(TileState state, Series series, int first, int last)
    {
        foreach (var day in series.ActiveDays.Between(first, last))
        {
            for (var block = 0; block < series.Stations.Count; block++)
            {
                yield return state.PageFor(series, day, block);
            }

            state.Cache.Trim();
        }
    }
}
