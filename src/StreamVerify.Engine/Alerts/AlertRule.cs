using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Alerts;

public enum RuleKind
{
    Score,
    Worse,
    StationBias,
    ModelBias,
    BadRun,
    Late,
    Silent,
    Flags,
    Stopped,
}

public enum Severity
{
    Warning,
    Critical,
}

/// <summary>A rule as the configuration gives it. An empty list means all.</summary>
public sealed class AlertRule
{
    public const int MaxRules = 200;

    public string? Name { get; set; }

    public RuleKind? Kind { get; set; }

    public Severity Severity { get; set; }

    public bool Enabled { get; set; } = true;

    public List<string> Model { get; set; } = [];

    public List<string> Variable { get; set; } = [];

    public List<string> Station { get; set; } = [];

    /// <summary>As in a query: <c>24</c> or <c>6..48</c>.</summary>
    public List<string> Lead { get; set; } = [];

    public string? Score { get; set; }

    public Threshold? Threshold { get; set; }

    public TimeSpan? Window { get; set; }

    public double? Above { get; set; }

    public double? Below { get; set; }

    public int? MinN { get; set; }

    public bool? PerStation { get; set; }

    public string? Reference { get; set; }

    public double? Ci { get; set; }

    /// <summary>How long a feed or a station may stay away.</summary>
    public TimeSpan? After { get; set; }

    public List<QualityCheck> Check { get; set; } = [];

    internal string ScoreName => Score ?? "rmse";

    /// <summary>The configured rules, then the built-in ones whose names they have not taken.</summary>
    /// <exception cref="SettingsException">A rule is wrong.</exception>
    public static List<AlertRule> InForce(List<AlertRule> configured, bool withDefaults)
    {
        Rulebook.Require(configured.Count <= MaxRules, $"monitoring.rules may hold at most {MaxRules} rules.");
        AlertRule[] defaults =
        [
            new() { Name = "stopped", Kind = RuleKind.Stopped, Severity = Severity.Critical },
            new() { Name = "late", Kind = RuleKind.Late, Severity = Severity.Critical },
            new() { Name = "model_bias", Kind = RuleKind.ModelBias, Severity = Severity.Critical },
            new() { Name = "bad_run", Kind = RuleKind.BadRun },
            new() { Name = "station_bias", Kind = RuleKind.StationBias },
            new() { Name = "silent", Kind = RuleKind.Silent },
            new() { Name = "flags", Kind = RuleKind.Flags },
        ];
        foreach (var (index, rule) in configured.Index())
        {
            Rulebook.Require(rule.Name is { Length: > 0 and <= RecordLimits.NameLength },
                $"monitoring.rules: rule {index + 1} needs a name of 1 to 200 characters.");
            Rulebook.Require(configured.Count(other => other.Name == rule.Name) == 1,
                $"monitoring.rules: two rules are named '{rule.Name}'. Rename one.");
            rule.Kind ??= Array.Find(defaults, builtIn => builtIn.Name == rule.Name)?.Kind;
            rule.Validate();
        }

        return [.. configured.Concat(withDefaults ? defaults : []).DistinctBy(rule => rule.Name).Where(rule => rule.Enabled)];
    }

    /// <summary>A null model stands for observations, which a rule that names models leaves alone.</summary>
    internal bool Covers(string? model, string variable) =>
        (Model.Count == 0 || (model is not null && Model.Contains(model))) && (Variable.Count == 0 || Variable.Contains(variable));

    internal bool CoversStation(string station) => Station.Count == 0 || Station.Contains(station);

    /// <summary>The question that a rule on scores asks.</summary>
    internal Query ToQuery()
    {
        var isComparison = Kind == RuleKind.Worse;
        (string Name, IEnumerable<string?> Values)[] parameters =
        [
            ("lead", Lead.Count == 0 && Kind is RuleKind.ModelBias or RuleKind.BadRun ? ["0..24"] : Lead),
            ("by", [PerStation == true ? "station" : "none"]),
            ("score", [isComparison ? ScoreName + "_diff" : ScoreName]),
            ("threshold", [Threshold?.ToString()]),
            ("reference", [Reference]),

            // The rule looks again and again, which an ordinary 95% interval would not survive.
            ("ci", [isComparison ? (Ci ?? 0.9995).ToString(CultureInfo.InvariantCulture) : null]),
        ];
        var query = QueryParser.Parse(
            parameters.SelectMany(p => p.Values.OfType<string>().Select(value => KeyValuePair.Create(p.Name, value))));
        return query with
        {
            Selection = query.Selection with { Stations = [.. Station] },
            Window = (int)(Window ?? TimeSpan.FromDays(isComparison ? 30 : 7)).TotalSeconds,
        };
    }

    private void Validate()
    {
        var place = $"monitoring.rules: '{Name}'";
        Rulebook.Require(Kind is not null,
            $"{place} needs a kind: {string.Join(", ", Enum.GetValues<RuleKind>().Select(kind => OutgoingJson.NameOf(kind)))}.");
        var allowed = Kind switch
        {
            RuleKind.Score => "model variable station lead score threshold window above below min_n per_station reference",
            RuleKind.Worse => "model variable station lead score threshold window min_n reference ci",
            RuleKind.ModelBias or RuleKind.BadRun => "model variable station lead min_n",
            RuleKind.StationBias => "variable station",
            RuleKind.Late => "model variable after",
            RuleKind.Silent => "variable station after",
            RuleKind.Flags => "variable station check min_n",
            _ => "after",
        };
        var stray = typeof(AlertRule).GetProperties()
            .Where(property => property.Name is not (nameof(Name) or nameof(Kind) or nameof(Severity) or nameof(Enabled)))
            .Where(property => property.GetValue(this) is not (null or System.Collections.ICollection { Count: 0 }))
            .Select(property => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name))
            .Except(allowed.Split(' '))
            .FirstOrDefault();
        var problem = this switch
        {
            _ when stray is not null => $"has no use for '{stray}'. Its kind takes: {allowed}",
            { Kind: RuleKind.Score, Score: null } => "needs a score, such as rmse",
            { Kind: RuleKind.Score, Above: null, Below: null } => "needs a limit: above, below or both",
            _ when Below >= Above => "would always fire. Make below less than above",
            { Kind: RuleKind.Worse, Reference: null } => "needs a reference: persistence, climatology or a model",
            { Kind: RuleKind.Worse }
                when ScoreCatalog.Find(ScoreName)?.Orientation is Orientation.None or Orientation.NearPerfectIsBetter =>
                $"needs a score that is plainly better when lower or higher, such as rmse, not {Score}",
            { MinN: < 1 } => "needs a min_n of at least 1",
            { Window.TotalDays: <= 0 or > 400 } => "needs a window above zero and of at most 400d",
            { After.TotalDays: <= 0 or >= 30 } => "needs 'after' above zero and below 30d",
            _ => null,
        };
        Rulebook.Require(problem is null, $"{place} {problem}.");
        try
        {
            _ = ToQuery();
        }
        catch (QueryException wrong)
        {
            throw new SettingsException($"{place}: {wrong.Message}");
        }
    }
}
