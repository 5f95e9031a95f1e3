namespace StreamVerify.Contracts.Decoding;

/// <summary>The fields of a record. A singular and its plural, such as <c>lead</c> and <c>leads</c>, are one field.</summary>
internal enum Field
{
    Unknown,
    Station,
    Model,
    Variable,
    Time,
    Issued,
    Lead,
    Value,
    Member,
    Members,
    Threshold,
    Probability,
    Statistics,
    Sums,
    Category,
    Level,
    Quantiles,
    Unit,
    Revision,
    ErrorSd,
    DayOfYear,
    Month,
    Hour,
    Mean,
    Sd,
    Frequency,
    Lat,
    Lon,
    Elevation,
    Name,
    Tags,
}

internal static class Fields
{
    public const int Count = (int)Field.Tags + 1;

    private static readonly string[] Names =
    [
        "", "station", "model", "variable", "time", "issued", "lead", "value", "member", "members", "threshold", "probability",
        "statistics", "sums", "category", "level", "quantiles", "unit", "revision", "error_sd", "day_of_year", "month", "hour", "mean",
        "sd", "frequency", "lat", "lon", "elevation", "name", "tags",
    ];

    private static readonly Dictionary<string, Field>.AlternateLookup<ReadOnlySpan<char>> ByName = Enum.GetValues<Field>()
        .SelectMany(field => new[] { field.Name(), field.Plural() }.Distinct(), (field, name) => KeyValuePair.Create(name, field))
        .ToDictionary()
        .GetAlternateLookup<ReadOnlySpan<char>>();

    public static string Name(this Field field) => Names[(int)field];

    public static string Plural(this Field field) => field switch
    {
        Field.Station => "stations",
        Field.Time => "times",
        Field.Lead => "leads",
        Field.Value => "values",
        Field.Probability => "probabilities",
        Field.Category => "categories",
        Field.Level => "levels",
        _ => field.Name(),
    };

    /// <summary>The field that a name means in this kind of record.</summary>
    public static Field Find(ReadOnlySpan<char> name, RecordKind kind) =>
        ByName.TryGetValue(name, out var field) && field.IsReadIn(kind) ? field : Field.Unknown;

    /// <summary>Whether a number given for this field is taken as its digits.</summary>
    public static bool KeepsDigits(this Field field) => field
        is Field.Station or Field.Model or Field.Variable or Field.Category or Field.Unit or Field.Revision or Field.Name or Field.Tags;

    // Observations and climatology also read the fields of a forecast, so as to refuse one that took the wrong way.
    private static bool IsReadIn(this Field field, RecordKind kind) => kind switch
    {
        RecordKind.Forecast => field <= Field.Revision,
        RecordKind.Observation => field <= Field.ErrorSd && field is not (Field.Category or Field.Level),
        RecordKind.Climatology => field is (>= Field.DayOfYear and <= Field.Frequency) or (>= Field.Level and <= Field.Revision)
            or Field.Station or Field.Variable or Field.Value or Field.Threshold or Field.Time or Field.Issued,
        _ => field is Field.Station or Field.Revision or >= Field.Lat,
    };
}
