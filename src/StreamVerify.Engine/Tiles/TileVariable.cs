using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tiles;

/// <summary>One variable's series in a tile, and how its observations reach its forecasts.</summary>
internal sealed class TileVariable(VariableRules rules)
{
    public VariableRules Rules => rules;

    public string? Unit { get; private set; } = rules.Unit;

    public (long Low, long High)? Range { get; private set; } = rules.Range(rules.Unit);

    public Series? Observations { get; set; }

    public Series? Climatology { get; set; }

    public Dictionary<string, Series> Models { get; } = [];

    /// <summary>The variable whose reports are summed where this one has none.</summary>
    public TileVariable? SumOf { get; set; }

    /// <summary>The variables that are sums of this one.</summary>
    public List<TileVariable> Sums { get; } = [];

    public int SumStep => (int)rules.Settings.Accumulate!.Step.TotalSeconds;

    public int SumPeriod => (int)rules.Settings.Accumulate!.Period.TotalSeconds;

    /// <summary>Everything configured that decides which observation a forecast meets.</summary>
    public string Signature =>
        $"{Range} {rules.Tolerance} "
        + $"{(rules.NamesClasses ? string.Join(',', rules.Settings.Categories) + string.Join(',', rules.Edges) : "")}"
        + (SumOf is null ? "" : $" {SumOf.Rules.Name} {SumStep} {SumPeriod} {SumOf.Signature}");

    /// <summary>Takes the unit, if the variable had none. True if that changes which observations are believed.</summary>
    public bool LearnUnit(string? unit)
    {
        if (Unit is not null || unit is null)
        {
            return false;
        }

        var before = Range;
        (Unit, Range) = (unit, rules.Range(unit));
        return Range != before;
    }
}
