namespace StreamVerify.Contracts;

/// <summary>The bounds of a well-formed record.</summary>
public static class RecordLimits
{
    /// <summary>Characters in a station, model, variable, unit, label, tag name or tag value.</summary>
    public const int NameLength = 200;

    public const int Depth = 16;
    public const int Leads = 10_000;
    public const int Members = 1_000;
    public const int Categories = 64;
    public const int Levels = 200;
    public const int Statistics = 20_000;
    public const int Tags = 64;
    public const int ValuesPerStation = 200_000;
    public const int ValuesPerRecord = 8_000_000;

    /// <summary>2⁵³: up to here, a double holds every whole number.</summary>
    public const long LargestSum = 1L << 53;

    /// <summary>Records refused in one message, after which the rest of it is refused unread.</summary>
    public const int RejectionsPerMessage = 100_000;

    /// <summary>The same for JSON syntax errors, which cost far more to find.</summary>
    public const int SyntaxErrorsPerMessage = 10_000;

    /// <summary>How far from 1 the probabilities of all categories may sum: enough for four of them rounded to whole percent.</summary>
    public const double CategorySumTolerance = 0.02;

    /// <summary>Ten years, in seconds.</summary>
    public const int LongestLead = 3_660 * 86_400;

    /// <summary>1800-01-01, in epoch seconds.</summary>
    public const long EarliestTime = -5_364_662_400;

    /// <summary>2200-01-01, in epoch seconds. Epoch milliseconds sent by mistake lie beyond it.</summary>
    public const long LatestTime = 7_258_118_400;
}
