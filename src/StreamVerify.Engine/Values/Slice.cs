namespace StreamVerify.Engine.Values;

/// <summary>All slots of one valid time and lead, for a block of stations: up to 64 cases.</summary>
internal sealed class Slice(Page page, int second, int lead)
{
    /// <summary>Every tile numbers the single-value slot 0.</summary>
    public const int ValueSlot = 0;

    private Column[] columns = [];
    private int count;

    public Page Page => page;

    public int Second => second;

    public int Lead => lead;

    public long Time => Days.Start(page.Day) + second;

    /// <summary>In the order of their slot numbers.</summary>
    public ReadOnlySpan<Column> Columns => columns.AsSpan(0, count);

    public Column? Value => count > 0 && columns[0].Slot == ValueSlot ? columns[0] : null;

    /// <summary>The column of single values, if the slice holds nothing else.</summary>
    public Column? OnlyValue => count == 1 ? Value : null;

    public ulong Known { get; set; }

    public ulong Present { get; set; }

    /// <summary>Stations that the batch being applied has taken out of the summaries, to be put back when it ends.</summary>
    public ulong Unsettled { get; set; }

    /// <param name="slot">The slot number.</param>
    /// <param name="hint">Where the column probably is.</param>
    public Column ColumnFor(int slot, int hint)
    {
        if (hint < count && columns[hint].Slot == slot)
        {
            return columns[hint];
        }

        var (low, high) = (0, count);
        while (low < high)
        {
            var middle = (low + high) >> 1;
            (low, high) = columns[middle].Slot < slot ? (middle + 1, high) : (low, middle);
        }

        if (low == count || columns[low].Slot != slot)
        {
            if (count == columns.Length)
            {
                Array.Resize(ref columns, Math.Max(1, count * 2));
            }

            Array.Copy(columns, low, columns, low + 1, count++ - low);
            columns[low] = new Column(slot);
        }

        return columns[low];
    }

    public void RefreshMasks()
    {
        (Known, Present) = (0, 0);
        foreach (var column in Columns)
        {
            Known |= column.Known;
            Present |= column.Present;
        }
    }
}
