using System.Collections.Concurrent;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Settings;

/// <summary>Checked settings, resolved for each variable. Safe to share between threads.</summary>
public sealed class Rulebook
{
    public const int MaxThresholds = 32;

    private static readonly Dictionary<string, WindSettings> UsualWinds = new()
    {
        ["wd10m"] = new() { Speed = "ws10m", U = "u10m", V = "v10m" },
        ["wind_direction"] = new() { Speed = "wind_speed" },
        ["wind_from_direction"] = new() { Speed = "wind_speed", U = "eastward_wind", V = "northward_wind" },
        ["D10m"] = new() { Speed = "S10m" },
        ["10wdir"] = new() { Speed = "10si", U = "10u", V = "10v" },
        ["WDIR"] = new() { Speed = "WIND", U = "UGRD", V = "VGRD" },
        ["wind"] = new() { U = "u10", V = "v10" },
    };

    private readonly ConcurrentDictionary<string, VariableRules> rules = new();

    public Rulebook(VerificationSettings settings)
    {
        Settings = settings;
        var winds = new Dictionary<string, WindSettings>(UsualWinds);
        foreach (var (name, variable) in settings.Variables)
        {
            rules[name] = new VariableRules(name, variable);
            if (variable.Wind is { } wind)
            {
                winds[name] = wind;
            }
        }

        // A wind's direction is the variable itself unless it says otherwise; "wind" is only ever a name for components.
        Winds = winds.ToDictionary(w => w.Key, w => w.Value with { Direction = w.Value.Direction ?? (w.Key == "wind" ? null : w.Key) });
        foreach (var target in rules.Values.Where(variable => variable.Settings.Accumulate is not null).ToList())
        {
            CheckAccumulation(target, target.Settings.Accumulate!);
        }

        Require(IsAscending(settings.ElevationBands), "elevation_bands must rise from each edge to the next.");
        foreach (var term in settings.Index)
        {
            Require(term.Variable != "" && term.Weight > 0, "Each term of index needs a variable and a weight above 0.");
            Require(
                ScoreCatalog.Find(term.Score + "_skill") is not null,
                $"index: '{term.Score}' has no skill score. Use one such as mse, ets or brier.");
        }
    }

    public VerificationSettings Settings { get; }

    /// <summary>By the name under which each wind is scored.</summary>
    public IReadOnlyDictionary<string, WindSettings> Winds { get; }

    public VariableRules For(string variable) => rules.GetOrAdd(variable, name => new VariableRules(name, new VariableSettings()));

    /// <summary>The variables whose observations are sums of this one's.</summary>
    internal IEnumerable<VariableRules> SummedFrom(string variable) =>
        Settings.Variables.Where(v => v.Value.Accumulate?.From == variable).Select(v => For(v.Key));

    internal static bool IsAscending(IReadOnlyList<double> edges) => edges.Zip(edges.Skip(1)).All(pair => pair.First < pair.Second);

    internal static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new SettingsException(message);
        }
    }

    private void CheckAccumulation(VariableRules target, AccumulationSettings sum)
    {
        var place = $"variables.{target.Name}.accumulate";
        Require(sum.From != "", $"{place} needs 'from': the variable whose reports are summed.");
        Require(
            sum.Step.TotalSeconds >= 60 && sum.Period >= sum.Step && sum.Period.Ticks % sum.Step.Ticks == 0 && sum.Period.TotalDays <= 31,
            $"{place}: 'period' must be a whole number of steps and at most 31d, and 'step' at least 1m; for example step: "
            + "1h, period: 6h.");
        var source = For(sum.From);
        Require(source.Settings.Accumulate is null, $"{place}: '{sum.From}' is itself a sum. Sum from the variable that is reported.");
        Require(
            source.Resolution == target.Resolution && source.Unit == target.Unit,
            $"{place}: give '{sum.From}' and '{target.Name}' the same unit and resolution.");
        Require(
            source.Tolerance * 2 < sum.Step.TotalSeconds,
            $"{place}: the tolerance of '{sum.From}' must be under half the step, or a report would be summed twice.");
    }
}
