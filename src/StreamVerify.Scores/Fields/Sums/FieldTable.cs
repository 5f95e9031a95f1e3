namespace StreamVerify.Scores;

/// <summary>The pooled sums of one method at one threshold and scale: a run of rows in the tally.</summary>
internal sealed class GroupSums(Tally<FieldKey> tally, int first, int end)
{
    public FieldGroup Group => tally.Key(first).Group;

    /// <summary>The cells, blocks, windows or rain areas behind the sums.</summary>
    public long N => Count(Term.N);

    public IEnumerable<(FieldKey Key, Int128 Sum)> Percents =>
        Enumerable.Range(first, end - first).Select(row => (Key: tally.Key(row), tally.Row(row)[0])).Where(row => row.Key.Percent >= 0);

    public Int128 this[Term term]
    {
        get
        {
            for (var row = first; row < end && tally.Key(row).Percent < 0; row++)
            {
                if (tally.Key(row).Term == term)
                {
                    return tally.Row(row)[0];
                }
            }

            return 0;
        }
    }

    public long Count(Term term) => long.CreateSaturating(Int128.Max(this[term], 0));

    public double Real(Term term) => Exact.ToDouble(this[term]);

    public Estimate Ratio(Term above, Term below, string ifZero) => Estimate.Ratio(Real(above), Real(below), ifZero);
}

/// <summary>One method's groups that a request asks for, each read into statistics, and a note for each that was never published.</summary>
internal sealed class FieldTable<T> : Statistics
{
    public FieldTable(Tally<FieldKey> tally, FieldMethods method, ScoreRequest request, Func<GroupSums, T> read)
    {
        var published = new List<GroupSums>();
        for (int first = 0, end = 0; first < tally.Rows; first = end)
        {
            while (end < tally.Rows && tally.Key(end).Group == tally.Key(first).Group)
            {
                end++;
            }

            if (tally.Key(first).Group.Method == method)
            {
                published.Add(new(tally, first, end));
            }
        }

        // The scales of a wavelet are its own, and every one is needed to make up the error.
        var events = method == FieldMethods.Amounts ? [] : request.Events;
        var scales = method is FieldMethods.Haar or FieldMethods.Cra ? [] : request.Scales;
        bool Is(GroupSums sums, Event @event) => sums.Group.Event.Comparison == @event.Comparison
            && request.Resolution.TryToTicks(Resolution.Default.ToValue(sums.Group.Event.Ticks), out var ticks) && ticks == @event.Ticks;
        string Listed<TItem>(Func<FieldGroup, TItem> item) => string.Join(' ', published.Select(sums => item(sums.Group)).Distinct());

        N = published.Count == 0 ? 0 : (long)tally[0];
        Rows = [.. published
            .Where(sums => (events.Length == 0 || events.Any(@event => Is(sums, @event)))
                && (scales.Length == 0 || scales.Contains(sums.Group.Scale)))
            .Select(sums => (sums, read(sums)))];
        Absent =
        [
            .. events.Distinct().Order().Where(@event => !published.Exists(sums => Is(sums, @event))).Select(@event =>
                Estimate.Undefined($"never published at this threshold, only at {Listed(group => group.Threshold)}")
                    .For(@event.ToString(request.Resolution), 0)),
            .. scales.Distinct().Order().Where(scale => !published.Exists(sums => sums.Group.Scale == scale)).Select(scale =>
                Estimate.Undefined($"never published at this scale, only at {Listed(group => group.Scale)}")
                    .For(FormattableString.Invariant($"scale={scale}"), 0)),
        ];
        if (Rows.Count + Absent.Count == 0)
        {
            Absent.Add(Estimate.Undefined("never published at this threshold and scale together").For("", 0));
        }
    }

    public List<(GroupSums Sums, T Statistics)> Rows { get; }

    public List<Estimate> Absent { get; }
}

/// <summary>Declares scores that have a row for each threshold and scale of a method.</summary>
internal static class FieldBasis
{
    public const string Family = "Fields";

    public static Basis<FieldTable<GroupSums>> Of(FieldMethods method, string what) => Of(method, what, sums => sums);

    public static Basis<FieldTable<T>> Of<T>(FieldMethods method, string what, Func<GroupSums, T> read, Func<T, T>? climate = null)
    {
        Reading Reading(Scope scope, Func<GroupSums, T> each) =>
            Scores.Reading.Of<Tally<FieldKey>>(FieldRule.Instance, tally => new FieldTable<T>(tally, method, scope.Request, each));
        return new()
        {
            Family = Family,
            Method = method,
            Lacks = request => request.Has(ForecastKinds.Field) ? null : "needs gridded fields, compared by streamverify fields",
            Reading = scope => Reading(scope, read),
            Climate = climate is null ? null : scope => Reading(scope, sums => climate(read(sums))),
            NoCases = $"no fields with {what}",
        };
    }

    public static ScoreDefinition Each(
        this Basis<FieldTable<GroupSums>> basis, string name, Scale scale, string summary, string formula, string source,
        Func<GroupSums, Estimate> value) =>
        basis.Rows(name, scale, summary, formula, source,
            table => table.Rows.Select(row => value(row.Sums).For(row.Sums.Group.Label, row.Sums.N)).Concat(table.Absent));

    /// <summary>A score of pairs, applied to each threshold and scale.</summary>
    public static ScoreDefinition Borrow<T>(this Basis<FieldTable<T>> basis, ScoreDefinition score, string ifEmpty)
        where T : Statistics
    {
        void Evaluate(Statistics statistics, List<Estimate> estimates)
        {
            var table = (FieldTable<T>)statistics;
            foreach (var (sums, own) in table.Rows)
            {
                var first = estimates.Count;
                if (own.N > 0)
                {
                    score.Evaluate(own, estimates);
                }
                else
                {
                    estimates.Add(Estimate.Undefined(ifEmpty));
                }

                for (var i = first; i < estimates.Count; i++)
                {
                    estimates[i] = estimates[i].For($"{sums.Group.Label} {estimates[i].Label}".TrimEnd(), own.N);
                }
            }

            estimates.AddRange(table.Absent);
        }

        return score with { Basis = basis, Evaluate = Evaluate };
    }
}
