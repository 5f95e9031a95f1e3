using StreamVerify.Contracts;

namespace StreamVerify.Engine.Alerts;

/// <summary>Keeps the alerts that match all of its given fields from the webhooks, until a time by the wall clock.</summary>
public sealed record Silence(
    string Id, string? Alert, string? Rule, string? Model, string? Variable, string? Station, DateTime Until, string Reason)
{
    public bool Covers(AlertRecord alert) =>
        (Alert ?? alert.Id) == alert.Id && (Rule ?? alert.Rule) == alert.Rule && (Model ?? alert.Model) == alert.Model
        && (Variable ?? alert.Variable) == alert.Variable && (Station ?? alert.Station) == alert.Station;
}
