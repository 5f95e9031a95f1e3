using StreamVerify.Contracts;
using StreamVerify.Scores;

namespace StreamVerify.Formats.FieldPairs;

/// <summary>One forecast field, verified.</summary>
/// <param name="Model">The forecast's.</param>
/// <param name="Variable">With its period, as tp6h.</param>
/// <param name="Unit">Of both fields, if the files say.</param>
/// <param name="Issued">Epoch seconds.</param>
/// <param name="Valid">Epoch seconds.</param>
/// <param name="Grid">The common grid. Row 0 is its southern edge.</param>
/// <param name="Comparison">The paired fields, the sums, and the rain areas with their displacements.</param>
/// <param name="Reports">The point reports in its period and on its grid, if any were given.</param>
public sealed record ComparedField(
    string Model, string Variable, string? Unit, long Issued, long Valid, FieldGrid Grid, FieldComparison Comparison,
    IReadOnlyList<PointReport>? Reports)
{
    public static IReadOnlyList<string> AreaColumns { get; } =
    [
        "model", "variable", "issued", "lead", "threshold", "outcome", "column", "row", "lat", "lon", "shift_x", "shift_y",
        "forecast_cells", "observed_cells", "forecast_volume", "observed_volume", "forecast_intensity", "observed_intensity",
        "forecast_peak", "observed_peak", "mse", "displacement", "volume", "pattern", "n", "note",
    ];

    /// <summary>The sums, as the forecast of a station that has the domain's name; null if there are none.</summary>
    /// <exception cref="InputException">There are too many for one record.</exception>
    public ForecastRecord? ToRecord(string domain) => Comparison.Sums.ToList() switch
    {
        [] => null,
        { Count: > RecordLimits.Statistics } sums => throw new InputException(
            $"{Variable} of {Model} has {sums.Count} sums and a record holds {RecordLimits.Statistics}: use fewer thresholds or scales"),
        var sums =>
            new ForecastRecord(Model, Variable, domain, DateTimeOffset.FromUnixTimeSeconds(Issued), [TimeSpan.FromSeconds(Valid - Issued)])
            {
                Unit = Unit,
            }.WithSums(sums.Select(sum => sum.Key), [[.. sums.Select(sum => sum.Sum)]]),
    };

    /// <summary>A row of <see cref="AreaColumns"/> for each rain area, placed at its observed centre if it has one.</summary>
    public IEnumerable<object?[]> AreaRows() => Comparison.RainAreas.Select(area =>
    {
        var (f, o, match) = (area.Forecast, area.Observed, area.Match);
        var (column, row) = ((int)Math.Round((o ?? f)!.Column), (int)Math.Round((o ?? f)!.Row));
        var place = Grid.Position?.Invoke(column, row);
        return new object?[]
        {
            Model, Variable, Times.Format(Issued), Leads.ToHours((int)(Valid - Issued)), area.Event.ToString(Resolution.Default),
            f is null ? "missed" : o is null ? "false alarm" : "matched", (long)column, (long)row,
            place is { } p ? Math.Round(p.Lat, 4) : null, place is { } q ? Math.Round(Math.IEEERemainder(q.Lon, 360), 4) : null,
            (long?)match?.X, (long?)match?.Y, (long)(f?.Cells.Count ?? 0), (long)(o?.Cells.Count ?? 0), f?.Volume, o?.Volume,
            f?.Intensity, o?.Intensity, f?.Peak, o?.Peak, match?.Mse, match?.Displacement, match?.Volume, match?.Pattern,
            (long?)match?.Cells, match?.IsClipped == true ? "reaches the edge, a missing cell or the limit of the search" : null,
        };
    });
}
