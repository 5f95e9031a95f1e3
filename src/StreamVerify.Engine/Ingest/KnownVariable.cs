using System.Collections.Concurrent;
using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Ingest;

/// <summary>A variable as ingest sees it. Safe to share between threads.</summary>
internal sealed class KnownVariable(VariableRegistry registry, VariableRules rules, string? unit)
{
    private readonly ConcurrentDictionary<string, UnitConversion> conversions = new();
    private readonly ConcurrentDictionary<string, bool> labels = new();
    private bool? numeric;
    private long nonZero;
    private long blurred;
    private double? blurredExample;

    public VariableRules Rules => rules;

    public string? Unit { get; private set; } = unit;

    /// <summary>Whether numbers are to be read as labels, as for weather codes.</summary>
    public bool IsCategorical { get; } = rules.Settings.Categories.Count > 0 && rules.Edges.Length == 0;

    /// <summary>The share of a value that rounding may change without a warning. A resolution that someone chose gets more trust.</summary>
    public double RoundingAllowance { get; } = rules.Settings.Resolution is null ? 0.005 : 0.25;

    public string? Warning => blurred * 2 <= nonZero ? null : string.Create(
        CultureInfo.InvariantCulture,
        $"Most values of '{rules.Name}' (such as {blurredExample:R}) lose their digits at its resolution of {rules.Resolution.Step:R}, so its scores are wrong. Set variables.{rules.Name}.resolution finer and send them to a new store.");

    public Refusal? ConversionFrom(string from, out UnitConversion conversion)
    {
        if (conversions.TryGetValue(from, out conversion))
        {
            return null;
        }

        Unit ??= registry.Settle("unit", rules.Name, Units.Canonical(from));
        if (!Units.TryConvert(from, Unit, out conversion))
        {
            return new Refusal(
                "unit",
                $"unit: '{from}' cannot be converted to {Unit}, the unit of '{rules.Name}'. Correct the unit, "
                + "or use another variable name.");
        }

        conversions[from] = conversion;
        return null;
    }

    public void SawNumbers(int nonZeroCount, int blurredCount, double example)
    {
        numeric ??= registry.Settle("kind", rules.Name, "number") == "number";
        Interlocked.Add(ref nonZero, nonZeroCount);
        if (blurredCount > 0)
        {
            Interlocked.Add(ref blurred, blurredCount);
            blurredExample ??= example;
        }
    }

    public Refusal? CheckLabel(string label)
    {
        if (labels.ContainsKey(label))
        {
            return null;
        }

        if (rules.Settings.Categories.Count > 0)
        {
            return CheckConfigured(label);
        }

        if (Unit is not null || (numeric ??= registry.Settle("kind", rules.Name, "label") == "number"))
        {
            return new Refusal(
                "not_a_number",
                $"value: '{label}' is text, but '{rules.Name}' holds numbers. Send a number or null, "
                + $"or list its labels in variables.{rules.Name}.categories.");
        }

        if (!registry.AdmitLabel(rules.Name, label))
        {
            return TooMany(label);
        }

        labels[label] = true;
        return null;
    }

    public Refusal? CheckCategory(string label, int position) =>
        rules.Settings.Categories.Count > 0 ? CheckConfigured(label)
            : registry.AdmitCategory(rules.Name, label, position) ? null
            : TooMany(label);

    private Refusal? CheckConfigured(string label) => rules.Settings.Categories.Contains(label) ? null : new Refusal(
        "unknown_category",
        $"'{label}' is not in variables.{rules.Name}.categories.{Spelling.Suggest(label, rules.Settings.Categories)}");

    private Refusal TooMany(string label) =>
        new("limit", $"'{label}' would give '{rules.Name}' more than {RecordLimits.Categories} labels. Merge some, or send numbers.");
}
