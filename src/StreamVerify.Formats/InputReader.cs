using StreamVerify.Contracts;
using StreamVerify.Formats.Tables;

namespace StreamVerify.Formats;

public enum InputKind
{
    Observations,
    Forecasts,
    Stations,
    Climatology,
}

/// <summary>A row or record that was refused.</summary>
/// <param name="Source">The file's name.</param>
/// <param name="Line">The line on which it starts; in MessagePack, which has no lines, the record's number. Both count from 1.</param>
/// <param name="Refusal">Why.</param>
public readonly record struct RowRejection(string Source, long Line, Refusal Refusal)
{
    public override string ToString() => $"{Source}:{Line}: {Refusal.Reason}";
}

/// <summary>How to read a file, where its content does not say.</summary>
public sealed record ReadOptions;

/// <param name="Accepted">Rows of a table, or records.</param>
/// <param name="Rejected">Likewise.</param>
/// <param name="UnknownColumns">The columns or fields that were ignored, and in how many rows or records.</param>
public readonly record struct ReadResult(long Accepted, long Rejected, IReadOnlyDictionary<string, long> UnknownColumns)
{
    /// <summary>Matched pairs that lack their forecast or their observation.</summary>
    public long Skipped { get; init; }
}

/// <summary>A fault of a whole file. The message starts with the file's name.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Reads a file from start to end in constant memory, telling its format by its content. The stream stays open.</summary>
public static class InputReader
{
    /// <summary>Offers the sink the rows of a long CSV table, or the records of JSON, JSON Lines or MessagePack, in file order.</summary>
    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public static ReadResult Read(
        Stream input, string source, InputKind kind, ReadOptions options, IRecordSink sink, Action<RowRejection> reject)
    {
        ArgumentNullException.ThrowIfNull(options);
        var recordKind = kind switch
        {
            InputKind.Observations => RecordKind.Observation,
            InputKind.Forecasts => RecordKind.Forecast,
            InputKind.Stations => RecordKind.Station,
            InputKind.Climatology => RecordKind.Climatology,
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
        var tally = new Tally(source, reject);
        using var content = new SniffedStream(input, source);
        if (content.Format == InputFormat.Records)
        {
            return RecordFile.Read(content, recordKind, sink, tally);
        }

        using var table = new CsvTable(content, tally);
        return new LongTable(table, recordKind, sink, tally).Read();
    }

    /// <summary>Offers the sink each row of a CSV table of matched pairs, as given.</summary>
    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public static ReadResult ReadPairs(Stream input, string source, ReadOptions options, IPairSink sink, Action<RowRejection> reject)
    {
        ArgumentNullException.ThrowIfNull(options);
        var tally = new Tally(source, reject);
        using var content = new SniffedStream(input, source);
        if (content.Format == InputFormat.Records)
        {
            throw new InputException(
                $"{source}: matched pairs must be a CSV table; give JSON or MessagePack as forecasts and observations");
        }

        using var table = new CsvTable(content, tally);
        return new PairTable(table, sink, tally).Read();
    }
}
