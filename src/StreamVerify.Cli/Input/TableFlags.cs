using System.CommandLine;
using System.Globalization;
using System.IO.Enumeration;
using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>How to read one file.</summary>
/// <param name="Table">What the table flags say.</param>
/// <param name="RunTotals">The period in seconds, if its forecasts are totals since the start of the run.</param>
internal sealed record FileSettings(ReadOptions Table, int? RunTotals);

/// <summary>
/// The flags that say how to read a table. A value that starts with a kind of file or a pattern, and a colon, is for those files only.
/// </summary>
internal sealed class TableFlags
{
    private const string Scopes = " Start any table flag's value with forecasts:, observations:, stations:, "
        + "pairs: or a pattern such as '*T2m*': to limit it to those files.";

    private static readonly string[] Kinds = ["forecasts", "observations", "stations", "climatology", "pairs"];

    private readonly Dictionary<string, Option<string[]>> flags = [];

    public TableFlags(Command command)
    {
        (string Name, string Value, string Help)[] all =
        [
            ("set", "FIELD=VALUE", "A value that the table lacks, as model=meps, variable=t2m, unit=K or lead=48." + Scopes),
            ("column", "FIELD=COLUMN", "The column that holds a field, as station=Site."),
            ("values", "COLUMN[=NAME[:UNIT]],...", "The columns of a wide table to read, and the variable or model that each stands for."),
            ("ensemble", "MODEL", "The value columns are the members of this model."),
            ("run-totals", "PERIOD", "A table's forecasts are totals since the start of the run; take amounts over this period, as 6h."),
            ("missing", "TEXT", "Also take this text or number as a missing value."),
            ("time-format", "FORMAT", "dmy, mdy, epoch, epoch-ms, excel, or a pattern such as yyyyMMddHH."),
            ("time-zone", "ZONE", "The zone of times that state no offset, as Europe/Oslo or +01:00. The default is UTC."),
            ("decimal", "point|comma", "The decimal mark."),
            ("separator", "CHARACTER", "What separates the columns: a character, tab or space."),
            ("encoding", "NAME", "The encoding of text that is not Unicode, as windows-1252."),
            ("header", "NAME,...", "The column names of a table that has none."),
        ];
        foreach (var (name, value, help) in all)
        {
            command.Add(flags[name] = new Option<string[]>("--" + name) { Description = help, HelpName = value });
        }
    }

    public static string KindName(InputKind? kind) => kind?.ToString().ToLowerInvariant() ?? "pairs";

    /// <summary>Refuses a flag that is limited to files of which there are none.</summary>
    public void CheckScopes(ParseResult parsed, IReadOnlyList<(InputKind? Kind, string Path)> files)
    {
        foreach (var (name, option) in flags)
        {
            foreach (var scope in (parsed.GetValue(option) ?? []).Select(text => Split(text).Scope).OfType<string>())
            {
                if (!files.Any(file => Covers(scope, file.Kind, file.Path)))
                {
                    throw Wrong(name, scope + ":", "fits none of the files");
                }
            }
        }
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="kind">Null for a file of pairs.</param>
    /// <param name="path">The file.</param>
    public FileSettings For(ParseResult parsed, InputKind? kind, string path)
    {
        // A limited value comes after, and so overrules, one for all files.
        string[] All(string name) =>
        [
            .. (parsed.GetValue(flags[name]) ?? []).Select(Split).Where(flag => flag.Scope is null || Covers(flag.Scope, kind, path))
                .OrderBy(flag => flag.Scope is not null).Select(flag => flag.Value),
        ];
        string? Last(string name) => All(name).LastOrDefault();

        var table = new ReadOptions
        {
            MayUnpack = true,
            Constants = Assignments("set", All("set"), ReadOptions.ConstantNames),
            Columns = Assignments("column", All("column"), ReadOptions.ColumnNames),
            Values = [.. All("values").SelectMany(Values)],
            Ensemble = Last("ensemble"),
            Header = Last("header")?.Split(',', StringSplitOptions.TrimEntries) ?? [],
            Missing = All("missing"),
            TimeFormat = Last("time-format") is { } format ? TimeFormat(format) : null,
            TimeZone = Last("time-zone") is { } zone ? Zone(zone) : null,
            Encoding = Last("encoding") is { } encoding ? FindEncoding(encoding) : null,
            DecimalMark = Last("decimal") switch
            {
                null => null,
                "point" or "." => '.',
                "comma" or "," => ',',
                var other => throw Wrong("decimal", other, "is neither point nor comma"),
            },
            Separator = Last("separator") switch
            {
                null => null,
                "tab" or "\\t" or "\t" => '\t',
                "space" => ' ',
                [>= ' ' and <= '~' and not ('"' or '#') and var one] => one,
                var other => throw Wrong("separator", other, "is not tab, space or one ASCII character other than \" and #"),
            },
        };
        return new FileSettings(table, Last("run-totals") is not { } period || kind is not (null or InputKind.Forecasts) ? null
            : kind is null ? throw Wrong("run-totals", period, "cannot serve a file of pairs; give it as --forecasts and --observations")
            : Leads.TryParse(period, out var seconds, out _) && seconds > 0
                ? seconds
                : throw Wrong("run-totals", period, "is not a period such as 6h"));
    }

    private static (string? Scope, string Value) Split(string text) =>
        text.Split(':', 2) is [var scope, var value] && !scope.Contains('=', StringComparison.Ordinal)
        && (Kinds.Contains(scope) || scope.Contains('*', StringComparison.Ordinal)
            || (Path.HasExtension(scope) && !scope.Contains("yy", StringComparison.Ordinal)))
            ? (scope, value)
            : (null, text);

    private static bool Covers(string scope, InputKind? kind, string path) =>
        scope == KindName(kind) || scope == path || FileSystemName.MatchesSimpleExpression(scope, Path.GetFileName(path), ignoreCase: false);

    private static CommandException Wrong(string flag, string value, string reason) => new($"--{flag}: '{value}' {reason}.", Exit.WrongUsage);

    private static Dictionary<string, string> Assignments(string flag, string[] texts, IReadOnlyList<string> fields)
    {
        var assigned = new Dictionary<string, string>();
        foreach (var text in texts)
        {
            var parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
            assigned[parts[0]] = parts.Length == 2 && fields.Contains(parts[0]) && (parts[1] != "" || flag == "column") ? parts[1]
                : throw Wrong(flag, text,
                    $"must be a field, = and its {(flag == "set" ? "value" : "column")}. The fields are {string.Join(", ", fields)}");
        }

        return assigned;
    }

    // A comma inside brackets belongs to the column's name.
    private static IEnumerable<ValueColumn> Values(string list)
    {
        for (int start = 0, depth = 0, i = 0; i <= list.Length; i++)
        {
            depth += i == list.Length ? 0 : list[i] switch { '(' or '[' => 1, ')' or ']' => -1, _ => 0 };
            if (i == list.Length || (list[i] == ',' && depth == 0))
            {
                var parts = list[start..i].Split('=', 2, StringSplitOptions.TrimEntries);
                var meaning = (parts.ElementAtOrDefault(1) ?? "").Split(':', 2, StringSplitOptions.TrimEntries);
                yield return new ValueColumn(parts[0], meaning[0] == "" ? null : meaning[0], meaning.ElementAtOrDefault(1));
                start = i + 1;
            }
        }
    }

    private static string TimeFormat(string format) =>
        format is "dmy" or "mdy" or "epoch" or "epoch-ms" or "excel"
            || (format.Contains("yy", StringComparison.Ordinal) && format.Contains('M', StringComparison.Ordinal))
            ? format
            : throw Wrong("time-format", format, "is not dmy, mdy, epoch, epoch-ms, excel or a pattern such as 'dd.MM.yyyy HH:mm'");

    private static TimeZoneInfo Zone(string name)
    {
        if (name is ['+' or '-', ..] && DateTimeOffset.TryParse("2000-01-01T00:00" + name, CultureInfo.InvariantCulture, out var time))
        {
            return TimeZoneInfo.CreateCustomTimeZone(name, time.Offset, name, name);
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone
            : throw Wrong("time-zone", name, "is not an offset such as +01:00, nor a zone such as Europe/Oslo (those need the package tzdata)");
    }

    private static Encoding FindEncoding(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            throw Wrong("encoding", name, "is not an encoding such as windows-1252, latin1 or shift_jis");
        }
    }
}
