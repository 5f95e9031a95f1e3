namespace StreamVerify.Scores;

/// <summary>Contiguous rain areas. Errors pool over the cells of all matched areas, and n counts those areas.</summary>
internal static class RainAreaScores
{
    private const string Ebert = "Ebert et al. 2003";
    private const string NoAreas = "no rain area was both forecast and observed";

    private static readonly Scale Shift = Scale.Bias with { Power = 0 };

    public static Basis<FieldTable<GroupSums>> Basis { get; } = FieldBasis.Of(FieldMethods.Cra, "contiguous rain areas");

    public static ScoreDefinition[] All { get; } =
    [
        Basis.Each("cra_mse", Scale.SquareError, "Mean square error within the matched contiguous rain areas.",
            "cra_displacement + cra_volume + cra_pattern", Ebert, s => PerCell(s, s[Term.SquareError])),
        Basis.Each("cra_displacement", Scale.SquareError, "The part that goes when each forecast area is moved to fit best, giving f′.",
            "mean((f − o)²) − mean((f′ − o)²)", Ebert, s => PerCell(s, Displacement(s))),
        Basis.Each("cra_volume", Scale.SquareError, "The part due to too much or too little rain in each area.", "(mean(f′) − mean(o))²",
            Ebert, s => PerCell(s, s[Term.VolumeError])),
        Basis.Each("cra_pattern", Scale.SquareError, "The rest, due to the shape and structure of the areas.",
            "mean((f′ − o)²) − cra_volume", Ebert, s => PerCell(s, Pattern(s))),
        Basis.Each("cra_displacement_share", Scale.Share, "The share of displacement in the error.", "cra_displacement / cra_mse", Ebert,
            s => Share(s, Displacement(s))),
        Basis.Each("cra_volume_share", Scale.Share, "The share of volume in the error.", "cra_volume / cra_mse", Ebert,
            s => Share(s, s[Term.VolumeError])),
        Basis.Each("cra_pattern_share", Scale.Share, "The share of pattern in the error.", "cra_pattern / cra_mse", Ebert,
            s => Share(s, Pattern(s))),
        Basis.Each("cra_distance", Scale.Loss(Scale.Infinity), "Mean length of the displacements, in cells.", "mean(√(x² + y²))", Ebert,
            s => s.Ratio(Term.Distance, Term.N, NoAreas).Map(Resolution.Default.Scale)),
        Basis.Each("cra_shift_x", Shift, "Mean displacement along the rows, in cells: positive when the forecast lies too far east.",
            "mean(x)", Ebert, s => s.Ratio(Term.ShiftX, Term.N, NoAreas)),
        Basis.Each("cra_shift_y", Shift, "Mean displacement across the rows, in cells: positive when the forecast lies too far north.",
            "mean(y)", Ebert, s => s.Ratio(Term.ShiftY, Term.N, NoAreas)),
        Basis.Each("cra_area_bias", Scale.Ratio(0), "Forecast over observed extent of the matched areas.",
            "forecast cells / observed cells", Ebert, s => s.Ratio(Term.ForecastCells, Term.ObservedCells, NoAreas)),
        Basis.Each("cra_volume_bias", Scale.Ratio(0), "Forecast over observed rain in the matched areas.", "Σ f / Σ o", Ebert,
            s => s.Ratio(Term.Forecast, Term.Observed, NoAreas)),
        Basis.Each("cra_intensity_bias", Scale.Ratio(0), "Forecast over observed mean intensity.", "cra_volume_bias / cra_area_bias", Ebert,
            s => Estimate.Ratio(
                s.Real(Term.Forecast) * s.Real(Term.ObservedCells), s.Real(Term.Observed) * s.Real(Term.ForecastCells), NoAreas)),
        Basis.Each("cra_peak_bias", Scale.Ratio(0), "Forecast over observed greatest intensity.", "Σ max(f) / Σ max(o)", Ebert,
            s => s.Ratio(Term.ForecastPeak, Term.ObservedPeak, NoAreas)),
        Count("cra_matched", "Rain areas that were both forecast and observed.", Term.N),
        Count("cra_missed", "Observed rain areas that touch no forecast one.", Term.Misses),
        Count("cra_false_alarms", "Forecast rain areas that touch no observed one.", Term.FalseAlarms),
        Count("cra_clipped", "Matched areas that reach the edge, a missing cell or the limit of the search, and so are less sure.",
            Term.Clipped),
    ];

    public static Int128 Displacement(GroupSums s) => s[Term.SquareError] - s[Term.ShiftedError];

    public static Int128 Pattern(GroupSums s) => s[Term.ShiftedError] - s[Term.VolumeError];

    public static Estimate PerCell(GroupSums s, Int128 sum) =>
        Estimate.Ratio(Exact.ToDouble(sum), s.Real(Term.Cells), NoAreas).Map(Resolution.Default.ScaleSquare);

    public static Estimate Share(GroupSums s, Int128 sum) =>
        Estimate.Ratio(Exact.ToDouble(sum), s.Real(Term.SquareError), s.N == 0 ? NoAreas : "the matched areas have no error");

    // A count of none is still a count, so its n is that of the fields.
    private static ScoreDefinition Count(string name, string summary, Term term) => Basis.Rows(name, Scale.Count, summary, "count", Ebert,
        table => table.Rows.Select(row => new Estimate(row.Sums.Count(term)).For(row.Sums.Group.Label, row.Sums.Count(Term.Fields)))
            .Concat(table.Absent));
}
