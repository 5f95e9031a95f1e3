using System.Text.Json.Serialization;

namespace StreamVerify.Engine.Alerts;

/// <summary>What the rules have learnt from times that have left their windows. Stored whenever it changes.</summary>
internal sealed class RuleMemory
{
    /// <summary>How much history a test starts from.</summary>
    public const int LearningDays = 60;

    /// <summary>By variable.</summary>
    public Dictionary<string, StationBiases> Stations { get; init; } = [];

    /// <summary>By rule, model and variable.</summary>
    public Dictionary<string, ModelBias> Models { get; init; } = [];

    /// <summary>By rule and variable, the last report of each silent station.</summary>
    public Dictionary<string, Dictionary<string, long>> Silent { get; init; } = [];

    [JsonIgnore]
    public bool HasChanged { get; set; }

    /// <summary>Has the variable's tests start again, because its history is no longer what they learnt from.</summary>
    public void Forget(string variable)
    {
        Stations.Remove(variable);
        Models.Where(model => model.Value.Variable == variable).ToList().ForEach(model => Models.Remove(model.Key));
        HasChanged = true;
    }
}

/// <summary>A test of daily mean errors that has taken in everything before <paramref name="Settled"/>.</summary>
internal sealed record ModelBias(string Variable, long Settled, ShiftTest Test);
