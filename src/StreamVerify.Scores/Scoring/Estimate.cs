namespace StreamVerify.Scores;

/// <summary>The value of a score, or NaN with the reason why it has none.</summary>
/// <param name="Value">NaN when undefined.</param>
/// <param name="Note">The reason, or a remark on a defined value.</param>
/// <param name="Label">Tells apart the rows of a score that has several.</param>
/// <param name="N">Set when the score rests on fewer cases than its family.</param>
internal readonly record struct Estimate(double Value, string? Note = null, string Label = "", long? N = null)
{
    public bool IsDefined => double.IsFinite(Value);

    public static implicit operator Estimate(double value) => new(value);

    public static Estimate Undefined(string? reason) => new(double.NaN, reason);

    public static Estimate Ratio(double numerator, double denominator, string ifZero) =>
        denominator == 0 ? Undefined(ifZero) : numerator / denominator;

    public Estimate Map(Func<double, double> function) => IsDefined ? this with { Value = function(Value) } : this;

    public Estimate For(string label, long? n = null) => this with { Label = label, N = n };
}
