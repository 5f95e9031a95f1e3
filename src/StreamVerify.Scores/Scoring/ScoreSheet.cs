using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamVerify.Scores;

/// <summary>A request resolved into its lines, once, so that scoring a group looks nothing up by name.</summary>
internal sealed class ScoreSheet
{
    private static readonly ConditionalWeakTable<ScoreRequest, ScoreSheet> Known = [];

    private readonly Dictionary<(Basis Basis, int EventIndex, Side Side), Input> inputs = [];
    private readonly ScoreRequest request;

    private ScoreSheet(ScoreRequest request)
    {
        if (request.Confidence is not (null or (> 0 and < 1)) || request.Comparisons < 1)
        {
            throw new ArgumentException("The confidence level must lie between 0 and 1, such as 0.95, for one comparison or more.");
        }

        this.request = request;
        var names = Names(request);
        var forms = names.SelectMany(name => ScoreCatalog.Forms(name).Where(form => form.Missing(request) is null)
            .DistinctBy(form => (form.Basis.PerEvent, form.Basis.Method))
            .DefaultIfEmpty(ScoreCatalog.Find(name)!)).ToArray();
        bool PerEvent(ScoreDefinition form) => form.Basis.PerEvent && form.Missing(request) is null;
        Lines =
        [
            .. forms.Where(form => !PerEvent(form)).Select(form => Resolve(form, new(request, default, -1), "")),
            .. Scope.PerEvent(request).SelectMany(scope =>
                forms.Where(PerEvent).Select(form => Resolve(form, scope, scope.Event.ToString(request.Resolution)))),
        ];
        Plan = PlanFor(Lines);
    }

    public Line[] Lines { get; }

    public SummaryPlan Plan { get; }

    public static ScoreSheet Of(ScoreRequest request) => Known.GetValue(request, static request => new(request));

    public static SummaryPlan PlanFor(IEnumerable<Line> lines) =>
        Reading.Plan([.. lines.SelectMany(line => new[] { line.Input, line.Reference }).OfType<Input>().Select(input => input.Reading)]);

    /// <summary>Appends the estimates of the lines, and for each the line that gave it. Every line gives at least one.</summary>
    public void Evaluate(Evidence evidence, ReadOnlySpan<Line> lines, List<Estimate> estimates, List<Line> owners)
    {
        var read = new Statistics?[inputs.Count];
        Statistics Read(Input input) => read[input.Slot] ??= input.Reading.Read(evidence[input.Side]);
        foreach (var line in lines)
        {
            var first = estimates.Count;
            if (line.Input is null)
            {
                estimates.Add(Estimate.Undefined(line.Missing).For("", 0));
            }
            else if (Read(line.Input) is { N: > 0 } statistics)
            {
                Append(line.Score, statistics, estimates);
                if (line.Reference is not null)
                {
                    Compare(line.Score, Read(line.Reference), estimates, first);
                }
            }
            else
            {
                var note = line.Input.Side == Side.Subject ? "no cases in common with the reference" : line.Score.Basis.NoCases;
                estimates.Add(Estimate.Undefined(note).For("", 0));
            }

            while (owners.Count < estimates.Count)
            {
                owners.Add(line);
            }
        }
    }

    private static void Append(ScoreDefinition score, Statistics statistics, List<Estimate> estimates)
    {
        var first = estimates.Count;
        score.Evaluate(statistics, estimates);
        foreach (ref var estimate in CollectionsMarshal.AsSpan(estimates)[first..])
        {
            estimate = estimate with { N = estimate.N ?? statistics.N };
        }
    }

    private static void Compare(ScoreDefinition score, Statistics reference, List<Estimate> estimates, int first)
    {
        var end = estimates.Count;
        Append(score, reference, estimates);
        var perfect = ScoreCatalog.Find(score.Compares!)!.Perfect.GetValueOrDefault();
        for (var i = first; i < end; i++)
        {
            var own = estimates[i];
            var match = end + i - first < estimates.Count && estimates[end + i - first].Label == own.Label
                ? end + i - first
                : estimates.FindIndex(end, other => other.Label == own.Label);
            var other = match < 0 ? Estimate.Undefined("no such row") : estimates[match];
            var contrast = !own.IsDefined ? own
                : !other.IsDefined ? Estimate.Undefined($"for the reference, {other.Note}")
                : score.Contrast == Contrast.Difference ? own.Value - other.Value
                : Estimate.Ratio(own.Value - other.Value, perfect - other.Value, "the reference is perfect");
            estimates[i] = contrast.For(own.Label, own.N);
        }

        CollectionsMarshal.SetCount(estimates, end);
    }

    private static string[] Names(ScoreRequest request)
    {
        if (request.Scores.FirstOrDefault(name => ScoreCatalog.Find(name) is null) is { } unknown)
        {
            throw new ArgumentException($"There is no score named '{unknown}': ScoreCatalog.All lists them.");
        }

        var asked = request.Scores.Length > 0 ? request.Scores : ScoreCatalog.Defaults(request);
        var addContrasts = request.Reference != ReferenceKind.None && request.Scores.All(name => ScoreCatalog.Find(name)!.Compares is null);
        return [.. asked.SelectMany(name => addContrasts ? Contrasts(name, request).Prepend(name) : [name]).Distinct()];
    }

    private static IEnumerable<string> Contrasts(string name, ScoreRequest request)
    {
        if (ScoreCatalog.Forms(name)
            .FirstOrDefault(form => form.Missing(request) is null) is not { Orientation: not Orientation.None } score)
        {
            return [];
        }

        // A default set must not turn into a question that needs every pair.
        if (request is { Scores: [], Reference: ReferenceKind.SampleClimatology }
            && score.Basis.Climate?.Invoke(new(request, default, 0)).KeepsPairs == true)
        {
            return [];
        }

        string[] contrasts = score.Orientation == Orientation.NearPerfectIsBetter ? [name + "_diff"] : [name + "_skill", name + "_diff"];
        return contrasts.Where(contrast => ScoreCatalog.Applies(contrast, request));
    }

    private Line Resolve(ScoreDefinition score, Scope scope, string threshold)
    {
        Input InputFor(Side side)
        {
            var key = (score.Basis, scope.EventIndex, side);
            return inputs.GetValueOrDefault(key)
                ?? (inputs[key] = new(inputs.Count, side, (side == Side.Climate ? score.Basis.Climate! : score.Basis.Reading)(scope)));
        }

        return score.Missing(request) is not null ? new(score, threshold, null, null, ScoreCatalog.Missing(score.Name, request))
            : score.Contrast == Contrast.None ? new(score, threshold, InputFor(Side.All), null, null)
            : request.Reference == ReferenceKind.Cases ? new(score, threshold, InputFor(Side.Subject), InputFor(Side.Reference), null)
            : new(score, threshold, InputFor(Side.All), InputFor(Side.Climate), null);
    }

    /// <summary>Statistics that several lines share, read once into their slot.</summary>
    public sealed record Input(int Slot, Side Side, Reading Reading);

    /// <summary>One score at one threshold. It has no input when it does not apply.</summary>
    public sealed class Line(ScoreDefinition score, string threshold, Input? input, Input? reference, string? missing)
    {
        public ScoreDefinition Score { get; } = score;

        public string Threshold { get; } = threshold;

        public Input? Input { get; } = input;

        public Input? Reference { get; } = reference;

        public string? Missing { get; } = missing;
    }
}
