namespace StreamVerify.Engine.Alerts;

/// <summary>Something that a rule holds to be wrong now. It becomes an alert if it lasts.</summary>
internal sealed record Finding(AlertRule Rule, long Since, string Summary, string Link)
{
    public string? Model { get; init; }

    public string? Variable { get; init; }

    public string? Station { get; init; }

    /// <summary>Names the finding within its rule, and stays the same for as long as it lasts.</summary>
    public required string Subject { get; init; }

    /// <summary>The sensors or forecasts at fault, where rules of other kinds may notice the same fault.</summary>
    public string[] Faults { get; init; } = [];

    public string Key => $"{Rule.Name}\n{Subject}";
}

/// <summary>The dashboard's views.</summary>
internal static class Links
{
    public const string Overview = "/?view=overview";

    public static string Station(string station, string variable) =>
        $"/?view=station&station={Escape(station)}&variable={Escape(variable)}";

    public static string OverTime(string model, string variable, string score, string? threshold = null, string? reference = null) =>
        $"/?view=time&variable={Escape(variable)}&model={Escape(model)}&score={Escape(score)}"
        + (threshold is null ? "" : $"&threshold={Escape(threshold)}") + (reference is null ? "" : $"&reference={Escape(reference)}");

    public static string Scorecard(string model, string reference) =>
        $"/?view=scorecard&model={Escape(model)}&reference={Escape(reference)}";

    private static string Escape(string text) => Uri.EscapeDataString(text);
}
