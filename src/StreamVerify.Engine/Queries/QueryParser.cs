using System.Globalization;
using System.Text.RegularExpressions;
using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Queries;

/// <summary>A flag of the command line and the HTTP parameter of the same name. A switch takes no value.</summary>
public sealed record QueryParameter(string Name, string Help, bool IsSwitch = false);

public static partial class QueryParser
{
    public const int MaxListLength = 10_000;
    public const int MaxKeys = 6;
    public const string IndexScore = "summary_index";

    private static readonly Dictionary<string, GroupBy> Keys = new()
    {
        ["lead"] = GroupBy.Lead,
        ["station"] = GroupBy.Station,
        ["day"] = GroupBy.Day,
        ["month"] = GroupBy.Month,
        ["year"] = GroupBy.Year,
        ["calendar_month"] = GroupBy.CalendarMonth,
        ["season"] = GroupBy.Season,
        ["hour"] = GroupBy.Hour,
        ["cycle"] = GroupBy.Cycle,
        ["time"] = GroupBy.Time,
        ["issued"] = GroupBy.Issued,
        ["elevation"] = GroupBy.Elevation,
        ["observed_class"] = GroupBy.ObservedClass,
        ["forecast_class"] = GroupBy.ForecastClass,
    };

    private static readonly Dictionary<string, int[]> Seasons = new(StringComparer.OrdinalIgnoreCase)
    {
        ["DJF"] = [12, 1, 2],
        ["MAM"] = [3, 4, 5],
        ["JJA"] = [6, 7, 8],
        ["SON"] = [9, 10, 11],
    };

    public static IReadOnlyList<QueryParameter> Parameters { get; } =
    [
        new("model", "Only these models."),
        new("variable", "Only these variables."),
        new("station", "Only these stations."),
        new("tag", "Only stations with this tag, as country=NO."),
        new("elevation", "Only stations in this range of metres, as 0..500."),
        new("lead", "Only these leads, in hours; 6..48 is a closed range."),
        new("from", "The first valid time, included."),
        new("to", "The end of the valid times, not included."),
        new("window", "A span of valid time such as 7d. It ends at 'to', or else with the newest verified time."),
        new("season", "Only these seasons: DJF, MAM, JJA, SON."),
        new("hour", "Only these hours of valid time (UTC)."),
        new("cycle", "Only runs issued in these hours (UTC)."),
        new("by", $"Group by {string.Join(", ", Keys.Keys)}, a station tag, or none. The default is lead."),
        new("score", "The scores to give. The default is a short set that suits the forecast."),
        new("threshold", "Events such as >=1 or le0. The default is the configured and issued ones."),
        new("edges", "Class edges over a continuous variable, such as 0.2,4.4."),
        new("scale", "For fields, only these window sizes, in cells."),
        new("reference", "Compare with persistence, climatology or another model."),
        new("ci", "Give intervals at this level, such as 0.95."),
        new("equalize", "Keep only the cases that every selected model has, lead by lead.", IsSwitch: true),
        new("uncertainty", "Allow for the observations' error spread or observed probability.", IsSwitch: true),
        new("bins", "The number of bins in a diagram."),
        new("members", "List a pair for each ensemble member, not one for their mean.", IsSwitch: true),
    ];

    internal static IEnumerable<string> KeyNames => Keys.Keys;

    /// <summary>A name that is not a parameter is taken for a station tag, and checked once the tags are known.</summary>
    public static Query Parse(IEnumerable<KeyValuePair<string, string>> parameters)
    {
        var given = parameters.ToLookup(parameter => parameter.Key, parameter => parameter.Value);
        string[] List(string name) => Split(name, given[name]);
        string? One(string name) => given[name].Distinct().ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => throw new QueryException($"{name}: give it once."),
        };
        bool Switch(string name) => One(name)?.ToLowerInvariant() switch
        {
            null or "false" or "0" or "no" => false,
            "" or "true" or "1" or "yes" => true,
            var other => throw Wrong(name, other, "write true or false"),
        };

        var selection = new Selection
        {
            Stations = List("station"),
            Tags = Tags(given),
            Elevations = Ranges("elevation", List("elevation"), text => Number("elevation", text)),
            Leads = Ranges("lead", List("lead"), text => Duration("lead", text)),
            From = Time("from", One("from")),
            To = Time("to", One("to")),
            Months =
            [
                .. List("season")
                    .SelectMany(name => Seasons.GetValueOrDefault(name) ?? throw Wrong("season", name, "write DJF, MAM, JJA or SON")),
            ],
            Hours = Ranges("hour", List("hour"), text => Whole("hour", text, 0, 23)),
            Cycles = Ranges("cycle", List("cycle"), text => Whole("cycle", text, 0, 23)),
        };
        return Checked(new Query
        {
            Models = List("model"),
            Variables = List("variable"),
            Selection = selection,
            Window = One("window") is { } window ? Duration("window", window) : null,
            By = List("by") is { Length: > 0 } keys ? By(keys) : new Query().By,
            Scores = Array.ConvertAll(List("score"), Score),
            Thresholds = Array.ConvertAll(
                List("threshold"), text => Threshold.TryParse(text, out var t) ? t : throw Wrong("threshold", text, Threshold.Spellings)),
            Edges = Array.ConvertAll(List("edges"), text => Number("edges", text)),
            Scales = Array.ConvertAll(List("scale"), text => Whole("scale", text, 1, 100_000)),
            Reference = One("reference") is { Length: > 0 } reference ? reference : null,
            Confidence = One("ci") is { } level ? Number("ci", level) : null,
            Equalize = Switch("equalize"),
            ObservationUncertainty = Switch("uncertainty"),
            Bins = One("bins") is { } bins ? Whole("bins", bins, 2, 200) : null,
            Members = Switch("members"),
        });
    }

    private static Query Checked(Query query)
    {
        var problem = query switch
        {
            { Confidence: < 0.5 or > 0.9999 } => "ci: give a level from 0.5 to 0.9999, such as 0.95.",
            { Window: 0 } => "window: give a span above zero, such as 7d.",
            { Window: not null, Selection: { From: not null, To: not null } } =>
                "window: 'from' and 'to' already fix the span. Leave one of the three out.",
            { Thresholds.Length: > Rulebook.MaxThresholds } => $"threshold: give at most {Rulebook.MaxThresholds}.",
            { Edges.Length: >= RecordLimits.Categories } => $"edges: give fewer than {RecordLimits.Categories}.",
            _ when !Rulebook.IsAscending(query.Edges) => "edges: each must be above the one before.",
            _ when query.Selection.From >= query.Selection.To => "from: it must be before 'to', which is not included.",
            _ => null,
        };
        return problem is null ? query : throw new QueryException(problem);
    }

    private static string[] Split(string name, IEnumerable<string> values)
    {
        var items = values.SelectMany(value => UnescapedComma().Split(value))
            .Select(item => item.Replace("\\,", ",", StringComparison.Ordinal).Trim()).Where(item => item != "").Distinct().ToArray();
        return items.Length <= MaxListLength ? items : throw new QueryException($"{name}: give at most {MaxListLength}.");
    }

    private static TagFilter[] Tags(ILookup<string, string> given)
    {
        var explicitTags = given["tag"].Select(text => text.IndexOfAny(['=', ':']) is var at and > 0
            ? (Tag: text[..at], Value: text[(at + 1)..])
            : throw Wrong("tag", text, "write the tag and its values, as country=NO,SE"));
        var bareTags = given.Where(entry => Parameters.All(known => known.Name != entry.Key))
            .SelectMany(entry => entry.Select(value => (Tag: entry.Key, Value: value)));
        return
        [
            .. explicitTags.Concat(bareTags).GroupBy(tag => tag.Tag, tag => tag.Value)
                .Select(tag => new TagFilter(tag.Key, Split(tag.Key, tag))),
        ];
    }

    private static GroupColumn[] By(string[] names)
    {
        // Results are always by model and variable.
        GroupColumn[] columns =
        [
            .. names.Except(["none", "model", "variable"]).Select(name => new GroupColumn(Keys.GetValueOrDefault(name, GroupBy.Tag), name)),
        ];
        return columns.Length <= MaxKeys ? columns : throw new QueryException($"by: give at most {MaxKeys} keys.");
    }

    private static string Score(string name) => name == IndexScore || ScoreCatalog.Find(name) is not null
        ? name
        : throw new QueryException(
            $"score: there is no '{name}'.{Spelling.Suggest(name, ScoreCatalog.All.Select(score => score.Name).Append(IndexScore))}");

    private static Interval[] Ranges(string name, string[] items, Func<string, double> parse) => Array.ConvertAll(items, item =>
    {
        var ends = item.Split("..", 2);
        var range = new Interval(ends[0] == "" ? double.MinValue : parse(ends[0]), ends[^1] == "" ? double.MaxValue : parse(ends[^1]));
        return range.Low <= range.High ? range : throw Wrong(name, item, "put the lower end first");
    });

    // A + in a URL arrives as a space.
    private static long? Time(string name, string? text) =>
        text is null ? null
        : Times.TryParse(text, out var time, out var reason)
            || Times.TryParse(SpaceBeforeOffset().Replace(text, "+"), out time, out _) ? time
        : throw new QueryException($"{name}: {reason}");

    private static int Duration(string name, string text) =>
        Leads.TryParse(text, out var seconds, out var reason) ? seconds : throw new QueryException($"{name}: {reason}");

    private static double Number(string name, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw Wrong(name, text, "write a number");

    private static int Whole(string name, string text, int low, int high) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= low && number <= high
            ? number
            : throw Wrong(name, text, $"write a whole number from {low} to {high}");

    private static QueryException Wrong(string name, string text, string cure) => new($"{name}: cannot use '{text}'; {cure}.");

    [GeneratedRegex(@"(?<!\\),")]
    private static partial Regex UnescapedComma();

    [GeneratedRegex(@" (?=\d\d:?\d\d$)")]
    private static partial Regex SpaceBeforeOffset();
}
