using System.CommandLine;
using System.Globalization;
using System.Numerics;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Formats.FieldPairs;
using StreamVerify.Scores;

namespace StreamVerify.Cli.Fields;

/// <summary>The flags that say how fields are compared.</summary>
internal sealed class MethodOptions
{
    private static readonly FieldOptions Defaults = new();
    private static readonly int[] DefaultScales = [1, 3, 5, 11, 21, 41, 81];
    private static readonly Threshold[] DefaultThresholds = [new(ThresholdComparison.AtLeast, 1), new(ThresholdComparison.AtLeast, 5)];

    private readonly Option<FieldMethods[]> methods = new("--compute")
    {
        HelpName = "amounts|table|fss|probability|haar|cra|perfect|all",
        Description = "What to compute. The default is what the scores need, or else all but probability.",
    };

    private readonly Option<double> minValid = Bounded(
        "--min-valid", Defaults.MinValid, 0.01, 1, "The share of a window's or block's cells that must have values.");
    private readonly Option<double> sigma = Bounded(
        "--sigma",
        Defaults.Sigma,
        PracticallyPerfect.MinSigma,
        PracticallyPerfect.MaxSigma,
        "The practically perfect forecast's smoothing, in blocks.");
    private readonly Option<int> minCells = Bounded(
        "--cra-min-cells", Defaults.RainAreas.MinCells, 1, Field.MaxCells, "Smaller rain areas are ignored.");
    private readonly Option<int> maxShift = Bounded(
        "--cra-max-shift", Defaults.RainAreas.MaxShift, 0, RainAreaOptions.LargestShift, "How far to search for a displacement, in cells.");
    private readonly Option<int> gap = Bounded(
        "--cra-gap", Defaults.RainAreas.Gap, 0, RainAreaOptions.LargestGap, "Join rain across this many dry cells.");

    public MethodOptions(Command command) => Array.ForEach<Option>([methods, minValid, sigma, minCells, maxShift, gap], command.Add);

    /// <param name="parsed">The command line.</param>
    /// <param name="query">Its thresholds and scales are the ones computed.</param>
    /// <param name="needed">The methods that the output needs; none for the usual ones.</param>
    /// <param name="variable">Its configured thresholds serve when the query has none.</param>
    /// <param name="grid">Default scales that do not fit in it are left out.</param>
    /// <param name="warn">Told of defaults that may not suit.</param>
    public FieldOptions For(
        ParseResult parsed, Query query, FieldMethods needed, VariableRules variable, FieldGrid grid, Action<string> warn)
    {
        var chosen = (parsed.GetValue(methods) ?? []).Aggregate(needed, (all, method) => all | method);
        Threshold[] thresholds = query.Thresholds.Length > 0 ? query.Thresholds : [.. variable.Settings.Thresholds];
        if (thresholds.Length == 0 && chosen != FieldMethods.Amounts)
        {
            warn("no --threshold is given or configured, so >=1 and >=5 are used.");
            thresholds = DefaultThresholds;
        }

        if (query.Scales.Length > FieldOptions.MaxScales || query.Scales.Any(scale => scale > Field.MaxSide)
            || thresholds.Any(threshold => Math.Abs(threshold.Value) > Field.MaxValue))
        {
            throw new CommandException(
                $"Give at most {FieldOptions.MaxScales} scales of up to {Field.MaxSide} cells, and thresholds within ±1e6.",
                Exit.WrongUsage);
        }

        var options = new FieldOptions
        {
            Methods = chosen == FieldMethods.None ? Defaults.Methods : chosen,
            Events =
            [
                .. thresholds.Select(threshold => new Event((Comparison)threshold.Comparison, Resolution.Default.ToTicks(threshold.Value))),
            ],
            Scales = query.Scales.Length > 0 ? query.Scales : [.. DefaultScales.Where(scale => scale <= Math.Min(grid.Columns, grid.Rows))],
            MinValid = parsed.GetValue(minValid),
            Sigma = parsed.GetValue(sigma),
            RainAreas = new() { MinCells = parsed.GetValue(minCells), MaxShift = parsed.GetValue(maxShift), Gap = parsed.GetValue(gap) },
        };
        if (options.Methods.HasFlag(FieldMethods.Cra) && !options.Events.All(ContiguousRainAreas.Suits))
        {
            warn("rain areas are sought only at thresholds above zero, such as >=1 or >0.");
        }

        return options;
    }

    private static Option<T> Bounded<T>(string name, T usual, T least, T most, string description)
        where T : INumber<T> => new(name)
        {
            Description = description,
            HelpName = "NUMBER",
            DefaultValueFactory = _ => usual,
            CustomParser = result =>
            {
                if (T.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most)
                {
                    return value;
                }

                result.AddError($"{name} must be a number from {least} to {most}.");
                return usual;
            },
        };
}
