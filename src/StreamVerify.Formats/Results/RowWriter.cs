using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Writes CSV or JSON a row at a time, and nothing before the first row or the finish.</summary>
public sealed class RowWriter(IReadOnlyList<string> columns, OutputFormat format, TextWriter output)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n");

    private readonly bool _isJson = format is OutputFormat.Csv or OutputFormat.Json
        ? format == OutputFormat.Json
        : throw new ArgumentOutOfRangeException(nameof(format), "An aligned table needs all its rows at once; use ResultWriter.");

    private readonly string[] _jsonNames = [.. columns.Select(name => $"\"{Escape(name)}\":")];
    private readonly StringBuilder _line = new();
    private bool _hasStarted;

    public void Write(object?[] row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(row.Length, columns.Count);
        _line.Append(_isJson && _hasStarted ? "," : "");
        Start();
        if (_isJson)
        {
            AppendJson(row);
        }
        else
        {
            AppendCsv(row);
        }

        Emit();
    }

    /// <summary>Ends the output. Only JSON carries the notes.</summary>
    public void Finish(IReadOnlyList<string> notes)
    {
        Start();
        if (_isJson)
        {
            var quoted = string.Join(',', notes.Select(note => $"\"{Escape(note)}\""));
            _line.Append(notes.Count > 0 ? $"],\"notes\":[{quoted}]}}\n" : "]}\n");
        }

        Emit();
    }

    // The output is served as JSON and never spliced into a page, so >=1 may stay readable.
    private static string Escape(string text) => JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(text);

    // The leading characters are those of OWASP's "CSV Injection".
    private static bool IsFormula(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
        && !(text[0] is '+' or '-' && Numbers.TryParse(text, out var number) && double.IsFinite(number));

    private void Start()
    {
        if (_hasStarted)
        {
            return;
        }

        _hasStarted = true;
        if (_isJson)
        {
            _line.Append("{\"rows\":[");
            return;
        }

        AppendCsv([.. columns]);
    }

    private void AppendCsv(object?[] row)
    {
        for (var i = 0; i < row.Length; i++)
        {
            _line.Append(i > 0 ? "," : "");
            if (row[i] is not string text)
            {
                AppendScalar(row[i], "");
                continue;
            }

            text = IsFormula(text) ? "'" + text : text;
            _line.Append(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        }

        _line.Append('\n');
    }

    private void AppendJson(object?[] row)
    {
        _line.Append('{');
        for (var i = 0; i < row.Length; i++)
        {
            _line.Append(i > 0 ? "," : "").Append(_jsonNames[i]);
            if (row[i] is string { Length: > 0 } text)
            {
                _line.Append('"').Append(Escape(text)).Append('"');
                continue;
            }

            AppendScalar(row[i], "null");
        }

        _line.Append('}');
    }

    private void AppendScalar(object? cell, string nothing) => _ = cell switch
    {
        double number when double.IsFinite(number) => _line.Append(CultureInfo.InvariantCulture, $"{number + 0.0:R}"), // -0 + 0 is 0.
        null or "" or double => _line.Append(nothing),
        long or int => _line.Append(CultureInfo.InvariantCulture, $"{cell}"),
        bool flag => _line.Append(flag ? "true" : "false"),
        _ => throw new ArgumentException($"A cell is null, text, a double, a long or a bool, not {cell.GetType().Name}.", nameof(cell)),
    };

    private void Emit()
    {
        output.Write(_line);
        _line.Clear();
    }
}
