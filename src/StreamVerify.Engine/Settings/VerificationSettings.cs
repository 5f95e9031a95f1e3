using StreamVerify.Contracts;

namespace StreamVerify.Engine.Settings;

/// <summary>The part of the configuration that decides what the scores are.</summary>
public class VerificationSettings
{
    public Dictionary<string, VariableSettings> Variables { get; set; } = [];

    /// <summary>Edges, in metres, of the groups of <c>by=elevation</c>.</summary>
    public List<double> ElevationBands { get; set; } = [200, 500, 1000, 2000];

    /// <summary>The terms of the summary index.</summary>
    public List<IndexTermSettings> Index { get; set; } = [];
}

public sealed class VariableSettings
{
    public string? Unit { get; set; }

    public double? Resolution { get; set; }

    public List<Threshold> Thresholds { get; set; } = [];

    /// <summary>Class edges; a value on an edge belongs to the class above it.</summary>
    public List<double> Edges { get; set; } = [];

    /// <summary>The labels in their order. With <see cref="Edges"/>, the names of the classes.</summary>
    public List<string> Categories { get; set; } = [];

    /// <summary>How far from a valid time the nearest report may be.</summary>
    public TimeSpan Tolerance { get; set; }

    public AccumulationSettings? Accumulate { get; set; }

    /// <summary>The standard deviation of the observation error, for reports that state none.</summary>
    public double? ErrorSd { get; set; }

    public PersistenceRule Persistence { get; set; }

    public WindSettings? Wind { get; set; }

    /// <summary>The lowest and highest believable observation. An empty list turns the built-in range off.</summary>
    public List<double>? Range { get; set; }
}

/// <summary>Where a variable has no report of its own, the sum of a complete set of shorter ones stands in.</summary>
public sealed class AccumulationSettings
{
    public string From { get; set; } = "";

    public TimeSpan Step { get; set; } = TimeSpan.FromHours(1);

    public TimeSpan Period { get; set; }
}

public enum PersistenceRule
{
    /// <summary>The observation at the issue time.</summary>
    IssueTime,

    /// <summary>The newest observation, not after the issue time, at the valid time's hour of day.</summary>
    SameHour,
}

/// <summary>The variables that carry a wind, as speed and direction or as components.</summary>
public sealed record WindSettings
{
    public string? Speed { get; set; }

    public string? Direction { get; set; }

    public string? U { get; set; }

    public string? V { get; set; }
}

public sealed class IndexTermSettings
{
    public string Variable { get; set; } = "";

    public string Score { get; set; } = "mse";

    public Threshold? Threshold { get; set; }

    /// <summary>Each lead is a term of its own. Empty pools all leads into one term.</summary>
    public List<TimeSpan> Leads { get; set; } = [];

    public string Reference { get; set; } = "persistence";

    public double Weight { get; set; } = 1;
}

/// <summary>A setting is wrong; the message names it and the cure.</summary>
public sealed class SettingsException(string message) : Exception(message);
