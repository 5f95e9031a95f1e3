using StreamVerify.Contracts;

namespace StreamVerify.Formats;

public enum OutputFormat
{
    /// <summary>Aligned text for a terminal.</summary>
    Table,
    Csv,
    Json,
}

public static class ResultWriter
{
    /// <summary>Only JSON carries the table's notes; for the other formats the caller shows them.</summary>
    public static void Write(ResultTable table, OutputFormat format, TextWriter output)
    {
        if (format == OutputFormat.Table)
        {
            AlignedTable.Write(table, output);
            return;
        }

        var writer = new RowWriter(table.Columns, format, output);
        foreach (var row in table.Rows)
        {
            writer.Write(row);
        }

        writer.Finish(table.Notes);
    }
}
