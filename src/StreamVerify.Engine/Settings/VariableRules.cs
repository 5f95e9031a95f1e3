using StreamVerify.Contracts;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Settings;

/// <summary>One variable's settings, in ticks and seconds.</summary>
public sealed class VariableRules
{
    internal VariableRules(string name, VariableSettings settings)
    {
        var place = $"variables.{name}";
        Name = name;
        Settings = settings;
        Unit = settings.Unit is null ? null : Units.Canonical(settings.Unit);
        try
        {
            Resolution = settings.Resolution is { } step ? new Resolution(step) : Resolution.Default;
            Events = [.. settings.Thresholds.Select(ToEvent).Distinct().Order()];
            Edges = [.. settings.Edges.Select(Resolution.ToTicks)];
            ErrorSd = settings.ErrorSd is { } sd ? Resolution.ToTicks(sd) : null;
        }
        catch (ArgumentException problem)
        {
            throw new SettingsException($"{place}: {problem.Message}");
        }

        Tolerance = (int)Math.Min(settings.Tolerance.TotalSeconds, int.MaxValue / 2);
        Rulebook.Require(Tolerance is >= 0 and <= 43_200, $"{place}.tolerance must be between 0 and 12h.");
        Rulebook.Require(Events.Length <= Rulebook.MaxThresholds, $"{place}.thresholds may hold at most {Rulebook.MaxThresholds}.");
        Rulebook.Require(
            Rulebook.IsAscending(settings.Edges) && Edges.Length < RecordLimits.Categories,
            $"{place}.edges must rise from each edge to the next, and number fewer than {RecordLimits.Categories}.");
        Rulebook.Require(
            settings.Categories.Distinct().Count() == settings.Categories.Count && settings.Categories.Count <= RecordLimits.Categories,
            $"{place}.categories must name each label once, and at most {RecordLimits.Categories}.");
        Rulebook.Require(
            Edges.Length == 0 || settings.Categories.Count == 0 || settings.Categories.Count == Edges.Length + 1,
            $"{place}: {Edges.Length} edges make {Edges.Length + 1} classes, so give that many categories.");
        Rulebook.Require(ErrorSd is null or >= 0, $"{place}.error_sd must not be negative.");
        Rulebook.Require(
            settings.Range is null or [] || (settings.Range is [var low, var high] && low < high),
            $"{place}.range must be [lowest, highest], or [] for no range.");
        Rulebook.Require((settings.Wind?.U is null) == (settings.Wind?.V is null), $"{place}.wind needs both u and v, or neither.");
    }

    public string Name { get; }

    public VariableSettings Settings { get; }

    /// <summary>The configured unit. Without one, a variable takes the first that a record states.</summary>
    public string? Unit { get; }

    public Resolution Resolution { get; }

    internal Event[] Events { get; }

    internal long[] Edges { get; }

    internal long? ErrorSd { get; }

    /// <summary>Seconds.</summary>
    internal int Tolerance { get; }

    /// <summary>Whether a number also has a label: the name of its class.</summary>
    internal bool NamesClasses => Edges.Length > 0 && Settings.Categories.Count > 0;

    internal static int ClassOf(ReadOnlySpan<long> edges, long ticks)
    {
        var index = 0;
        while (index < edges.Length && ticks >= edges[index])
        {
            index++;
        }

        return index;
    }

    internal Event ToEvent(Threshold threshold) => new((Comparison)threshold.Comparison, Resolution.ToTicks(threshold.Value));

    /// <summary>The believable observations, in ticks, given the variable's unit.</summary>
    internal (long Low, long High)? Range(string? unit)
    {
        var range = Settings.Range switch
        {
            [var low, var high] => (low, high),
            null when unit is not null => PhysicalRanges.For(Name, unit),
            _ => null,
        };
        return range is var (lowest, highest)
            ? (Resolution.TryToTicks(lowest, out var a) ? a : long.MinValue, Resolution.TryToTicks(highest, out var b) ? b : long.MaxValue)
            : null;
    }
}
