using System.Globalization;
using System.Text.RegularExpressions;

namespace StreamVerify.Formats.Grids;

/// <summary>Which variables the options ask for, and under what names.</summary>
internal sealed partial class Selection(GridOptions options)
{
    private readonly (string Source, string? Name)[] _asked =
        [.. options.Variables.Select(text => text.Split('=', 2)).Select(parts => (parts[0], parts.ElementAtOrDefault(1)))];

    private readonly HashSet<string> _found = [];
    private readonly SortedSet<string> _offered = new(StringComparer.Ordinal);

    /// <summary>The member that the options find in a file's name.</summary>
    public static int? MemberOf(string path, GridOptions options) => options.MemberPrefix is not { } prefix ? null
        : Regex.Match(
            Path.GetFileName(path),
            $"(?:{prefix})(?<member>[0-9]{{1,3}})(?![0-9])",
            RegexOptions.None,
            TimeSpan.FromSeconds(5)) is { Success: true } match
            ? int.Parse(match.Groups["member"].Value, CultureInfo.InvariantCulture)
            : throw new InputException($"{path}: the name has no member's number after '{prefix}'. Change --grid-member.");

    /// <summary>The periods asked for outright, or else by a name such as tp6h among those selected or observed.</summary>
    public int[] PeriodsOf(Parameter amount) => options.Periods.Count > 0 ? [.. options.Periods.Distinct()] :
    [
        .. _asked.Select(entry => entry.Source).Concat(_asked.Length > 0 ? [] : options.Observed).Select(Parameter.Translate)
            .Select(name => (Name: name, Match: Hours().Match(name))).Where(entry => entry.Match.Success)
            .Select(entry => (entry.Name, Period: 3600 * int.Parse(entry.Match.Groups[1].Value, CultureInfo.InvariantCulture)))
            .Where(entry => amount.Name(entry.Period) == entry.Name).Select(entry => entry.Period).Distinct(),
    ];

    /// <summary>The name to give a variable, or null if it is not wanted.</summary>
    public string? NameOf(string name, string nativeName)
    {
        _offered.Add(name);
        foreach (var (source, renamed) in _asked)
        {
            var isTranslated = source != nativeName && Parameter.Translate(source) == name;
            if (source == name || source == nativeName || isTranslated)
            {
                _found.Add(source);
                return renamed ?? (isTranslated && source != name ? source : AsObserved(name));
            }
        }

        return _asked.Length == 0 ? AsObserved(name) : null;
    }

    /// <summary>Says which of the variables asked for were never offered.</summary>
    public void ReportAbsent(string source, Action<string> warn)
    {
        if (_asked.Select(entry => entry.Source).Except(_found).ToList() is [_, ..] absent)
        {
            warn($"{source}: there is no {string.Join(" or ", absent)} to select. There is: {string.Join(", ", _offered.Take(60))}.");
        }
    }

    [GeneratedRegex("(?<![0-9])([1-9][0-9]{0,3})h$")]
    private static partial Regex Hours();

    private string AsObserved(string name) =>
        options.Observed.Contains(name) ? name : options.Observed.FirstOrDefault(observed => Parameter.Translate(observed) == name) ?? name;
}
