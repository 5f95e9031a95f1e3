namespace StreamVerify.Contracts;

/// <summary>The values of <see cref="Refusal.Code"/> for input that is not a well-formed record.</summary>
public static class RefusalCodes
{
    public const string Malformed = "malformed";
    public const string TooLarge = "too_large";
    public const string MissingField = "missing_field";
    public const string ConflictingFields = "conflicting_fields";
    public const string WrongKind = "wrong_kind";
    public const string WrongType = "wrong_type";
    public const string WrongLength = "wrong_length";
    public const string BadName = "bad_name";
    public const string BadTime = "bad_time";
    public const string BadLead = "bad_lead";
    public const string BadNumber = "bad_number";
    public const string BadThreshold = "bad_threshold";
    public const string BadProbability = "bad_probability";
    public const string CrossingQuantiles = "crossing_quantiles";
    public const string NonFinite = "non_finite";
    public const string OutOfRange = "out_of_range";
}
