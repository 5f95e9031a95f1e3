using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>The columns of a wide table that make one record in each row. A null name is the row's own.</summary>
internal sealed record ValueGroup(string? Model, string? Variable, string? Unit, int[] Columns, Slot[] Slots)
{
    public string Describe(int column) => Slots[Array.IndexOf(Columns, column)] switch
    {
        { Kind: SlotKind.Member } slot => $"member {Numbers.Format(slot.Number)}",
        { Kind: SlotKind.Quantile } slot => $"quantile {Numbers.Format(slot.Number)}",
        { Kind: SlotKind.Probability } slot => $"probability of {new Threshold(slot.Comparison, slot.Number)}",
        _ => "values",
    } + (Model is null ? "" : $", model {Model}") + (Variable is null ? "" : $", variable {Variable}") + (Unit is null ? "" : $", in {Unit}");
}

/// <summary>Decides which columns of a wide table hold values, and whether they stand for variables, models or members.</summary>
internal static class ValueGroups
{
    public static ValueGroup[] Find(TablePlan plan, IRows rows, Tally tally)
    {
        var options = tally.Options;
        var main = plan[plan.IsPairs ? "forecast" : "value"];
        if (plan.IsVerif && plan.Kind == RecordKind.Forecast)
        {
            var slots = plan.Spare.Select(column => new Entry(column, null, null, VerifSlot(plan.Header[column])))
                .Where(entry => entry.Slot != Slot.Value);
            return Group(main < 0 ? slots : slots.Prepend(new Entry(main, null, null, Slot.Value)), _ => (null, null), tally);
        }

        if (options.Values.Count == 0 && (main >= 0 || plan.HasColumn("probability")))
        {
            return [];
        }

        Entry[] entries = options.Values.Count > 0
            ? [.. options.Values.Select(value => Read(plan, plan.Find(value.Column, "--values"), value))]
            : [.. plan.Spare.Where(column => HoldsNumbers(rows, column, options)).Select(column => Read(plan, column, null))];
        if (options.Ensemble is { } ensemble && plan.Kind == RecordKind.Forecast)
        {
            return Group(entries.Select((entry, member) => entry with { Name = ensemble, Slot = Slot.Member(member) }), name => (name, null), tally);
        }

        var names = entries.Select(entry => entry.Name).OfType<string>().Distinct().ToArray();
        var (hasModel, hasVariable) = (plan.Kind == RecordKind.Observation || plan.Has("model"), plan.Has("variable"));
        if (hasModel && hasVariable && names.Length <= 1 && options.Values.All(value => value.Name is null))
        {
            return Group(entries, _ => (null, null), tally);
        }

        if (!hasModel && (hasVariable || entries.Any(entry => entry.Slot != Slot.Value || IsHarpModel(plan.Header[entry.Column]))))
        {
            return Group(entries, name => (name, null), tally);
        }

        var listed = string.Join(", ", names.Take(10).Select(name => Quoting.Quote(name)));
        if (entries.Length > 0 && (!hasModel || plan.HasColumn("variable") || (hasVariable && plan.Kind == RecordKind.Forecast && names.Length > 1)))
        {
            throw tally.Fault($"it is not clear what the columns {listed} stand for. For a column per model, give --set variable=NAME alone; "
                + "per variable, --set model=NAME alone; per member, --ensemble NAME. --values chooses among them");
        }

        if (names.Length > 1 && (plan.IsPairs || plan.HasColumn("unit")))
        {
            throw tally.Fault(
                $"one column of {(plan.IsPairs ? "observations" : "units")} cannot serve the variables {listed}; choose one with --values");
        }

        // One unit cannot be meant for several variables, unless the variable is named with it.
        if (names.Length > 1 && plan.Constants.Remove("unit", out var unit))
        {
            var meant = Array.FindIndex(entries, entry => entry.Name == plan.Constants.GetValueOrDefault("variable"));
            entries[meant >= 0 ? meant : throw tally.Fault($"--set unit cannot serve all of {listed}; use --values COLUMN=NAME:UNIT")] =
                entries[meant] with { Unit = unit };
        }

        plan.Constants.Remove("variable");
        return Group(entries, name => (null, name), tally);
    }

    private static bool IsHarpModel(string name) => name.EndsWith("_det", StringComparison.OrdinalIgnoreCase);

    private static Entry Read(TablePlan plan, int column, ValueColumn? given)
    {
        var header = plan.Header[column];
        var name = ColumnNames.KnownUnit(ColumnNames.Bracket(header)) is null ? header : ColumnNames.WithoutBracket(header);
        var unit = given?.Unit ?? plan.UnitOf(column);
        return plan.Kind == RecordKind.Forecast && ColumnNames.Member().Match(name) is { Success: true } member
            ? new Entry(column, given?.Name ?? (member.Groups["name"].Success ? member.Groups["name"].Value : null), unit,
                Slot.Member(int.Parse(member.Groups["number"].ValueSpan, provider: null)))
            : new Entry(column, given?.Name ?? (IsHarpModel(name) ? name[..^4] : name), unit, Slot.Value);
    }

    // verif's p columns hold the cumulative distribution.
    private static Slot VerifSlot(string name) => name.Length < 2 || !Numbers.TryParse(name.AsSpan(1), out var number) ? Slot.Value : name[0] switch
    {
        'p' or 'P' when double.IsFinite(number) => Slot.Probability(new Threshold(ThresholdComparison.AtMost, number + 0.0)),
        'q' or 'Q' when number is > 0 and < 1 => Slot.Quantile(number),
        'e' or 'E' when number >= 0 && double.IsInteger(number) => Slot.Member((int)number),
        _ => Slot.Value,
    };

    private static bool HoldsNumbers(IRows rows, int column, ReadOptions options)
    {
        var cells = rows.Sample.Select(row => row[column])
            .Where(cell => !NumberCells.IsUsualMissing(cell) && !options.Missing.Contains(cell)).ToArray();
        return !ColumnNames.Bookkeeping().IsMatch(rows.Header[column]) && !ColumnNames.IsKnown(rows.Header[column])
            && 2 * cells.Count(NumberCells.LooksNumeric) >= cells.Length;
    }

    private static ValueGroup[] Group(IEnumerable<Entry> entries, Func<string?, (string? Model, string? Variable)> meaning, Tally tally) =>
    [
        .. entries.GroupBy(entry => (Names: meaning(entry.Name), entry.Unit, entry.Slot.Kind,
            Event: entry.Slot.Kind == SlotKind.Probability ? entry.Slot.Number : 0))
            .Select(same => same.OrderBy(entry => entry.Slot.Number).ToArray() is var sorted
                && sorted.DistinctBy(entry => entry.Slot).Count() == sorted.Length
                && sorted.All(entry => entry.Slot.Kind != SlotKind.Member || entry.Slot.Number < RecordLimits.Members)
                    ? new ValueGroup(same.Key.Names.Model, same.Key.Names.Variable, same.Key.Unit,
                        [.. sorted.Select(entry => entry.Column)], [.. sorted.Select(entry => entry.Slot)])
                    : throw tally.Fault($"columns {sorted[0].Column + 1} and {sorted[^1].Column + 1} stand for the same values, or for more than "
                        + $"{RecordLimits.Members} members; choose and name the columns with --values")),
    ];

    private sealed record Entry(int Column, string? Name, string? Unit, Slot Slot);
}
