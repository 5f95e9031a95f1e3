using System.Globalization;

namespace StreamVerify.Scores;

/// <summary>The ways to compare two fields.</summary>
[Flags]
public enum FieldMethods
{
    None = 0,

    /// <summary>Continuous scores, of cells and of the means of blocks.</summary>
    Amounts = 1,

    /// <summary>Yes/no scores, of cells and of the means of blocks.</summary>
    Table = 2,

    /// <summary>The fractions skill score.</summary>
    Fss = 4,

    /// <summary>Neighbourhood probabilities.</summary>
    Probability = 8,

    /// <summary>Intensity-scale skill.</summary>
    Haar = 16,

    /// <summary>Contiguous rain areas.</summary>
    Cra = 32,

    /// <summary>The practically perfect forecast.</summary>
    Perfect = 64,

    All = 127,
}

/// <summary>The last word of a key. Stored summaries hold these numbers, so add new ones at the end.</summary>
internal enum Term : byte
{
    N,
    Forecast,
    Observed,
    AbsoluteError,
    ForecastSquare,
    ObservedSquare,
    SquareError,
    Hits,
    FalseAlarms,
    Misses,
    Cells,
    Ignorance,
    RuledOut,
    Components,
    BestHits,
    BestFalseAlarms,
    Fields,
    ShiftedError,
    VolumeError,
    ShiftX,
    ShiftY,
    Distance,
    ForecastCells,
    ObservedCells,
    ForecastPeak,
    ObservedPeak,
    Clipped,
}

/// <summary>One method at one threshold and scale: a row of a result. A part that the method does not take is zero.</summary>
/// <param name="Method">A single one.</param>
/// <param name="Event">In millionths of the unit, whatever the variable's resolution.</param>
/// <param name="Scale">In cells.</param>
/// <param name="Sigma">The width of the practically perfect forecast's kernel, in hundredths of a block.</param>
internal readonly record struct FieldGroup(FieldMethods Method, Event Event = default, int Scale = 0, int Sigma = 0)
{
    public bool HasEvent => Method != FieldMethods.Amounts;

    public bool HasScale => Method != FieldMethods.Cra;

    public string Threshold => HasEvent ? Event.ToString(Resolution.Default) : "";

    public string Label => (Threshold
        + (Scale > 0 ? FormattableString.Invariant($" scale={Scale}") : "")
        + (Sigma > 0 ? FormattableString.Invariant($" sigma={Sigma / 100.0}") : "")).TrimStart();
}

/// <summary>Names a sum, as in "fss >=1 scale=5 square_error". docs/fields.md lists them.</summary>
/// <param name="Group">The method, threshold and scale.</param>
/// <param name="Term">What is summed.</param>
/// <param name="Percent">The class of a neighbourhood probability, or -1.</param>
internal readonly record struct FieldKey(FieldGroup Group, Term Term, int Percent = -1) : ITallyKey<FieldKey>
{
    /// <summary>A key with this ending counts in units of 2^<see cref="HighBits"/>.</summary>
    public const string High = ".high";

    public const int HighBits = 52;

    private static readonly string[] Symbols = [">=", ">", "<=", "<"];
    private static readonly string[] MethodNames = ["amounts", "table", "fss", "probability", "haar", "cra", "perfect"];

    private static readonly string[] TermNames =
    [
        "n", "forecast", "observed", "absolute_error", "forecast_square", "observed_square", "square_error", "hits", "false_alarms",
        "misses", "cells", "ignorance", "ruled_out", "components", "best_hits", "best_false_alarms", "fields", "shifted_error",
        "volume_error", "shift_x", "shift_y", "distance", "forecast_cells", "observed_cells", "forecast_peak", "observed_peak", "clipped",
    ];

    public static bool TryParse(ReadOnlySpan<char> text, out FieldKey key, out bool isHigh)
    {
        key = default;
        isHigh = text.EndsWith(High, StringComparison.Ordinal);
        text = isHigh ? text[..^High.Length] : text;
        var method = IndexIn(MethodNames, NextWord(ref text));
        if (method < 0)
        {
            return false;
        }

        var group = new FieldGroup((FieldMethods)(1 << method));
        var (@event, scale, sigma, percent) = (default(Event), 0, 0, -1);
        if ((group.HasEvent && !TryParseEvent(NextWord(ref text), out @event))
            || (group.HasScale && !TryParseSetting(NextWord(ref text), "scale=", 1, 1, Field.MaxSide, out scale))
            || (group.Method == FieldMethods.Perfect && !TryParseSetting(NextWord(ref text), "sigma=", 100, 1, 10_000, out sigma))
            || (group.Method == FieldMethods.Probability && text.Contains(' ')
                && !TryParseSetting(NextWord(ref text), "percent=", 1, 0, 100, out percent))
            || IndexIn(TermNames, text) is not (>= 0 and var term))
        {
            return false;
        }

        key = new(group with { Event = @event, Scale = scale, Sigma = sigma }, (Term)term, percent);
        return true;
    }

    public static FieldKey Read(BinaryReader reader)
    {
        int Next() => (int)reader.ReadLong();
        return new(new((FieldMethods)Next(), new((Comparison)Next(), reader.ReadLong()), Next(), Next()), (Term)Next(), Next());
    }

    public void Write(BinaryWriter writer)
    {
        var (method, (comparison, ticks), scale, sigma) = Group;
        foreach (var number in (ReadOnlySpan<long>)[(int)method, (int)comparison, ticks, scale, sigma, (int)Term, Percent])
        {
            writer.WriteVarint(number);
        }
    }

    public int CompareTo(FieldKey other) =>
        Group.Method != other.Group.Method ? Group.Method - other.Group.Method
        : Group.Event != other.Group.Event ? Group.Event.CompareTo(other.Group.Event)
        : Group.Scale != other.Group.Scale ? Group.Scale - other.Group.Scale
        : Group.Sigma != other.Group.Sigma ? Group.Sigma - other.Group.Sigma
        : Percent != other.Percent ? Percent - other.Percent
        : (int)Term - (int)other.Term;

    public override string ToString() => $"{MethodNames[int.Log2((int)Group.Method)]} {Group.Label} "
        + (Percent >= 0 ? FormattableString.Invariant($"percent={Percent} ") : "") + TermNames[(int)Term];

    private static ReadOnlySpan<char> NextWord(ref ReadOnlySpan<char> text)
    {
        var end = text.IndexOf(' ');
        var word = text[..Math.Max(end, 0)];
        text = text[(end + 1)..];
        return word;
    }

    private static int IndexIn(string[] names, ReadOnlySpan<char> word)
    {
        var index = names.Length - 1;
        while (index >= 0 && !word.SequenceEqual(names[index]))
        {
            index--;
        }

        return index;
    }

    private static bool TryParseEvent(ReadOnlySpan<char> word, out Event @event)
    {
        var number = word.TrimStart("<>=");
        var (comparison, ticks) = (IndexIn(Symbols, word[..^number.Length]), 0L);
        var valid = comparison >= 0 && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            && Resolution.Default.TryToTicks(value, out ticks);
        @event = valid ? new((Comparison)comparison, ticks) : default;
        return valid;
    }

    private static bool TryParseSetting(ReadOnlySpan<char> word, string prefix, int stepsPerUnit, int least, int most, out int steps)
    {
        var value = 0m;
        var valid = word.StartsWith(prefix, StringComparison.Ordinal)
            && decimal.TryParse(word[prefix.Length..], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out value)
            && value <= most && decimal.IsInteger(value *= stepsPerUnit) && value >= least && value <= most;
        steps = valid ? (int)value : 0;
        return valid;
    }
}
