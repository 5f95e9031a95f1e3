using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>
/// A summed-area table (Crow 1984): any window's count from its four corners. Entries may wrap around, which their differences undo.
/// </summary>
internal sealed class SummedAreas
{
    private readonly int[] table;
    private readonly int stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SummedAreas(int columns, int rows, Action<int, int[]> countRow)
    {
        stride = columns + 1;
        table = GC.AllocateUninitializedArray<int>(stride * (rows + 1));
        table.AsSpan(0, stride).Clear();

        // Each column's count down to this row.
        var counts = new int[columns];
        for (var row = 0; row < rows; row++)
        {
            countRow(row * columns, counts);
            table[(row + 1) * stride] = 0;
            var line = table.AsSpan(((row + 1) * stride) + 1, counts.Length);
            for (int column = 0, sum = 0; column < counts.Length; column++)
            {
                line[column] = sum += counts[column];
            }
        }
    }

    /// <summary>Of the whole grid, provided that it is below 2³¹.</summary>
    public int Total => table[^1];

    /// <summary>Counts the fields in which the event holds, in the cells where <paramref name="valid"/> has a value.</summary>
    public static SummedAreas OfEvents(IReadOnlyList<Field> fields, Field valid, CellTest test) =>
        new(valid.Columns, valid.Rows, (start, counts) =>
        {
            for (var i = 0; i < fields.Count; i++)
            {
                CountEvents(fields[i].Values.Slice(start, counts.Length), valid.Values.Slice(start, counts.Length), test, counts);
            }
        });

    public static SummedAreas OfMissing(Field field) => new(field.Columns, field.Rows, (start, counts) =>
    {
        for (var column = 0; column < counts.Length; column++)
        {
            counts[column] += float.IsNaN(field.Cells[start + column]) ? 1 : 0;
        }
    });

    /// <summary>The windows whose first row this is.</summary>
    public WindowRow Windows(int row, int scale) =>
        new(table.AsSpan(row * stride, stride), table.AsSpan((row + scale) * stride, stride), scale);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountEvents(ReadOnlySpan<float> values, ReadOnlySpan<float> valid, CellTest test, Span<int> counts)
    {
        var i = 0;
        for (; i <= values.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            var present = new Vector<float>(valid[i..]);
            (new Vector<int>(counts[i..]) - (test.Holds(new Vector<float>(values[i..])) & Vector.Equals(present, present)))
                .CopyTo(counts[i..]);
        }

        for (; i < values.Length; i++)
        {
            counts[i] += test.Holds(values[i]) && !float.IsNaN(valid[i]) ? 1 : 0;
        }
    }
}

/// <summary>The counts of a row of square windows, by their first column.</summary>
internal readonly ref struct WindowRow(ReadOnlySpan<int> before, ReadOnlySpan<int> after, int scale)
{
    private readonly ReadOnlySpan<int> before = before;
    private readonly ReadOnlySpan<int> after = after;

    public int this[int column] => after[column + scale] - after[column] - before[column + scale] + before[column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<int> From(int column) =>
        new Vector<int>(after[(column + scale)..]) - new Vector<int>(after[column..])
        - new Vector<int>(before[(column + scale)..]) + new Vector<int>(before[column..]);
}
