using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>What a query wants of one model and variable.</summary>
public sealed record SeriesQuery
{
    public const string Persistence = "persistence";
    public const string Climatology = "climatology";

    private SummaryPlan? plan;

    public required string Model { get; init; }

    public required string Variable { get; init; }

    public required ScoreRequest Request { get; init; }

    /// <summary>Set when the variable is scored as a wind.</summary>
    public WindSettings? Wind { get; init; }

    /// <summary>A model, <see cref="Persistence"/>, or <see cref="Climatology"/> from a table.</summary>
    public string? Reference { get; init; }

    /// <summary>The reference has only lead 0, and stands against every lead at its valid time.</summary>
    public bool ReferenceIsAnalysis { get; init; }

    /// <summary>The reference model has only single values, which then stand in for an ensemble or a probability.</summary>
    public bool ReferenceIsCertain { get; init; }

    /// <summary>The other models that must have a case for it to count.</summary>
    public Rival[] Rivals { get; init; } = [];

    /// <summary>Whether a case needs values of another band of leads.</summary>
    internal bool CrossesBands => ReferenceIsAnalysis || Plan().NeedsPreviousRun;

    internal SummaryPlan Plan() => plan ??= Request.Plan();
}

/// <summary>A model in an equalised comparison. It has a say only at its own leads, and only on what it forecasts.</summary>
public sealed record Rival(string Model, int[] Leads, SlotKey[] Slots, bool HasLabels)
{
    /// <summary>A case with everything that the model ever forecasts.</summary>
    internal Case Fullest()
    {
        var fullest = new Case();
        var forecast = fullest.Forecast;
        (fullest.Observation.Value, fullest.Observation.Label) = (0, "");
        foreach (var slot in Slots)
        {
            switch (slot.Kind)
            {
                case SlotKind.Value:
                    (forecast.Value, forecast.Label) = HasLabels ? (default(long?), "") : (0, null);
                    break;
                case SlotKind.Member:
                    forecast.Members.Add(0);
                    break;
                case SlotKind.Probability:
                    forecast.Probabilities.Add((slot.Event, 0));
                    break;
                case SlotKind.Statistic:
                    forecast.Sums.Add((slot.Label!, 0));
                    break;
                case SlotKind.Quantile:
                    forecast.Quantiles.Add(((int)slot.Number, 0));
                    break;
            }
        }

        forecast.Quantiles.Sort();
        return fullest;
    }
}
