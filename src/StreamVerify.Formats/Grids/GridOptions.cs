using StreamVerify.Contracts;

namespace StreamVerify.Formats.Grids;

/// <summary>How a station's value is taken from a grid.</summary>
public enum MatchMethod
{
    Nearest,
    Bilinear,

    /// <summary>The mean of a square of points around the nearest one.</summary>
    Mean,

    /// <summary>The largest value in that square.</summary>
    Max,

    /// <summary>The share of that square in which each event occurs.</summary>
    Probability,

    /// <summary>Each grid box that holds gauges is a station, whose observation is their mean.</summary>
    Superob,
}

/// <summary>How to read GRIB, BUFR and NetCDF, where the content does not say.</summary>
public sealed record GridOptions
{
    public const int MaxWindow = 101;

    /// <summary>By default the centre that made a GRIB file, or the name of a verif file.</summary>
    public string? Model { get; init; }

    /// <summary>The variables to read, each as NAME or SOURCE=NAME; by default all.</summary>
    public string[] Variables { get; init; } = [];

    /// <summary>The variables of the observations. A field takes the name of the one that means the same, such as MET's APCP_A24.</summary>
    public IReadOnlyCollection<string> Observed { get; init; } = [];

    /// <summary>The unit of values whose file states none, or none that is known.</summary>
    public string? Unit { get; init; }

    public MatchMethod Method { get; init; }

    /// <summary>The side of a neighbourhood in grid points; odd.</summary>
    public int Window { get; init; } = 3;

    /// <summary>The events of <see cref="MatchMethod.Probability"/>, in the field's unit.</summary>
    public IReadOnlyList<Threshold> Events { get; init; } = [];

    /// <summary>The periods of amounts, in seconds; by default the shortest that the files give.</summary>
    public IReadOnlyList<int> Periods { get; init; } = [];

    /// <summary>
    /// For NetCDF precipitation without time bounds: the seconds that each value covers, or 0 for totals since the run began.
    /// </summary>
    public int? AmountsCover { get; init; }

    /// <summary>Moves 2 m temperature from the model's ground to the station's, at 0.0065 K/m.</summary>
    public bool HeightCorrection { get; init; }

    /// <summary>A file with the model's ground height, if the others lack it.</summary>
    public string? Orography { get; init; }

    /// <summary>A regular expression for what stands before the member's number in each file's name.</summary>
    public string? MemberPrefix { get; init; }

    /// <summary>Epoch seconds: the issue time of NetCDF forecasts that state none.</summary>
    public long? Issued { get; init; }

    /// <summary>Where no station has a position, every so many grid points serve as stations.</summary>
    public int? PointStride { get; init; }

    /// <summary>Offers a sink the observations that <see cref="MatchMethod.Superob"/> averages.</summary>
    public Action<IRecordSink>? Gauges { get; init; }
}
