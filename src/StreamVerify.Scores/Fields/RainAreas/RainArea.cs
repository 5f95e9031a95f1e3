namespace StreamVerify.Scores;

/// <summary>How contiguous rain areas are found and matched. All are in cells.</summary>
public sealed record RainAreaOptions
{
    public const int LargestShift = 500;
    public const int LargestGap = 20;

    /// <summary>An area is ignored unless its forecast or its observed part is this large.</summary>
    public int MinCells { get; init; } = 10;

    /// <summary>How far the forecast is moved along each axis in search of the best fit.</summary>
    public int MaxShift { get; init; } = 50;

    /// <summary>Rain separated by up to this many dry cells still belongs to one area.</summary>
    public int Gap { get; init; }
}

/// <summary>The forecast or the observed part of a rain area.</summary>
/// <param name="Cells">Each is row × columns + column, in ascending order.</param>
/// <param name="Volume">The sum of the cells' values.</param>
/// <param name="Peak">The greatest value.</param>
/// <param name="Column">Of the centre, weighted by the values.</param>
/// <param name="Row">Likewise.</param>
public sealed record RainEntity(IReadOnlyList<int> Cells, double Volume, double Peak, double Column, double Row)
{
    public double Intensity => Volume / Cells.Count;
}

/// <summary>A displacement and the errors of Ebert et al. 2003, equations S5 to S10.</summary>
/// <param name="X">How many columns the forecast lies beyond the observed rain.</param>
/// <param name="Y">How many rows.</param>
/// <param name="Cells">Those of the observed part, and of the forecast part before and after the shift.</param>
/// <param name="Mse">Over those cells; the sum of the next three.</param>
/// <param name="Displacement">What the shift removes.</param>
/// <param name="Volume">The square of the mean error after it.</param>
/// <param name="Pattern">The rest.</param>
/// <param name="IsClipped">Whether the area touches the edge or a missing cell, or the shift reached its limit.</param>
public sealed record RainMatch(int X, int Y, int Cells, double Mse, double Displacement, double Volume, double Pattern, bool IsClipped);

/// <summary>Forecast and observed rain that touch. Without a forecast part it was missed; without an observed one, a false alarm.</summary>
/// <param name="Event">In ticks of <see cref="Resolution.Default"/>.</param>
/// <param name="Forecast">Null if it has no cell.</param>
/// <param name="Observed">Likewise.</param>
/// <param name="Match">Null unless it has both parts.</param>
public sealed record RainArea(Event Event, RainEntity? Forecast, RainEntity? Observed, RainMatch? Match);
