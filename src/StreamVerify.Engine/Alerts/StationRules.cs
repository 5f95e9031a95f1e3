using StreamVerify.Contracts;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;
using static StreamVerify.Engine.Quality.Wording;

namespace StreamVerify.Engine.Alerts;

/// <summary>The rules on single stations, for one variable whose newest report is at <paramref name="newest"/>.</summary>
internal sealed class StationRules(ITileSet tiles, Inventory inventory, RuleMemory memory, Inspection inspection, long newest)
{
    private const int FewestReports = 4;
    private const int DaysAtOnce = 5;

    private string Variable => inspection.Limits.Variable;

    /// <summary>A station's flags stay news for a day.</summary>
    public IEnumerable<Finding> Flagged(AlertRule rule, Dictionary<string, List<Flag>> flags)
    {
        foreach (var (station, all) in flags.Where(entry => rule.CoversStation(entry.Key)))
        {
            var own = all
                .FindAll(flag => (rule.Check.Count == 0 || rule.Check.Contains(flag.Check)) && !IsSetAside(station, flag.Report.Time));
            var recent = own.FindAll(flag => flag.Report.Time > newest - Days.Seconds);
            if (recent.DistinctBy(flag => flag.Report.Time).Count() >= (rule.MinN ?? 1))
            {
                var telling = recent.MaxBy(flag => (flag.Check is QualityCheck.Unit or QualityCheck.Stuck, flag.Report.Time));
                var (since, count) = (own[0].Report.Time, own.DistinctBy(flag => flag.Report.Time).Count());
                yield return At(rule, station, since, $"has {count} flagged report{(count == 1 ? "" : "s")} since {Moment(since)} "
                    + $"({OutgoingJson.NameOf(telling.Check)}): {telling.Detail}");
            }
        }
    }

    /// <summary>Silence is measured against the variable's own newest report, so a feed that stops makes no station silent.</summary>
    public List<Finding> Silent(AlertRule rule)
    {
        var key = $"{rule.Name}\n{Variable}";
        var before = memory.Silent.GetValueOrDefault(key) ?? [];
        var silent = before.Where(last => !inspection.Sheet.Tracks.ContainsKey(last.Key) && newest - last.Value < FeedRules.Retired)
            .ToDictionary();
        foreach (var (station, track) in inspection.Sheet.Tracks)
        {
            var last = track[^1].Time;
            if (before.TryGetValue(station, out var known) && known == last
                || (last < newest && track.Count >= FewestReports && IsOverdue(rule, track)))
            {
                silent[station] = last;
            }
        }

        memory.HasChanged |= silent.Count != before.Count || silent.Except(before).Any();
        memory.Silent[key] = silent;
        return [.. silent.Where(last => rule.CoversStation(last.Key) && !IsSetAside(last.Key, newest))
            .Select(last => At(rule, last.Key, last.Value, "") with { Subject = last.Key, Faults = [] })];
    }

    /// <summary>Joins the findings of <see cref="Silent"/> for each station's variables.</summary>
    public static Finding JoinSilent(IEnumerable<Finding> variables, Network network)
    {
        var all = variables.OrderBy(finding => finding.Variable, StringComparer.Ordinal).ToList();
        var last = all.Max(finding => finding.Since);
        return all[0] with
        {
            Since = last,
            Variable = all.Count == 1 ? all[0].Variable : null,
            Summary =
                $"{network.Describe(all[0].Station!)} has sent no {List(all.Select(finding => finding.Variable!))} since {Moment(last)}, "
                + "while other stations have.",
        };
    }

    /// <summary>Unless a rule names the variable, only those whose errors are steady from day to day are tested.</summary>
    public bool IsTestedBy(AlertRule rule) =>
        rule.Variable.Count > 0
            || inspection.Limits.Quantity is Quantity.Temperature or Quantity.SeaLevelPressure or Quantity.RelativeHumidity;

    /// <summary>
    /// Brings the stored tests up to the start of the window, and returns a copy that has also seen the window. So a late or
    /// corrected report within the window counts as if it had always been there.
    /// </summary>
    public async Task<StationBiases?> TestAsync(string[] models, CancellationToken cancellation)
    {
        var biases = memory.Stations.GetValueOrDefault(Variable);
        var best = models.Length == 0 ? null : inventory.Forecasts(models[0], Variable);
        var held = biases is null ? null : inventory.Forecasts(biases.Model, Variable);
        var model = held is null || best?.NewestIssue - held.NewestIssue > 2 * Days.Seconds ? best : held;
        if (model?.Newest is not { } paired)
        {
            return null;
        }

        var end = Math.Min(paired, newest) + 1;
        var settled = Days.Start(Days.Of(end - (long)inspection.Settings.Window.TotalSeconds));
        var start = settled - RuleMemory.LearningDays * Days.Seconds;
        if (biases is null || biases.Model != model.Key.Model || biases.Settled < start || biases.Settled > end)
        {
            memory.Stations[Variable] = biases = new StationBiases { Model = model.Key.Model, Settled = start };
        }

        while (biases.Settled < settled)
        {
            await AdvanceAsync(biases, Math.Min(settled, biases.Settled + DaysAtOnce * Days.Seconds), cancellation);
            memory.HasChanged = true;
        }

        var current = biases.Copy();
        await AdvanceAsync(current, end, cancellation);
        return current;
    }

    public IEnumerable<Finding> Shifted(AlertRule rule, StationBiases biases) =>
        from station in biases.Stations
        let test = station.Value.Test
        where test.Sign != 0 && rule.CoversStation(station.Key) && !IsSetAside(station.Key, newest)
        select At(rule, station.Key, test.Since,
            $"has read {Amount(Math.Abs(test.Shift), inspection.Limits.Unit)} {(test.Shift > 0 ? "higher" : "lower")} "
            + $"than usual against {biases.Model} and other stations since {Moment(test.Since)}");

    private bool IsOverdue(AlertRule rule, List<Report> track)
    {
        var away = newest - track[^1].Time;
        return rule.After is { } after
            ? away > after.TotalSeconds
            : away > Days.Seconds
                && away > 4 * Robust.MedianOf(track.Zip(track.Skip(1), (earlier, later) => (double)(later.Time - earlier.Time)));
    }

    private async Task AdvanceAsync(StationBiases biases, long to, CancellationToken cancellation)
    {
        var request = new ReportsRequest
        {
            Units = inventory.Units,
            Variable = Variable,
            Models = [biases.Model],
            From = biases.Settled,
            To = to
        };
        var smallestSd = double.IsFinite(inspection.Limits.Departure) ? inspection.Limits.Departure / 50 : 0;
        biases.Advance(await ReportSheet.ReadAsync(tiles, request, cancellation), inspection.Network, to, smallestSd);
    }

    private bool IsSetAside(string station, long time) => inspection.Network.IsSetAside(station, Variable, time);

    private Finding At(AlertRule rule, string station, long since, string what) =>
        new(rule, since, $"{Variable} at {inspection.Network.Describe(station)} {what}.", Links.Station(station, Variable))
        {
            Subject = $"{station}\n{Variable}",
            Station = station,
            Variable = Variable,
            Faults = [$"station\n{station}\n{Variable}"],
        };
}
