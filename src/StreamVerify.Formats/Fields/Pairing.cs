using StreamVerify.Contracts;

namespace StreamVerify.Formats.FieldPairs;

/// <summary>One forecast with what verifies it.</summary>
/// <param name="Forecasts">The single forecast, the members, or both.</param>
/// <param name="Observations">Consecutive periods that add up to the forecast's, or one instant; empty if there are only reports.</param>
public sealed record PairedSources(IReadOnlyList<FieldSource> Forecasts, IReadOnlyList<FieldSource> Observations)
{
    public FieldSource First => Forecasts[0];
}

/// <summary>Pairs forecast and observed fields by variable and valid time.</summary>
public static class Pairing
{
    private const int MostListed = 5;

    /// <summary>In order of valid time. With no observations at all, every forecast is listed alone.</summary>
    /// <exception cref="InputException">No forecast can be paired.</exception>
    public static List<PairedSources> Match(
        IReadOnlyList<FieldSource> forecasts, IReadOnlyList<FieldSource> observations, Action<string> warn)
    {
        var observed = observations.GroupBy(field => (field.Quantity, field.Valid, field.Period)).Select(same => Latest(same, "", warn))
            .ToLookup(field => field.Quantity);
        string[] quantities = [.. forecasts.Select(field => field.Quantity).Distinct()];
        var alias = quantities.Length == 1 && observed.Count == 1 && !observed.Contains(quantities[0]) ? observed.First().Key : null;
        if (alias is not null)
        {
            warn($"the forecasts hold only '{quantities[0]}' and the observations only '{alias}', so these are compared.");
        }

        var byEnd = observed
            .ToDictionary(same => same.Key, same => same.OrderByDescending(field => field.Period).ToLookup(field => field.Valid));
        var (pairs, unpaired) = (new List<PairedSources>(), new List<string>());
        foreach (var run in forecasts.GroupBy(field => (field.Valid, field.Name, field.Model, field.Issued)).OrderBy(run => run.Key.Valid))
        {
            FieldSource[] members =
            [
                .. run.GroupBy(field => field.Member, (_, same) => Latest(same, " If they are members, add --ensemble.", warn)),
            ];
            var (first, quantity) = (members[0], alias ?? members[0].Quantity);
            var reached = first.Valid;
            if (observed.Count == 0)
            {
                pairs.Add(new(members, []));
            }
            else if (!byEnd.TryGetValue(quantity, out var fields))
            {
                unpaired.Add($"'{quantity}' was not observed, only {string.Join(", ", observed.Select(same => $"'{same.Key}'"))}");
            }
            else if (Cover(fields, first, ref reached) is { } parts)
            {
                pairs.Add(new(members, parts));
            }
            else
            {
                unpaired.Add($"{first.Source}: {first.Name} valid at {Times.Format(first.Valid)} {Lack(first, reached, fields)}");
            }
        }

        var reasons = unpaired.Distinct().ToList();
        var listed = string.Concat(reasons.Take(MostListed).Select(reason => "\n  " + reason))
            + (reasons.Count > MostListed ? $"\n  and {reasons.Count - MostListed} more" : "");
        if (pairs.Count == 0)
        {
            throw new InputException($"No forecast field could be paired with an observed one.{listed}");
        }

        if (unpaired.Count > 0)
        {
            warn($"{unpaired.Count} of {unpaired.Count + pairs.Count} forecast fields have no observation and are left out:{listed}");
        }

        return pairs;
    }

    private static FieldSource Latest(IEnumerable<FieldSource> same, string hint, Action<string> warn)
    {
        var last = same.Last();
        if (same.FirstOrDefault(field => field.Source != last.Source) is { } earlier)
        {
            warn($"{last.Source} replaces {earlier.Source}, which also has {last.Name} valid at {Times.Format(last.Valid)}.{hint}");
        }

        return last;
    }

    /// <summary>The fewest observed periods that fill the forecast's exactly, found breadth first from its end.</summary>
    private static List<FieldSource>? Cover(ILookup<long, FieldSource> byEnd, FieldSource forecast, ref long reached)
    {
        if (forecast.Period == 0)
        {
            return byEnd[forecast.Valid].FirstOrDefault(field => field.Period == 0) is { } instant ? [instant] : null;
        }

        var (start, startingAt, ends) =
            (forecast.Valid - forecast.Period, new Dictionary<long, FieldSource>(), new Queue<long>([forecast.Valid]));
        while (ends.TryDequeue(out var end))
        {
            reached = Math.Min(reached, end);
            foreach (var field in byEnd[end].Where(field => field.Period > 0 && end - field.Period >= start))
            {
                if (startingAt.TryAdd(end - field.Period, field))
                {
                    ends.Enqueue(end - field.Period);
                }
            }
        }

        var parts = new List<FieldSource>();
        for (var time = start; startingAt.TryGetValue(time, out var part); time = part.Valid)
        {
            parts.Add(part);
        }

        return parts.Count > 0 ? parts : null;
    }

    private static string Lack(FieldSource forecast, long reached, ILookup<long, FieldSource> byEnd)
    {
        static string Kind(int period) => period == 0 ? "an instant" : $"a total over {FieldSource.Spell(period)}";
        var (first, last) = (Times.Format(byEnd.Min(end => end.Key)), Times.Format(byEnd.Max(end => end.Key)));
        return byEnd[reached].LastOrDefault() is { } misfit
            ? $"is {Kind(forecast.Period)}, which cannot be made from what was observed at {Times.Format(reached)}: {Kind(misfit.Period)}"
            : $"needs an observed field at {Times.Format(reached)}; they run from {first} to {last}";
    }
}
