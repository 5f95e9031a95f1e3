using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Spells a row as the record that it stands for.</summary>
internal sealed class RowDrafter(CsvTable table, Columns columns, Draft draft)
{
    private readonly int[] _known = [.. columns.Known];

    /// <summary>Starts a record with the row's cells.</summary>
    public void Fill()
    {
        draft.Clear();
        foreach (var column in _known)
        {
            Add(columns[column], table[column]);
        }

        // In a row about a quantile or an event, an empty mean only leaves the column unused: it withdraws nothing.
        if (draft.Has(Field.Level) || draft.Has(Field.Threshold))
        {
            draft.ForgetIfNull(Field.Mean);
            draft.ForgetIfNull(Field.Sd);
        }
    }

    public void Add(Field field, ReadOnlySpan<char> cell)
    {
        draft.Begin(field);
        if (CsvTable.IsNull(cell))
        {
            draft.Add(NodeKind.Null);
            return;
        }

        draft.AddText(cell);
    }

    /// <summary>In a tag, NA is text: it is Namibia's code, and North America's.</summary>
    public void AddTag(int column)
    {
        if (table[column] is var cell && (cell is "NA" || !CsvTable.IsNull(cell)))
        {
            draft.BeginTag();
            draft.AddText(table.Header[column]);
            draft.AddText(cell);
        }
    }
}
