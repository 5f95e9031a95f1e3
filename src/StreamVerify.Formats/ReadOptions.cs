using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>A column that holds values, and the variable or model that it stands for.</summary>
public sealed record ValueColumn(string Column, string? Name = null, string? Unit = null);

/// <summary>The lines that the record being offered to a sink came from.</summary>
public sealed class ReadPosition
{
    /// <summary>0 where it is not known.</summary>
    public long Line { get; internal set; }

    /// <summary>For rows that were joined into one block, the line of each value; otherwise empty.</summary>
    public ReadOnlyMemory<long> Lines { get; internal set; }

    public void Clear() => (Line, Lines) = (0, default);
}

/// <summary>How to read a file, where its content does not say. The defaults are safe for a stranger's bytes.</summary>
public sealed record ReadOptions
{
    /// <summary>What <see cref="Constants"/> may supply.</summary>
    public static IReadOnlyList<string> ConstantNames { get; } =
        ["model", "variable", "station", "unit", "issued", "lead", "time", "member", "threshold", "level", "revision"];

    /// <summary>What <see cref="Columns"/> may name.</summary>
    public static IReadOnlyList<string> ColumnNames { get; } =
    [
        .. ConstantNames, "value", "probability", "category", "error_sd", "forecast", "observation", "clock", "lat", "lon", "elevation", "name",
    ];

    /// <summary>Allows gzip and Parquet, which can unpack to any size.</summary>
    public bool MayUnpack { get; init; }

    /// <summary>Values for fields that the table lacks.</summary>
    public IReadOnlyDictionary<string, string> Constants { get; init; } = new Dictionary<string, string>();

    /// <summary>The column of each field. An empty name says that no column holds the field.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>The value columns of a wide table; by default, all further columns of numbers.</summary>
    public IReadOnlyList<ValueColumn> Values { get; init; } = [];

    /// <summary>The model whose members the value columns are.</summary>
    public string? Ensemble { get; init; }

    /// <summary>The column names of a table that has none.</summary>
    public IReadOnlyList<string> Header { get; init; } = [];

    /// <summary>Further spellings of a missing value.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>A space stands for any run of white space.</summary>
    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public System.Text.Encoding? Encoding { get; init; }

    /// <summary>dmy, mdy, epoch, epoch-ms, excel, or a .NET pattern such as yyyyMMddHH.</summary>
    public string? TimeFormat { get; init; }

    /// <summary>The zone of times that state no offset; UTC by default.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    public ReadPosition Position { get; init; } = new();

    /// <summary>Takes the first position of each station in a file of values.</summary>
    public Action<StationRecord>? FoundStation { get; init; }

    public Action<string>? Warn { get; init; }

    /// <summary>Takes a topic and a finding for each decision about how the file is read.</summary>
    public Action<string, string>? Explain { get; init; }
}
