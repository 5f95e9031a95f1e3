using System.Globalization;

namespace StreamVerify.Scores;

public enum Orientation
{
    /// <summary>The score describes the sample, and no value is better than another.</summary>
    None,
    LowerIsBetter,
    HigherIsBetter,
    NearPerfectIsBetter,
}

internal enum Contrast
{
    None,
    Skill,
    Difference,
}

/// <summary>The values that a score can take. Power is that of the variable's unit: 0, 1 or 2.</summary>
internal readonly record struct Scale(double Minimum, double Maximum, double? Perfect, Orientation Orientation, int Power = 0)
{
    public const double Infinity = double.PositiveInfinity;

    public static Scale Level => new(-Infinity, Infinity, null, Orientation.None, 1);

    public static Scale Width => new(0, Infinity, null, Orientation.None, 1);

    public static Scale Count => new(0, Infinity, null, Orientation.None);

    public static Scale Share => new(0, 1, null, Orientation.None);

    public static Scale Bias => new(-Infinity, Infinity, 0, Orientation.NearPerfectIsBetter, 1);

    public static Scale Error => Loss(Infinity) with { Power = 1 };

    public static Scale SquareError => Loss(Infinity) with { Power = 2 };

    public static Scale Skill => Gain(-Infinity);

    public static Scale Loss(double worst) => new(0, worst, 0, Orientation.LowerIsBetter);

    public static Scale Gain(double worst) => new(worst, 1, 1, Orientation.HigherIsBetter);

    public static Scale Ratio(double minimum) => new(minimum, Infinity, 1, Orientation.NearPerfectIsBetter);
}

/// <summary>A score, declared once for computing, help texts and documentation.</summary>
public sealed record ScoreDefinition
{
    internal ScoreDefinition(
        Basis basis, string name, Scale scale, string summary, string formula, string source, Action<Statistics,
            List<Estimate>> evaluate) =>
        (Basis, Name, Scale, Summary, Formula, Source, Evaluate) = (basis, name, scale, summary, formula, source, evaluate);

    public string Name { get; internal init; }

    public string Family => Basis.Family;

    public string Summary { get; internal init; }

    public string Formula { get; internal init; }

    public string Range => $"{Bound(Scale.Minimum)} to {Bound(Scale.Maximum)}";

    public string Source { get; }

    public double? Perfect => Scale.Perfect;

    public Orientation Orientation => Scale.Orientation;

    public bool HasUnit => UnitPower != 0;

    /// <summary>1 for a score in the variable's unit, 2 for its square, 0 for a pure number.</summary>
    public int UnitPower => Scale.Power;

    /// <summary>For S_skill and S_diff, the name S.</summary>
    public string? Compares { get; internal init; }

    /// <summary>The same name as declared for other kinds of forecast, such as <c>mae</c> for wind direction.</summary>
    public IReadOnlyList<ScoreDefinition> Variants { get; internal init; } = [];

    internal Basis Basis { get; init; }

    internal Scale Scale { get; init; }

    internal Action<Statistics, List<Estimate>> Evaluate { get; init; }

    internal Contrast Contrast { get; init; }

    /// <summary>Whether S_skill is customary, and stands against the sample's climatology when no reference is named.</summary>
    internal bool HasCustomarySkill { get; init; }

    internal string? Missing(ScoreRequest request) => Basis.Missing(request) ?? (Contrast, request.Reference) switch
    {
        (Contrast.None, _) or (_, ReferenceKind.Cases) => null,
        (Contrast.Skill, ReferenceKind.None) when HasCustomarySkill && Basis.Climate is not null => null,
        (_, ReferenceKind.None) => "needs a reference: add reference=persistence, climatology or a model",
        _ => Basis.Climate is null ? "needs a reference other than the sample's climatology: add reference=persistence or a model" : null,
    };

    internal ScoreDefinition? Skill() => Perfect is null ? null : this with
    {
        Name = Name + "_skill",
        Compares = Name,
        Contrast = Contrast.Skill,
        Scale = Orientation == Orientation.NearPerfectIsBetter ? Scale.Ratio(-Scale.Infinity)
            : Orientation == Orientation.HigherIsBetter && Scale.Maximum > Perfect ? Scale.Skill with { Maximum = Scale.Infinity }
            : Scale.Skill,
        Summary = HasCustomarySkill
            ? $"Skill in {Name} over the reference, or over the sample's climatology when none is named."
            : $"Skill in {Name} over the reference.",
        Formula = Perfect == 0 ? $"1 − {Name} / reference" : $"({Name} − reference) / ({Bound(Perfect.Value)} − reference)",
    };

    internal ScoreDefinition Difference() => this with
    {
        Name = Name + "_diff",
        Compares = Name,
        Contrast = Contrast.Difference,
        Scale = new(
            Scale.Minimum - Scale.Maximum,
            Scale.Maximum - Scale.Minimum,
            null,
            Orientation == Orientation.NearPerfectIsBetter ? Orientation.None : Orientation,
            UnitPower),
        Summary = $"The difference in {Name} from the reference, on their common cases.",
        Formula = $"{Name} − reference",
    };

    private static string Bound(double value) =>
        (value < 0 ? "−" : "") + (double.IsInfinity(value) ? "∞" : Math.Abs(value).ToString("0.###", CultureInfo.InvariantCulture));
}
