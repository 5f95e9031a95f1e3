using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Which field each column of a table holds.</summary>
internal sealed class Columns
{
    private const int MostNamed = 30;

    private readonly string[] _header;
    private readonly Field[] _fields;
    private readonly Tally _tally;

    public Columns(string[] header, Func<string, Field> fieldOf, Tally tally)
    {
        (_header, _tally) = (header, tally);
        _fields = [.. header.Select(name => fieldOf(name.ToLowerInvariant()))];
        if (Known.GroupBy(column => _fields[column]).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw Twice(header[repeated.First()]);
        }
    }

    public IEnumerable<int> Known => Enumerable.Range(0, _fields.Length).Where(column => _fields[column] != Field.Unknown);

    public IEnumerable<int> Unknown => Enumerable.Range(0, _fields.Length).Where(column => _fields[column] == Field.Unknown);

    public Field this[int column] => _fields[column];

    /// <summary>The field that a column's name means. One that holds an array or a map has no column.</summary>
    public static Field FieldOf(string name, RecordKind kind) =>
        Fields.Find(name, kind) is not (Field.Members or Field.Quantiles or Field.Tags) and var field ? field : Field.Unknown;

    /// <summary>The field's column, or -1.</summary>
    public int IndexOf(Field field) => Array.IndexOf(_fields, field);

    /// <summary>Demands a column for at least one of these fields.</summary>
    public void Require(params Field[] anyOf)
    {
        if (!anyOf.Any(_fields.Contains))
        {
            throw Missing([.. anyOf.Select(field => field.Name())]);
        }
    }

    /// <summary>Demands a column by name, and returns it.</summary>
    public int Require(string name)
    {
        var column = Array.FindIndex(_header, IsNamed);
        return column < 0 ? throw Missing(name) : column == Array.FindLastIndex(_header, IsNamed) ? column : throw Twice(name);

        bool IsNamed(string found) => name.Equals(found, StringComparison.OrdinalIgnoreCase);
    }

    public Dictionary<string, long> Count(IEnumerable<int> ignored) => ignored
        .Select(column => _header[column] == "" ? "(unnamed)" : Quoting.Quote(_header[column])[1..^1])
        .Distinct()
        .Take(MostNamed)
        .ToDictionary(name => name, _ => _tally.Rows);

    private InputException Twice(string name) => _tally.Fault($"the header has the column {Quoting.Quote(name)} twice; keep one");

    private InputException Missing(params string[] names)
    {
        var found = string.Join(", ", _header.Take(MostNamed).Select(name => Quoting.Quote(name)))
            + (_header.Length > MostNamed ? ", ..." : "");
        var spare = Unknown.Select(column => _header[column]).Where(name => name.Length is > 0 and <= RecordLimits.NameLength);
        var cure = _header is [var only] && only.AsSpan().ContainsAny(";\t| ") ? "Separate the columns with commas."
            : Spelling.Nearest(names[0], spare) is { } nearest ? $"The nearest is {Quoting.Quote(nearest)}: rename it, or add the column."
            : "Add the column, or check what kind of file this is.";
        return _tally.Fault($"there is no column {string.Join(" or ", names.Select(name => $"'{name}'"))}; the header has {found}. {cure}");
    }
}
