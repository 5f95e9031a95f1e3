namespace StreamVerify.Formats.Grids.Geometry;

/// <summary>Rising coordinates, evenly spaced or not.</summary>
internal sealed class Axis
{
    // In cells: a station on the edge must not fall outside by rounding.
    private const double Slack = 1e-4;
    private readonly double[] _values;
    private readonly double? _turn;

    /// <param name="values">The coordinates.</param>
    /// <param name="turn">The distance after which they repeat, as longitudes do.</param>
    public Axis(double[] values, double? turn = null)
    {
        if (values.Length == 0 || !values.All(double.IsFinite) || values.Zip(values.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new InvalidDataException("the grid's coordinates do not run in one direction");
        }

        (_values, _turn) = (values, turn);
        Step = Count > 1 ? (values[^1] - values[0]) / (Count - 1) : 1;
        IsCircle = Count > 1 && values[0] + turn - values[^1] is { } gap && Math.Abs(gap - Step) < Step / 4;
    }

    public int Count => _values.Length;

    public double Step { get; }

    /// <summary>The first point follows the last.</summary>
    public bool IsCircle { get; }

    /// <summary>For latitudes: whether the first or last row is the nearest that the grid would have to a pole.</summary>
    public (bool South, bool North) ReachesPoles => (_values[0] - (0.9 * Step) < -90, _values[^1] + (0.9 * Step) > 90);

    public static Axis Even(double first, double step, int count, double? turn = null) =>
        new([.. Enumerable.Range(0, count).Select(i => first + (i * step))], turn);

    public double At(double index)
    {
        var i = Math.Clamp((int)Math.Floor(index), 0, Math.Max(0, Count - 2));
        return _values[i] + ((index - i) * (Count > 1 ? _values[i + 1] - _values[i] : Step));
    }

    /// <summary>The fractional index, or null beyond the ends.</summary>
    public double? Find(double value)
    {
        if (_turn is { } turn)
        {
            value -= turn * Math.Floor((value - _values[0] + (Slack * Step)) / turn);
            if (IsCircle && value > _values[^1])
            {
                return Count - 1 + ((value - _values[^1]) / (_values[0] + turn - _values[^1]));
            }
        }

        if (!(value >= _values[0] - (Slack * Step) && value <= _values[^1] + (Slack * Step)))
        {
            return null;
        }

        var found = Array.BinarySearch(_values, Math.Clamp(value, _values[0], _values[^1]));
        return found >= 0 ? found : ~found - 1 + ((value - _values[~found - 1]) / (_values[~found] - _values[~found - 1]));
    }

    /// <summary>On a grid that circles the globe, the cap beyond the last row belongs to that row.</summary>
    public double? FindLatitude(double lat, bool circlesGlobe) => Find(lat) ?? (!circlesGlobe || Count == 1 ? null
        : lat < _values[0] && ReachesPoles.South ? 0 : lat > _values[^1] && ReachesPoles.North ? Count - 1 : null);
}
