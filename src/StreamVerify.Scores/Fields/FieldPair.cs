namespace StreamVerify.Scores;

/// <summary>A forecast and an observed field, cut down to the cells that both have. Safe to share between threads.</summary>
public sealed class FieldPair
{
    private readonly Lazy<SummedAreas?> gaps;

    public FieldPair(Field forecast, Field observed, Field? mask = null)
        : this(forecast, [], observed, mask)
    {
    }

    /// <param name="forecast">The single forecast; null for the mean of the members.</param>
    /// <param name="members">The ensemble, if any. A cell that one member lacks is missing.</param>
    /// <param name="observed">The analysis.</param>
    /// <param name="mask">Leaves out the cells where it is zero or missing.</param>
    public FieldPair(Field? forecast, IReadOnlyList<Field> members, Field observed, Field? mask = null)
    {
        if ((forecast is null && members.Count == 0) || members.Count > Scores.Forecast.MaxMembers)
        {
            throw new ArgumentException($"Give a forecast, or from 1 to {Scores.Forecast.MaxMembers} members.", nameof(members));
        }

        (Columns, Rows) = (observed.Columns, observed.Rows);
        Field[] others = [.. members.Append(forecast).Append(mask).OfType<Field>()];
        if (Array.Find(others, field => field.Columns != Columns || field.Rows != Rows) is { } other)
        {
            throw new ArgumentException($"A field has {other.Columns} × {other.Rows} cells and the observed one {Columns} × {Rows}.");
        }

        var (f, o) = (forecast is null ? Mean(members) : [.. forecast.Cells], (float[])[.. observed.Cells]);
        foreach (var field in forecast is null ? [] : members)
        {
            Blank(f, field.Cells, zeroToo: false);
        }

        if (mask is not null)
        {
            Blank(f, mask.Cells, zeroToo: true);
        }

        var cells = 0;
        for (var i = 0; i < f.Length; i++)
        {
            if (float.IsNaN(f[i] + o[i]))
            {
                f[i] = o[i] = float.NaN;
            }
            else
            {
                cells++;
            }
        }

        (Forecast, Observed, Cells) = (Field.Trusted(Columns, Rows, f), Field.Trusted(Columns, Rows, o), cells);
        Members = members.Count > 0 ? [.. members] : [Forecast];
        gaps = new(() => Cells == o.Length ? null : SummedAreas.OfMissing(Observed));
    }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>How many cells have both values.</summary>
    public int Cells { get; }

    /// <summary>The single forecast or the ensemble's mean, missing wherever the pair is.</summary>
    public Field Forecast { get; }

    public Field Observed { get; }

    /// <summary>The members as given, or else the single forecast.</summary>
    public IReadOnlyList<Field> Members { get; }

    /// <summary>Counts the missing cells; null when there are none.</summary>
    internal SummedAreas? Gaps => gaps.Value;

    /// <summary>The fewest cells with values that a square needs.</summary>
    internal static int Quorum(int scale, double minValid) => scale is < 1 or > Field.MaxSide || minValid is not (> 0 and <= 1)
        ? throw new ArgumentException($"A scale is from 1 to {Field.MaxSide} cells, and the share of valid cells above 0 and at most 1.")
        : Math.Max(1, (int)Math.Ceiling((decimal)minValid * scale * scale));

    private static void Blank(float[] values, float[] by, bool zeroToo)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = float.IsNaN(by[i]) || (zeroToo && by[i] == 0) ? float.NaN : values[i];
        }
    }

    // Whole ticks, so that the order of the members cannot show.
    private static float[] Mean(IReadOnlyList<Field> members)
    {
        var sums = new double[members[0].Cells.Length];
        foreach (var member in members)
        {
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += Math.Round(member.Cells[i] * 1e6);
            }
        }

        return Array.ConvertAll(sums, sum => (float)(sum / (1e6 * members.Count)));
    }
}
