namespace StreamVerify.Formats.Grids;

/// <summary>A field as stored, or one derived point by point from others.</summary>
internal sealed record Layer
{
    public required string Source { get; init; }

    public required Parameter Parameter { get; init; }

    /// <summary>What the file calls it.</summary>
    public required string NativeName { get; init; }

    public required Grid Grid { get; init; }

    public required long Valid { get; init; }

    /// <summary>The values at the given points, or at all for null. The result may be shared, and is never to be changed.</summary>
    public required Func<int[]?, double[]> Read { get; init; }

    public string? Model { get; init; }

    public string? Unit { get; init; }

    public long? Issued { get; init; }

    public int Period { get; init; }

    public int? Member { get; init; }

    /// <summary>A wind whose north is the grid's y axis.</summary>
    public bool IsGridRelative { get; init; }

    public string? Renamed { get; init; }

    public string Name => Renamed ?? Parameter.Name(Period);
}

/// <summary>Keeps the last few decoded fields, since a total serves two amounts and a wind component four variables.</summary>
internal sealed class RecentFields
{
    private const int Kept = 4;
    private readonly List<(Func<double[]> Decode, double[] Values)> _recent = [];

    public Func<int[]?, double[]> Reader(Func<double[]> decode) => points =>
    {
        var values = Get(decode);
        return points is null ? values : Array.ConvertAll(points, point => values[point]);
    };

    private double[] Get(Func<double[]> decode)
    {
        lock (_recent)
        {
            var values = _recent.Find(entry => ReferenceEquals(entry.Decode, decode)).Values ?? decode();
            _recent.RemoveAll(entry => ReferenceEquals(entry.Decode, decode));
            _recent.Add((decode, values));
            _recent.RemoveRange(0, Math.Max(0, _recent.Count - Kept));
            return values;
        }
    }
}
