using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Quality;

public enum QualityCheck
{
    Range,
    Unit,
    Spike,
    Stuck,
    Departure,
}

public sealed class QualitySettings
{
    /// <summary>How far back from each variable's newest report the monitor looks.</summary>
    public TimeSpan Window { get; set; } = TimeSpan.FromDays(3);

    public double NeighbourKilometres { get; set; } = 200;

    /// <summary>The policy: the checks whose flags exclude a report.</summary>
    public List<QualityCheck> Exclude { get; set; } = [];

    public Dictionary<string, CheckSettings> Variables { get; set; } = [];

    public void Validate()
    {
        Rulebook.Require(Window.TotalDays is >= 1 and <= 30, "monitoring.quality.window must be between 1d and 30d.");
        Rulebook.Require(
            NeighbourKilometres is > 0 and <= 2000, "monitoring.quality.neighbour_kilometres must be above 0 and at most 2000.");
        foreach (var (name, checks) in Variables)
        {
            Rulebook.Require(
                checks is { Spike: null or >= 0, Departure: null or >= 0, StuckFor: null or { TotalDays: >= 0 and <= 10 } },
                $"monitoring.quality.variables.{name}: spike and departure must not be negative, and stuck_for is at most 10d.");
        }
    }
}

/// <summary>One variable's limits, in its unit. Null keeps the built-in limit, and 0 turns the check off.</summary>
public sealed class CheckSettings
{
    public double? Spike { get; set; }

    public double? Departure { get; set; }

    public TimeSpan? StuckFor { get; set; }
}

/// <summary>The limits in force for one variable. A check that is off has an infinite limit.</summary>
internal sealed class CheckLimits
{
    public CheckLimits(VariableRules rules, string? unit, QualitySettings settings)
    {
        (Variable, Unit, Quantity) = (rules.Name, unit, PhysicalRanges.QuantityOf(rules.Name));
        var own = settings.Variables.GetValueOrDefault(Variable) ?? new();
        (string Unit, double Spike, double Departure, string[] Mistakes) usual = Quantity switch
        {
            Settings.Quantity.Temperature => ("degC", 12, 10, ["K", "degF", "degC"]),
            Settings.Quantity.Precipitation => ("mm", 0, 50, []),
            Settings.Quantity.WindSpeed => ("m/s", 20, 15, ["kt", "km/h", "m/s"]),
            Settings.Quantity.SeaLevelPressure => ("hPa", 12, 10, ["Pa", "hPa", "kPa", "inHg"]),
            Settings.Quantity.RelativeHumidity => ("%", 0, 55, ["1", "%"]),
            _ => ("", 0, 0, []),
        };
        double Limit(double? given, double builtIn) =>
            (given ?? (unit is not null && Units.TryConvert(usual.Unit, unit, out var convert)
                ? convert.ApplyToDifference(builtIn) : 0)) is > 0 and var limit
                ? limit
                : double.PositiveInfinity;

        (Spike, Departure) = (Limit(own.Spike, usual.Spike), Limit(own.Departure, usual.Departure));
        StuckFor = (int)(own.StuckFor?.TotalSeconds ?? (Quantity is null ? 0 : Days.Seconds));
        Range = rules.Range(unit) is var (low, high) ? (rules.Resolution.ToValue(low), rules.Resolution.ToValue(high)) : null;
        Saturation = Quantity == Settings.Quantity.RelativeHumidity ? unit == "1" ? 0.95 : 95 : double.PositiveInfinity;
        foreach (var other in usual.Mistakes)
        {
            if (unit is not null && Units.TryConvert(other, unit, out var conversion) && !conversion.IsIdentity)
            {
                Mistakes.Add((other, conversion.Apply));
            }
        }

        if (usual.Mistakes.Length > 0)
        {
            Mistakes.Add(("tenths", value => value / 10));
        }
    }

    public string Variable { get; }

    public string? Unit { get; }

    public Quantity? Quantity { get; }

    public double Spike { get; }

    public double Departure { get; }

    /// <summary>Seconds; 0 for no check.</summary>
    public int StuckFor { get; }

    public (double Low, double High)? Range { get; }

    /// <summary>The units that the variable is often sent in by mistake, each with the way to the right one.</summary>
    public List<(string Unit, Func<double, double> Convert)> Mistakes { get; } = [];

    private double Saturation { get; }

    /// <summary>Dry, calm and foggy spells repeat one value honestly.</summary>
    public bool IsAtRest(double value) => value >= Saturation || (value == 0 && Quantity != Settings.Quantity.Temperature);
}
