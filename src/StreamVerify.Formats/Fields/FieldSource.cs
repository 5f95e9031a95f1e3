namespace StreamVerify.Formats.FieldPairs;

/// <summary>A field in a file, whose values are read only when they are needed.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Variable">That of an accumulation may end in its period, as tp6h does.</param>
/// <param name="Grid">Where its cells lie.</param>
/// <param name="Read">Gives a new array, row after row, with NaN for a missing cell.</param>
public sealed record FieldSource(string Source, string Variable, FieldGrid Grid, Func<float[]> Read)
{
    public string Model { get; init; } = "";

    public string? Unit { get; init; }

    /// <summary>Epoch seconds.</summary>
    public long Issued { get; init; }

    /// <summary>Epoch seconds; for an accumulation, its end.</summary>
    public long Valid { get; init; }

    /// <summary>The seconds over which the values accumulated; 0 for an instant.</summary>
    public int Period { get; init; }

    public int? Member { get; init; }

    /// <summary>The variable without its period.</summary>
    internal string Quantity =>
        Period > 0 && Variable.EndsWith(Spell(Period), StringComparison.Ordinal) ? Variable[..^Spell(Period).Length] : Variable;

    /// <summary>The variable with its period, so that totals over different periods never pool.</summary>
    public string Name => Period > 0 ? Quantity + Spell(Period) : Variable;

    internal static string Spell(int seconds) =>
        seconds % 3600 == 0 ? FormattableString.Invariant($"{seconds / 3600}h") : FormattableString.Invariant($"{seconds / 60.0}m");
}
