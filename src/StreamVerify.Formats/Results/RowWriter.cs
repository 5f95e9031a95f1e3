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

    private readonly string[] _jsonNames =
        format == OutputFormat.Json ? [.. columns.Select((name, i) => $"{(i > 0 ? "," : "")}\"{Escape(name)}\":")] : [];

    private readonly (string? Text, string Written)[] _above = new (string?, string)[columns.Count];
    private readonly StringBuilder _line = new();
    private bool _hasStarted;

    public void Write(object?[] row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(row.Length, _above.Length);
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

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;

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
            if (i > 0)
            {
                _line.Append(',');
            }

            if (row[i] is string text)
            {
                _line.Append(Written(i, text));
            }
            else
            {
                AppendScalar(row[i], "");
            }
        }

        _line.Append('\n');
    }

    private void AppendJson(object?[] row)
    {
        _line.Append('{');
        for (var i = 0; i < row.Length; i++)
        {
            _line.Append(_jsonNames[i]);
            if (row[i] is string { Length: > 0 } text)
            {
                _line.Append('"').Append(Written(i, text)).Append('"');
                continue;
            }

            AppendScalar(row[i], "null");
        }

        _line.Append('}');
    }

    // Most cells repeat the one above.
    private string Written(int column, string text)
    {
        ref var above = ref _above[column];
        if (!ReferenceEquals(above.Text, text))
        {
            above = (text, _isJson ? Escape(text) : Quote(IsFormula(text) ? "'" + text : text));
        }

        return above.Written;
    }

    private void AppendScalar(object? cell, string nothing) => _ = cell switch
    {
        null => _line.Append(nothing),

        // Counts are quicker to write as integers, and -0 becomes 0.
        double number when Math.Abs(number) < 1e15 && number == (long)number => AppendWhole((long)number),
        double number when double.IsFinite(number) => _line.Append(CultureInfo.InvariantCulture, $"{number:R}"),
        "" or double => _line.Append(nothing),
        long number => AppendWhole(number),
        int number => AppendWhole(number),
        bool flag => _line.Append(flag ? "true" : "false"),
        _ => throw new ArgumentException($"A cell is null, text, a double, a long or a bool, not {cell.GetType().Name}.", nameof(cell)),
    };

    private StringBuilder AppendWhole(long number) =>
        number >= 0 ? _line.Append((ulong)number) : _line.Append(CultureInfo.InvariantCulture, $"{number}");

    private void Emit()
    {
        output.Write(_line);
        _line.Clear();
    }
}
