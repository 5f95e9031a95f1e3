using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Downstream;

/// <summary>What goes to the <c>scores</c> topic, when there is a broker.</summary>
public sealed class DownstreamSettings
{
    public const int MaxGroupings = 32;
    public const string DefaultGrouping = "by_lead";

    public bool Enabled { get; set; } = true;

    /// <summary>The least time between two records of one group.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>The share of the time that scoring for the topic may take.</summary>
    public double TimeShare { get; set; } = 0.05;

    /// <summary>By name. With none, there is one by lead over all time.</summary>
    public Dictionary<string, Grouping> Scores { get; set; } = [];

    /// <summary>Each grouping's query.</summary>
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public Dictionary<string, Query> Queries()
    {
        Rulebook.Require(Interval.TotalSeconds is >= 1 and <= 86_400, "downstream.interval must be between 1s and 1d.");
        Rulebook.Require(TimeShare is >= 0.001 and <= 1, "downstream.time_share must be between 0.001 and 1.");
        Rulebook.Require(Scores.Count <= MaxGroupings, $"downstream.scores may hold at most {MaxGroupings} groupings.");
        return Scores.DefaultIfEmpty(new(DefaultGrouping, new Grouping()))
            .ToDictionary(entry => entry.Key, entry => entry.Value.ToQuery(entry.Key));
    }
}

/// <summary>A standing query. Each setting means what the query parameter of its name means.</summary>
public sealed class Grouping
{
    public List<string> By { get; set; } = [];

    public string? Window { get; set; }

    public List<string> Model { get; set; } = [];

    public List<string> Variable { get; set; } = [];

    public List<string> Station { get; set; } = [];

    public List<string> Lead { get; set; } = [];

    public List<string> Score { get; set; } = [];

    public List<string> Threshold { get; set; } = [];

    public string? Reference { get; set; }

    public double? Ci { get; set; }

    internal Query ToQuery(string name)
    {
        (string Name, IEnumerable<string?> Values)[] parameters =
        [
            ("by", By), ("window", [Window]), ("model", Model), ("variable", Variable), ("station", Station), ("lead", Lead),
            ("score", Score),
            ("threshold", Threshold), ("reference", [Reference]), ("ci", [Ci?.ToString(CultureInfo.InvariantCulture)]),
        ];
        Rulebook.Require(
            name.Length is > 0 and <= RecordLimits.NameLength, "downstream.scores: a grouping needs a name of 1 to 200 characters.");
        Rulebook.Require(!Score.Contains(QueryParser.IndexScore),
            $"downstream.scores.{name}: {QueryParser.IndexScore} spans variables, so it has no group here.");
        try
        {
            return QueryParser.Parse(
                parameters.SelectMany(p => p.Values.OfType<string>().Select(value => KeyValuePair.Create(p.Name, value))));
        }
        catch (QueryException wrong)
        {
            throw new SettingsException($"downstream.scores.{name}: {wrong.Message}");
        }
    }
}
