using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Spells a row as the record that it stands for.</summary>
internal sealed class RowDrafter
{
    private readonly IRows _table;
    private readonly TablePlan _plan;
    private readonly Draft _draft;
    private readonly int[] _known;
    private readonly (Field Field, string Value)[] _constants;
    private readonly TimeCells? _time;
    private readonly TimeCells? _issued;
    private readonly string _leadUnit;
    private readonly bool _lacksIssued;

    public RowDrafter(IRows table, TablePlan plan, Draft draft, Tally tally)
    {
        (_table, _plan, _draft) = (table, plan, draft);
        _known = [.. plan.Known.Except(plan.Groups.SelectMany(group => group.Columns))];
        _constants = [.. plan.Constants.Select(constant => (Fields.Find(constant.Key, plan.Kind), constant.Value))];
        _time = plan.HasColumn("time") ? new TimeCells(table, plan, "time", tally) : null;
        _issued = plan.HasColumn("issued") ? new TimeCells(table, plan, "issued", tally) : null;
        _leadUnit = plan.HasColumn("lead") ? LeadUnit(plan.Header[plan["lead"]]) : "";
        _lacksIssued = plan.Kind == RecordKind.Forecast && !plan.Has("issued");
        if (plan["station"] is >= 0 and var station
            && table.Dialect?.Rows.FirstOrDefault()?.ElementAtOrDefault(station) is [>= '0' and <= '9', .., '.', '0'] id)
        {
            tally.Warn("station",
                $"stations are compared as text, so {Quoting.Quote(id)} is not {Quoting.Quote(id.AsSpan(..^2))}. Save the column as text.");
        }

        Numbers = new NumberCells(table, plan, tally);
        IsLiteral = Numbers.AreLiteral && _constants.Length == 0 && tally.Options is { TimeFormat: null, TimeZone: null };
    }

    public NumberCells Numbers { get; }

    /// <summary>Whether a row that reads as a record is that record, so that <see cref="PlainRowReader"/> may take it.</summary>
    public bool IsLiteral { get; }

    /// <summary>Starts a record with the row's cells; or says which of them is in doubt.</summary>
    public Refusal? Fill()
    {
        Refusal? refusal = null;
        ReadOnlySpan<char> time = "", lead = "";
        _draft.Clear();
        foreach (var (field, value) in _constants)
        {
            Add(field, value);
            time = field == Field.Time ? value : time;
            lead = field == Field.Lead ? value : lead;
        }

        foreach (var column in _known)
        {
            var field = _plan.Fields[column];
            var cell = field switch
            {
                Field.Time => time = _time!.Read(ref refusal),
                Field.Issued => _issued!.Read(ref refusal),
                Field.Lead when _leadUnit != "" => lead = string.Concat(_table[column], _leadUnit),
                Field.Lead => lead = Numbers.Read(column, ref refusal),
                Field.Threshold or Field.Member => _table[column],
                _ => field.KeepsDigits() ? _table[column] : Numbers.Read(column, ref refusal),
            };
            refusal ??= CheckEncoding(cell, column);
            Add(field, cell);
        }

        if (_lacksIssued)
        {
            refusal ??= AddIssued(time, lead);
        }

        // In a row about a quantile or an event, an empty mean only leaves the column unused: it withdraws nothing.
        if (_draft.Has(Field.Level) || _draft.Has(Field.Threshold))
        {
            _draft.ForgetIfNull(Field.Mean);
            _draft.ForgetIfNull(Field.Sd);
        }

        return refusal;
    }

    /// <summary>Files that were joined end to end repeat their header.</summary>
    public bool IsHeader()
    {
        for (var column = 0; column < _plan.Header.Length; column++)
        {
            if (!_table[column].TrimStart('\uFEFF').SequenceEqual(_plan.Header[column]))
            {
                return false;
            }
        }

        return true;
    }

    public void Add(Field field, ReadOnlySpan<char> cell)
    {
        _draft.Begin(field);
        if (CsvTable.IsNull(cell))
        {
            _draft.Add(NodeKind.Null);
            return;
        }

        _draft.AddText(cell);
    }

    /// <summary>In a tag, NA is text: it is Namibia's code, and North America's.</summary>
    public void AddTag(int column)
    {
        if (_table[column] is var cell && (cell is "NA" || !CsvTable.IsNull(cell)))
        {
            _draft.BeginTag();
            _draft.AddText(_table.Header[column]);
            _draft.AddText(cell);
        }
    }

    private static string LeadUnit(string name) => (ColumnNames.Bracket(name) ?? name.Split('_', ' ')[^1]).ToLowerInvariant() switch
    {
        "s" or "sec" or "seconds" => "s",
        "min" or "mins" or "minutes" => "m",
        "d" or "day" or "days" => "d",
        _ => "",
    };

    private Refusal? CheckEncoding(ReadOnlySpan<char> cell, int column) => !cell.Contains('\uFFFD') ? null : new Refusal(
        RefusalCodes.BadName,
        $"{Quoting.Quote(_plan.Header[column])}: {Quoting.Quote(cell)} is not UTF-8; name the file's encoding, as in --encoding windows-1252");

    private Refusal? AddIssued(ReadOnlySpan<char> time, ReadOnlySpan<char> lead)
    {
        if (!Times.TryParse(time, out var valid, out var reason))
        {
            return new Refusal(RefusalCodes.BadTime, $"'time': {reason}");
        }

        if (!Leads.TryParse(lead, out var seconds, out reason))
        {
            return new Refusal(RefusalCodes.BadLead, $"'lead': {reason}");
        }

        Add(Field.Issued, Times.Format(valid - seconds));
        return null;
    }
}
