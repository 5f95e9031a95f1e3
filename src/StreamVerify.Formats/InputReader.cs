using StreamVerify.Contracts;
using StreamVerify.Formats.Met;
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

/// <param name="Accepted">Rows of a table, or records.</param>
/// <param name="Rejected">Likewise.</param>
/// <param name="UnknownColumns">The columns or fields that were ignored, and in how many rows or records.</param>
public readonly record struct ReadResult(long Accepted, long Rejected, IReadOnlyDictionary<string, long> UnknownColumns)
{
    /// <summary>Matched pairs that lack their forecast or their observation, and rows of a wide table that hold no value.</summary>
    public long Skipped { get; init; }
}

/// <summary>A fault of a whole file. The message starts with the file's name.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Reads a file from start to end in constant memory, telling its format by its content. The stream stays open.</summary>
public static class InputReader
{
    private const string DamagedGzip = "the gzip data is damaged or cut off; fetch the file again";

    /// <summary>Offers the sink the rows of a table, or the records of JSON, JSON Lines or MessagePack, in file order.</summary>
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
        return Read(input, new Tally(source, options, reject), recordKind, sink, null);
    }

    /// <summary>Offers the sink each matched pair of a table, a verif text file or a MET .stat file, as given.</summary>
    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public static ReadResult ReadPairs(Stream input, string source, ReadOptions options, IPairSink sink, Action<RowRejection> reject)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Read(input, new Tally(source, options, reject), RecordKind.Forecast, null, sink);
    }

    /// <summary>The kind of file that its column or field names suggest; null for matched pairs.</summary>
    /// <exception cref="InputException">The file as a whole cannot be read.</exception>
    public static InputKind? GuessKind(Stream input, string source, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        var tally = new Tally(source, options, _ => { });
        try
        {
            using var content = SniffedStream.Open(input, tally);
            if (content.Format == InputFormat.Table && StatFile.Recognises(content.Lines))
            {
                return null;
            }

            using var rows = content.Format == InputFormat.Records ? null : OpenRows(content, input, tally);
            var text = string.Concat(content.Lines.Take(50));
            var names = rows?.Header ?? ((string[])["issued", "time", "value", "observation", "mean", "frequency", "quantiles"])
                .Where(name => text.Contains(name, StringComparison.Ordinal)).ToArray();
            var roles = names.Select(name => ColumnNames.RoleOf(name).Role ?? ColumnNames.Key(name)).Concat(options.Columns.Keys).ToHashSet();
            return roles.Contains("observation")
                && (roles.Overlaps(["forecast", "issued", "lead"]) || options.Constants.ContainsKey("lead") || names.Length > 8) ? null
                : roles.Overlaps(["issued", "lead", "forecast"]) ? InputKind.Forecasts
                : roles.Overlaps(["time", ColumnNames.Date, "year"]) ? InputKind.Observations
                : roles.Overlaps(["mean", "sd", "frequency", "level", "quantiles"]) ? InputKind.Climatology
                : InputKind.Stations;
        }
        catch (InvalidDataException fault)
        {
            throw tally.Fault(DamagedGzip, fault);
        }
    }

    private static ReadResult Read(Stream input, Tally tally, RecordKind kind, IRecordSink? records, IPairSink? pairs)
    {
        try
        {
            tally.At(0);
            using var content = SniffedStream.Open(input, tally);
            if (content.Format == InputFormat.Records && !JsonRows.Suits(content, tally.Options, pairs is not null))
            {
                tally.Explain("format", "records in JSON or MessagePack");
                return records is not null ? RecordFile.Read(content, kind, records, tally) : throw tally.Fault(
                    "matched pairs must be a table or flat JSON Lines; give these records as forecasts and observations");
            }

            if (content.Format == InputFormat.Table && StatFile.Recognises(content.Lines))
            {
                return kind is RecordKind.Forecast or RecordKind.Observation
                    ? new StatFile(content, tally).Read(pairs ?? new OneSide(kind, records!))
                    : throw tally.Fault("this is a MET .stat file; give it as a file of pairs");
            }

            using var rows = OpenRows(content, input, tally);
            if (kind == RecordKind.Observation && TablePlan.NeedsForecastTimes(rows.Header))
            {
                (kind, pairs) = (RecordKind.Forecast, new OneSide(kind, records!));
            }

            var plan = new TablePlan(rows, kind, pairs is not null, tally);
            return plan.Groups.Count > 0 ? new WideTable(rows, plan, records, pairs, tally).Read()
                : pairs is not null ? new PairTable(rows, plan, pairs, tally).Read()
                : new LongTable(rows, plan, records!, tally).Read();
        }
        catch (InvalidDataException fault)
        {
            throw tally.Fault(DamagedGzip, fault);
        }
    }

    private static IRows OpenRows(SniffedStream content, Stream input, Tally tally)
    {
        if (content.Format != InputFormat.Table)
        {
            return content.Format == InputFormat.Parquet ? new ParquetRows(input, tally) : new JsonRows(content, tally);
        }

        if (PointObservations.Recognises(content.Lines))
        {
            return new PointObservations(content, tally);
        }

        var dialect = Dialect.Find(content.Lines, tally);
        return dialect.Separator == Dialect.Spaces ? new SpacedTable(content, dialect, tally) : new CsvTable(content, dialect, tally);
    }

    private sealed class OneSide(RecordKind kind, IRecordSink sink) : IPairSink
    {
        public Refusal? Add(in ValueBlock forecast, in ValueBlock observation) =>
            sink.Add(kind == RecordKind.Forecast ? forecast : observation);
    }
}
