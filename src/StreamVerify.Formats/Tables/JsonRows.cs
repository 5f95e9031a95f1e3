using System.Text.Json;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>JSON Lines of flat objects, as a table: for pairs, and for objects whose names are not those of a record.</summary>
internal sealed class JsonRows : IRows
{
    private readonly TextLines _lines;
    private readonly Tally _tally;
    private Dictionary<string, string>? _row;

    public JsonRows(SniffedStream content, Tally tally)
    {
        (_lines, _tally) = (new TextLines(content, tally), tally);
        var first = content.Lines.Select(Parse).OfType<Dictionary<string, string>>().ToArray();
        Header = [.. first.SelectMany(row => row.Keys).Distinct()];
        Sample = [.. first.Take(1000).Select(row => Array.ConvertAll(Header, name => row.GetValueOrDefault(name, "")))];
        tally.Explain("format", "a table in JSON Lines");
    }

    public string[] Header { get; }

    public IReadOnlyList<string[]> Sample { get; }

    public long Line => _lines.Number;

    public ReadOnlySpan<char> this[int column] => _row!.GetValueOrDefault(Header[column], "");

    public static bool Suits(SniffedStream content, ReadOptions options, bool isPairs)
    {
        if (!options.MayUnpack && !isPairs)
        {
            return false;
        }

        var rows = content.Lines.Where(line => !string.IsNullOrWhiteSpace(line)).Take(100).Select(Parse).ToArray();
        return rows.All(row => row is not null)
            && (isPairs || options.Columns.Count + options.Values.Count + options.Constants.Count + options.Missing.Count > 0
            || options is not { TimeFormat: null, TimeZone: null }
            || rows.All(row => !row!.ContainsKey("station") && row.Keys.Any(name => ColumnNames.RoleOf(name).Role == "station")));
    }

    public bool MoveNext()
    {
        while (_lines.Next() is { } line)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                _row = Parse(line);
                if (_row?.Keys.FirstOrDefault(name => !Header.Contains(name)) is { } late)
                {
                    _tally.Warn("late field", $"fields that the first lines lack are ignored, such as {Quoting.Quote(late)} on line {Line}.");
                }

                return true;
            }
        }

        return false;
    }

    public Refusal? CheckShape() =>
        _row is null ? new Refusal(RefusalCodes.Malformed, "the line is not a JSON object of plain values, as the first lines are") : null;

    public void Dispose() => _lines.Dispose();

    private static Dictionary<string, string>? Parse(string line)
    {
        try
        {
            using var document = line.AsSpan().Trim() is ['{', .., '}'] ? JsonDocument.Parse(line) : null;
            var fields = document?.RootElement.EnumerateObject().ToArray();
            return fields is null || fields.Any(field => field.Value.ValueKind is JsonValueKind.Array or JsonValueKind.Object) ? null
                : fields.ToDictionary(field => field.Name, field => field.Value.ToString());
        }
        catch (Exception problem) when (problem is JsonException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }
}
