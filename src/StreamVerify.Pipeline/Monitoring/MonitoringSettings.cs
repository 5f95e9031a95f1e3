using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Monitoring;

public sealed class MonitoringSettings
{
    public const int MaxWebhooks = 20;

    /// <summary>Off, there are no alerts and no exclusions by policy.</summary>
    public bool Enabled { get; set; } = true;

    /// <summary>Where people reach the dashboard, which makes the alerts' links absolute.</summary>
    public string? PublicUrl { get; set; }

    /// <summary>How long a finding must stand to fire, and be gone to resolve.</summary>
    public TimeSpan Hold { get; set; } = TimeSpan.FromSeconds(4);

    /// <summary>The share of the time that evaluation may take.</summary>
    public double TimeShare { get; set; } = 0.05;

    public bool DefaultRules { get; set; } = true;

    public List<AlertRule> Rules { get; set; } = [];

    public QualitySettings Quality { get; set; } = new();

    /// <summary>By name, which the log and the outbox use in place of the address.</summary>
    public Dictionary<string, WebhookSettings> Webhooks { get; set; } = [];

    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public void Validate()
    {
        Quality.Validate();
        _ = AlertRule.InForce(Rules, DefaultRules);
        var problem = this switch
        {
            { PublicUrl: { } url } when !IsWebAddress(url) =>
                "public_url must be an http or https address without a password, such as https://verify.example.org",
            { Hold.TotalHours: < 0 or > 1 } => "hold must be between 0s and 1h",
            { TimeShare: < 0.001 or > 1 } => "time_share must be between 0.001 and 1",
            { Webhooks.Count: > MaxWebhooks } => $"webhooks may hold at most {MaxWebhooks}",
            _ => Webhooks.Select(hook => ProblemOf(hook.Key, hook.Value)).OfType<string>().FirstOrDefault(),
        };
        if (problem is not null)
        {
            throw new SettingsException($"monitoring.{problem}.");
        }
    }

    // The address and the header may be secrets, so neither is quoted.
    private static string? ProblemOf(string name, WebhookSettings hook) => hook switch
    {
        _ when !IsWebAddress(hook.Url) => $"webhooks.{name}.url must be an http or https address. A password belongs in 'authorization'",
        { Authorization: { } header } when header.Any(letter => letter is < ' ' or > '~') =>
            $"webhooks.{name}.authorization must be one line of ASCII text",
        _ => null,
    };

    private static bool IsWebAddress(string? url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var uri) && uri is { Scheme: "http" or "https", UserInfo: "" };
}

public enum WebhookFormat
{
    Generic,
    Alertmanager,
}

public sealed class WebhookSettings
{
    /// <summary>May hold a secret: never log it.</summary>
    public string? Url { get; set; }

    public WebhookFormat Format { get; set; }

    /// <summary>The whole value of the Authorization header. Never log it.</summary>
    public string? Authorization { get; set; }

    /// <summary>The lowest severity that is sent.</summary>
    public Severity Severity { get; set; }
}
