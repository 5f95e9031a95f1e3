using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>What each column of a table means, from its name, the options and the kind of file.</summary>
internal sealed class TablePlan
{
    private const int MostNamed = 30;

    private readonly IRows _rows;
    private readonly Tally _tally;
    private readonly string?[] _roles;
    private readonly HashSet<string> _dropped = [];

    public TablePlan(IRows rows, RecordKind kind, bool isPairs, Tally tally)
    {
        (_rows, Kind, IsPairs, _tally, _roles) = (rows, kind, isPairs, tally, new string?[rows.Header.Length]);
        TakeNamedColumns();
        TakeFieldNames();
        IsOwnLayout = tally.Options is { Columns.Count: 0, Values.Count: 0, Ensemble: null } && Required().All(anyOf => anyOf.Any(HasColumn));
        IsVerif = !IsOwnLayout && IsVerifHeader(Header) && rows.Dialect is { Separator: Dialect.Spaces or '\t' };
        TakeUsualNames();
        TakeConstants();
        Groups = IsOwnLayout || kind is RecordKind.Station or RecordKind.Climatology ? [] : ValueGroups.Find(this, rows, tally);
        Check();
        Fields = [.. _roles.Select(FieldOf)];
        if (tally.Options.Explain is not null)
        {
            Explain();
        }
    }

    public RecordKind Kind { get; }

    public bool IsPairs { get; }

    /// <summary>The header has every field under its own name, so cells mean just what they would in a record.</summary>
    public bool IsOwnLayout { get; }

    public bool IsVerif { get; }

    public string[] Header => _rows.Header;

    public Field[] Fields { get; }

    public Dictionary<string, string> Constants { get; } = [];

    /// <summary>Empty for a long table.</summary>
    public IReadOnlyList<ValueGroup> Groups { get; } = [];

    public IEnumerable<int> Known => Enumerable.Range(0, Fields.Length).Where(column => Fields[column] != Field.Unknown);

    public IEnumerable<int> Spare =>
        Enumerable.Range(0, _roles.Length).Where(column => _roles[column] is null).Except(Groups.SelectMany(group => group.Columns));

    /// <summary>The column that has this role, or -1.</summary>
    public int this[string role] => Array.IndexOf(_roles, role);

    /// <summary>Whether the table holds pairs whose observations have no time but that of their forecasts.</summary>
    public static bool NeedsForecastTimes(string[] header) => header.Select(name => ColumnNames.RoleOf(name).Role).ToArray() is var roles
        && roles.Contains("observation") && roles.Contains("lead") && !roles.Contains("time") && !roles.Contains("value");

    public int IndexOf(Field field) => Array.IndexOf(Fields, field);

    public bool HasColumn(string role) => this[role] >= 0;

    public bool Has(string role) => HasColumn(role) || Constants.ContainsKey(role);

    public int Find(string column, string flag)
    {
        var found = Array.IndexOf(Header, column) is >= 0 and var exact ? exact
            : Array.FindIndex(Header, name => name.Equals(column, StringComparison.OrdinalIgnoreCase));
        return found >= 0 ? found : throw _tally.Fault($"{flag}: there is no column {Quoting.Quote(column)}; the header has {Listed()}. "
            + "If the flag is meant for other files, start its value with their kind or a pattern, as in observations:");
    }

    /// <summary>The unit that the header gives a column.</summary>
    public string? UnitOf(int column) =>
        column < 0 ? null : ColumnNames.KnownUnit(ColumnNames.Bracket(Header[column])) ?? _rows.Dialect?.Units?[column];

    public Dictionary<string, long> Count(IEnumerable<int> ignored) => ignored
        .Select(column => Header[column] == "" ? "(unnamed)" : Quoting.Quote(Header[column])[1..^1])
        .Distinct()
        .Take(MostNamed)
        .ToDictionary(name => name, _ => _tally.Rows);

    public InputException Missing(params string[] names)
    {
        var spare = Spare.Select(column => Header[column]).Where(name => name.Length is > 0 and <= RecordLimits.NameLength);
        var nearest = Spelling.Nearest(names[0], spare) is { } name ? $" The nearest is {Quoting.Quote(name)}." : "";
        var cure = Header.Length == 1 ? "Name the separator with --separator."
            : names[0] is "value" or "forecast" ? "No further column holds numbers: name the columns of values with --values."
            : !ReadOptions.ColumnNames.Contains(names[0]) ? "Add the column, or check what kind of file this is."
            : $"Name its column with --column {names[0]}=COLUMN"
                + (ReadOptions.ConstantNames.Contains(names[0]) ? $", or give its value with --set {names[0]}=VALUE." : ".");
        return _tally.Fault($"there is no column {string.Join(" or ", names.Select(one => $"'{one}'"))}; the header has {Listed()}.{nearest} {cure}");
    }

    private static bool IsVerifHeader(string[] header) => header.Select(ColumnNames.Key).ToHashSet() is var keys
        && keys.Overlaps(["date", "unixtime"]) && keys.Overlaps(["leadtime", "offset"]) && keys.Overlaps(["location", "id"])
        && keys.Overlaps(["obs", "fcst"]);

    private string Listed() =>
        string.Join(", ", Header.Take(MostNamed).Select(name => Quoting.Quote(name))) + (Header.Length > MostNamed ? ", ..." : "");

    private string[][] Required() => Kind switch
    {
        RecordKind.Observation => [["station"], ["time"], ["value", "probability"], ["variable"]],
        RecordKind.Forecast when IsPairs => [["observation"], ["forecast"], ["station"], ["issued"], ["lead", "time"], ["variable"], ["model"]],
        RecordKind.Forecast => [["station"], ["issued"], ["lead", "time"], ["value", "probability"], ["variable"], ["model"]],
        RecordKind.Climatology => [["station"], ["variable"], ["mean", "sd", "level", "frequency"]],
        _ => [["station"]],
    };

    private Field FieldOf(string? role) => role switch
    {
        null => Field.Unknown,
        "forecast" => IsPairs ? Field.Value : Field.Unknown,
        "value" or "probability" when IsPairs => Field.Unknown,
        _ => Contracts.Decoding.Fields.Find(role, Kind) is not (Field.Members or Field.Quantiles or Field.Tags) and var field ? field : Field.Unknown,
    };

    private void TakeNamedColumns()
    {
        foreach (var (role, column) in _tally.Options.Columns)
        {
            if (column == "")
            {
                _dropped.Add(role);
            }
            else if (Kind != RecordKind.Station || FieldOf(role) != Field.Unknown)
            {
                _roles[Find(column, $"--column {role}")] = role;
            }
        }

        foreach (var value in Kind is RecordKind.Observation or RecordKind.Forecast ? _tally.Options.Values : [])
        {
            _roles[Find(value.Column, "--values")] = "values";
        }
    }

    private void TakeFieldNames()
    {
        for (var column = 0; column < _roles.Length; column++)
        {
            var name = Header[column].ToLowerInvariant();
            var role = IsPairs && name is "forecast" or "observation" ? name : FieldOf(name) is not Field.Unknown and var field ? field.Name() : null;
            if (_roles[column] is null && role is not null && !_tally.Options.Columns.ContainsKey(role))
            {
                _roles[column] = !HasColumn(role)
                    ? role
                    : throw _tally.Fault($"the header has the column {Quoting.Quote(Header[this[role]])} twice; keep one");
            }
        }
    }

    private void TakeUsualNames()
    {
        if (!IsOwnLayout && HasColumn("time") && !_tally.Options.Columns.ContainsKey("time"))
        {
            _roles[this["time"]] = null;
        }

        var wanted = Enumerable.Range(0, _roles.Length)
            .Where(column => _roles[column] is null)
            .GroupBy(column => ColumnNames.RoleOf(Header[column]).Role ?? "")
            .Where(same => Suits(same.Key) && !HasColumn(same.Key) && !_dropped.Contains(same.Key));
        foreach (var same in wanted.ToArray())
        {
            var best = same.GroupBy(column => ColumnNames.RoleOf(Header[column]).Rank).MinBy(rank => rank.Key)!.ToArray();
            if (best is [var one, var other, ..] && !IsOwnLayout && !(same.Key == ColumnNames.Date && HasColumn("time")))
            {
                throw _tally.Fault($"both {Quoting.Quote(Header[one])} and {Quoting.Quote(Header[other])} could be the {same.Key}; "
                    + $"choose with --column {(same.Key == ColumnNames.Date ? "time" : same.Key)}=COLUMN");
            }

            _roles[best[0]] = best.Length == 1 ? same.Key : null;
        }

        if (!IsOwnLayout && Kind is RecordKind.Observation or RecordKind.Forecast)
        {
            SettleTimes();
            Rename(Kind == RecordKind.Observation ? "observation" : "forecast", "value", when: !IsPairs);
            Rename("value", "forecast", when: IsPairs);
            Rename("probability", "forecast", when: IsPairs);
        }
    }

    private bool Suits(string role) => role != "" && Kind switch
    {
        RecordKind.Station => FieldOf(role) != Field.Unknown,
        _ when role is "lat" or "lon" or "elevation" => !IsOwnLayout || _tally.Options.FoundStation is not null,
        _ when IsOwnLayout => role is "unit",
        RecordKind.Observation => role is not ("model" or "issued" or "lead" or "member"),
        _ => true,
    };

    private void SettleTimes()
    {
        var time = Enumerable.Range(0, _roles.Length)
            .FirstOrDefault(column => _roles[column] is null && ColumnNames.Key(Header[column]) == "time", -1);
        if (time >= 0 && !HasColumn("clock"))
        {
            _roles[time] = "clock";
        }

        Rename("year", ColumnNames.Date, when: HasColumn("month") && HasColumn("day") && !HasColumn("time"));
        if (!HasColumn(ColumnNames.Date) || HasColumn("issued") || HasColumn("time") || Kind == RecordKind.Observation || IsVerif
            || _tally.Options.Constants.ContainsKey("issued"))
        {
            Rename(ColumnNames.Date, "issued", when: Kind == RecordKind.Forecast && (IsVerif || HasColumn("time")));
            Rename(ColumnNames.Date, "time", when: true);
            return;
        }

        var name = Header[this[ColumnNames.Date]];
        throw _tally.Fault($"{Quoting.Quote(name)} could be the time of issue or the valid time; "
            + $"say which with --column issued={Quoting.Printable(name)} or --column time={Quoting.Printable(name)}");
    }

    private void Rename(string role, string to, bool when)
    {
        if (when && HasColumn(role) && !HasColumn(to))
        {
            _roles[this[role]] = to;
        }
    }

    private void TakeConstants()
    {
        foreach (var (role, value) in _tally.Options.Constants)
        {
            var applies = FieldOf(role) != Field.Unknown && (Kind == RecordKind.Forecast || role is "station" or "variable" or "unit" or "revision"
                || (role == "time" && Kind == RecordKind.Observation));
            if (applies && !HasColumn(role))
            {
                Constants[role] = value;
            }
            else if (applies && Kind != RecordKind.Station)
            {
                _tally.Warn($"set {role}", $"--set {role} is not used here, since a column holds it. To overrule the column, add --column {role}=");
            }
        }

        var unit = UnitOf(this[IsPairs ? "forecast" : "value"]);
        if (IsPairs && UnitOf(this["observation"]) is { } observed && (unit ??= observed) != observed)
        {
            throw _tally.Fault(
                $"the forecasts are in {unit} and the observations in {observed}; give the file as both --forecasts and --observations");
        }

        if (IsVerif)
        {
            _tally.Explain("layout", "verif text");
            Supply("model", Path.GetFileNameWithoutExtension(
                _tally.Source.EndsWith(".gz", StringComparison.Ordinal) ? _tally.Source[..^3] : _tally.Source));
            Supply("variable", Comment("variable:"));
            unit = ColumnNames.KnownUnit(Comment("units:")) ?? Comment("units:");
        }

        Supply("unit", unit);
    }

    private void Supply(string role, string? value)
    {
        if (value is not (null or "") && !Has(role))
        {
            Constants[role] = value;
        }
    }

    private string? Comment(string label) => _rows.Dialect!.Preamble.Select(line => line.TrimStart('#', ' ', '\t'))
        .FirstOrDefault(line => line.StartsWith(label, StringComparison.OrdinalIgnoreCase))?[label.Length..].Trim();

    private void Check()
    {
        foreach (var anyOf in Required())
        {
            var isSupplied = anyOf[0] switch
            {
                "issued" => Has("time") && Has("lead"),
                "value" or "forecast" => Groups.Count > 0,
                "model" => Groups.Count > 0 && Groups.All(group => group.Model is not null),
                "variable" => Groups.Count > 0 && Groups.All(group => group.Variable is not null),
                _ => false,
            };
            if (!isSupplied && !anyOf.Any(Has))
            {
                throw anyOf[0] == "issued" && Has("time") ? Missing("lead", "issued") : Missing(anyOf);
            }
        }
    }

    private void Explain()
    {
        for (var column = 0; column < _roles.Length; column++)
        {
            var group = Groups.FirstOrDefault(candidate => candidate.Columns.Contains(column));
            _tally.Explain($"column {Quoting.Quote(Header[column])}",
                group?.Describe(column) ?? _roles[column] ?? (Kind == RecordKind.Station ? "tag" : "ignored"));
        }

        foreach (var (role, value) in Constants)
        {
            _tally.Explain(role, value);
        }
    }
}
