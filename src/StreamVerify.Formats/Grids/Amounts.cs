namespace StreamVerify.Formats.Grids;

/// <summary>Turns accumulations over any spans into amounts over periods, by adding and subtracting them.</summary>
internal static class Amounts
{
    // In mm. Packing makes the difference of two equal totals slightly negative; a larger fall means that the total was reset.
    private const double PackingError = 0.5;

    /// <param name="series">The accumulations of one variable, member, grid and run.</param>
    /// <param name="periods">Seconds. With none, the shortest amount that ends at each time.</param>
    /// <param name="warn">Told of what cannot be made.</param>
    public static IEnumerable<Layer> Of(IEnumerable<Layer> series, IReadOnlyCollection<int> periods, Action<string> warn)
    {
        // A total at step 0 covers no time: the first amount needs none, and is none.
        var spans = series.Where(layer => layer.Period > 0).ToList();
        var (byStart, byEnd) = (spans.ToLookup(Start), spans.ToLookup(layer => layer.Valid));
        foreach (var ending in byEnd)
        {
            var shortest = ending.Min(layer => (int)(layer.Valid - byStart[Start(layer)].Select(other => other.Valid)
                .Where(end => end < layer.Valid).DefaultIfEmpty(Start(layer)).Max()));
            foreach (var period in periods.Count > 0 ? periods : [shortest])
            {
                if (Terms(ending.Key - period, ending.Key, byStart, byEnd) is { } terms)
                {
                    yield return ending.First() with { Period = period, Read = points => Add(terms, points, warn) };
                }
                else if (byStart.Any(start => start.Key <= ending.Key - period))
                {
                    var layer = ending.First();
                    warn(
                        $"{layer.Parameter.Name(period)} is left out at some times: "
                        + "the files' totals do not reach both ends of the period.");
                }
            }
        }
    }

    /// <summary>Takes the noise of packing out of a difference of precipitation totals.</summary>
    public static double Rain(double difference) => difference >= 0 ? difference : difference >= -PackingError ? 0 : double.NaN;

    private static long Start(Layer layer) => layer.Valid - layer.Period;

    // The fewest spans that lead from one time to the other, each walked forwards (added) or backwards (subtracted).
    private static List<(Layer Span, int Sign)>? Terms(long from, long to, ILookup<long, Layer> byStart, ILookup<long, Layer> byEnd)
    {
        Dictionary<long, (Layer Span, int Sign)> reached = new() { [from] = default };
        Queue<long> next = new([from]);
        while (!reached.ContainsKey(to) && next.TryDequeue(out var time))
        {
            foreach (var (span, sign) in byStart[time].Select(span => (span, 1)).Concat(byEnd[time].Select(span => (span, -1))))
            {
                var other = time + (sign * span.Period);
                if (other <= to && reached.TryAdd(other, (span, sign)))
                {
                    next.Enqueue(other);
                }
            }
        }

        if (!reached.ContainsKey(to))
        {
            return null;
        }

        List<(Layer Span, int Sign)> terms = [];
        for (var time = to; time != from; time -= terms[0].Sign * terms[0].Span.Period)
        {
            terms.Insert(0, reached[time]);
        }

        return terms;
    }

    private static double[] Add(List<(Layer Span, int Sign)> terms, int[]? points, Action<string> warn)
    {
        var last = terms[^1].Span;
        var sum = new double[points?.Length ?? last.Grid.Mesh.Count];
        foreach (var (span, sign) in terms)
        {
            var values = span.Read(points);
            for (var i = 0; i < sum.Length; i++)
            {
                sum[i] += sign * values[i];
            }
        }

        if (last.Parameter.IsPrecipitation && sum.Any(amount => amount < -PackingError))
        {
            warn($"{last.Source}: amounts of {last.Parameter.Stem} below -{PackingError} mm are taken as missing. Was the total reset?");
        }

        return last.Parameter.IsPrecipitation ? Array.ConvertAll(sum, Rain) : sum;
    }
}
