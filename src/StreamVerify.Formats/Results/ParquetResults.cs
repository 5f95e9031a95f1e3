using Parquet;
using Parquet.Schema;
using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Writes scores or pairs as Parquet: numbers as numbers, times as timestamps, names as text, and an empty cell as null.</summary>
public static class ParquetResults
{
    private const int RowsInGroup = 100_000;

    private static readonly string[] Numeric = ["lead", "value", "lower", "upper", "level", "forecast", "observation"];
    private static readonly string[] Whole = ["n", "member"];

    public static async Task WriteAsync(ResultFile table, Stream output, CancellationToken cancellation)
    {
        var columns = table.Columns;

        // A column that holds a label anywhere is text throughout.
        var isNumber = Array.ConvertAll(columns, name => Numeric.Contains(name) || Whole.Contains(name));
        foreach (var row in table.Rows())
        {
            for (var column = 0; column < columns.Length; column++)
            {
                isNumber[column] = isNumber[column] && (row[column] == "" || Number(row[column]) is not null);
            }
        }

        DataField[] fields =
        [
            .. columns.Select(DataField (name, column) => name == "issued"
                ? new DateTimeDataField(name, DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Millis, isNullable: true)
                : !isNumber[column] ? new DataField<string>(name) : Whole.Contains(name) ? new DataField<long?>(name) : new DataField<double?>(name)),
        ];
        await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), output, cancellationToken: cancellation);
        foreach (var rows in table.Rows().Chunk(RowsInGroup))
        {
            using var group = writer.CreateRowGroup();
            for (var column = 0; column < columns.Length; column++)
            {
                var (field, cells) = (fields[column], Array.ConvertAll(rows, row => row[column]));
                await (field is DateTimeDataField ? group.WriteAsync<DateTime>(field, Array.ConvertAll(cells, Time), cancellationToken: cancellation)
                    : !isNumber[column] ? group.WriteAsync(field, Array.ConvertAll(cells, cell => cell == "" ? null : cell))
                    : Whole.Contains(field.Name) ? group.WriteAsync<long>(
                        field, Array.ConvertAll(cells, cell => (long?)Number(cell)), cancellationToken: cancellation)
                    : group.WriteAsync<double>(field, Array.ConvertAll(cells, Number), cancellationToken: cancellation));
            }
        }
    }

    private static double? Number(string cell) => Numbers.TryParse(cell, out var number) && double.IsFinite(number) ? number : null;

    private static DateTime? Time(string cell) => Times.TryParse(cell, out var time, out _) ? DateTime.UnixEpoch.AddSeconds(time) : null;
}
