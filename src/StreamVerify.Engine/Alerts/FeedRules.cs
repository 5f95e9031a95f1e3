using StreamVerify.Engine.Values;
using static StreamVerify.Engine.Quality.Wording;

namespace StreamVerify.Engine.Alerts;

/// <summary>The rules on whether data comes at all.</summary>
internal static class FeedRules
{
    /// <summary>A feed or station this far behind the data's clock has been retired, and raises no alert.</summary>
    public const int Retired = 30 * Days.Seconds;

    private const int ShortestStop = 3600;

    /// <summary>One finding for each model, and one for all observations, however many variables are behind.</summary>
    public static IEnumerable<Finding> Late(AlertRule rule, FeedWatch watch)
    {
        var clock = watch.Clock;
        foreach (var source in watch.Feeds.Where(feed => rule.Covers(feed.Model, feed.Key.Variable) && clock - feed.Newest < Retired)
            .GroupBy(feed => feed.Model))
        {
            var late = source.Where(feed => feed.IsLate(clock, rule.After)).ToList();
            var behind = late.Count > 0 ? late : [.. source.Where(feed => feed.Skipped.Any(run => clock > run + feed.Grace(rule.After)))];
            if (behind.Count == 0)
            {
                continue;
            }

            var (first, variables) =
                (behind.MinBy(feed => (feed.Newest, feed.Key.Variable))!, List(behind.Select(feed => feed.Key.Variable)));
            var since = late.Count > 0 ? first.Due!.Value : first.Skipped.First();
            var summary = late.Count == 0 ? $"{source.Key} lacks its run of {Moment(since)} for {variables}, although later runs have come."
                : source.Key is null
                    ? $"No observations of {variables} have come since {Moment(first.Newest)}, {Span(clock - first.Newest)} behind the newest data."
                : $"{source.Key} has sent no run of {variables} since that of {Moment(first.Newest)}, "
                    + $"and the next is {Span(clock - since)} overdue.";
            yield return new Finding(rule, since, summary, Links.Overview)
            {
                Subject = source.Key ?? "",
                Model = source.Key,
                Variable = behind.Count == 1 ? first.Key.Variable : null,
            };
        }
    }

    /// <summary>When everything stops, the data's clock stops too, so this rule alone goes by the wall clock.</summary>
    public static IEnumerable<Finding> Stopped(AlertRule rule, FeedWatch watch, long now)
    {
        var clock = watch.Clock;
        var briskest = watch.Feeds.Where(feed => clock - feed.Newest < Retired).Min(feed => feed.Due - feed.Newest);
        var patience = (long?)rule.After?.TotalSeconds ?? (briskest is { } gap ? Math.Max(2 * gap, ShortestStop) : null);
        return watch.LastArrival is { } last && now - last > patience
            ? [new Finding(rule, last, $"Nothing at all has arrived since {Moment(last)}, which is more than {Span(patience.Value)} ago.",
                Links.Overview) { Subject = "" }]
            : [];
    }
}
