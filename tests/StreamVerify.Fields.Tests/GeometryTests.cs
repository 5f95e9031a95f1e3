using StreamVerify.Scores;
using static StreamVerify.Fields.Tests.Made;

namespace StreamVerify.Fields.Tests;

/// <summary>Cases whose answers were worked out by hand.</summary>
public class GeometryTests
{
    private static readonly Event Wet = AtLeast(1);

    [Fact]
    public void Identical_fields_are_perfect()
    {
        var sums = Compare(Box(10, 10, 6, 5), Box(10, 10, 6, 5), 1, 3, 8).Sums;
        Assert.Equal([1, 1, 1], sums.Score("fss").Select(row => row.Value));
        Assert.All(sums.Score("intensity_scale_skill"), row => Assert.Equal(1, row.Value));
        Assert.Equal((1, 0, 0), (sums.Value("fss_useful_scale"), sums.Value("cra_mse"), sums.Value("cra_distance")));
        Assert.Equal("the matched areas have no error", sums.Row("cra_volume_share").Note);
    }

    /// <summary>Roberts and Lean's band: moved by d cells, its fractions overlap in scale − d of scale columns.</summary>
    [Fact]
    public void A_band_moved_by_three_cells_has_fss_one_less_three_over_the_scale()
    {
        var sums = Compare(Box(21, 0, 1, 30), Box(18, 0, 1, 30), 1, 3, 5, 7, 12).Sums;
        Assert.Equal([0, 0, 0.4, 4 / 7.0, 0.75], sums.Score("fss").Select(row => row.Value.Value), (a, b) => Math.Abs(a - b) < 1e-12);
        Near(0.5 + (1 / 80.0), sums.Value("fss_useful", ">=1 scale=7"));
        Assert.Equal(7, sums.Value("fss_useful_scale"));
        Assert.Equal((40 - 11) * (30 - 11), sums.Row("fss", ">=1 scale=12").N);
    }

    /// <summary>Boxes of 30 cells share 3 × 3; the other 42 of the 51 are wrong by 4.</summary>
    [Fact]
    public void A_pure_shift_is_all_displacement()
    {
        var result = Compare(Box(13, 8, 6, 5), Box(10, 10, 6, 5));
        var match = Assert.Single(result.RainAreas).Match;
        Assert.Equal((3, -2, 51, 0, 0, false), (match.X, match.Y, match.Cells, match.Volume, match.Pattern, match.IsClipped));
        Near(42 * 16 / 51.0, result.Sums.Value("cra_displacement"));
        Near(Math.Sqrt(13), result.Sums.Value("cra_distance"), 1e-6);
        Assert.Equal(
            [1, 3, -2, 1], result.Sums.Score("cra_displacement_share", "cra_shift_x", "cra_shift_y", "cra_area_bias").Select(row => row.Value));
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(-1.5)]
    public void A_pure_offset_is_all_volume(double offset)
    {
        static double Cone(int x, int y) => Math.Max(0, 8 - Math.Abs(x - 17) - (2 * Math.Abs(y - 12)));
        var sums = FieldComparison.Run(new(Of(40, 30, (x, y) => Cone(x, y) + offset), Of(40, 30, Cone)), new() { Events = [AtLeast(3)] }).Sums;
        Assert.Equal([2.25, 0, 2.25, 0], sums.Score("cra_mse", "cra_displacement", "cra_volume", "cra_pattern").Select(row => row.Value));
        Near((8 + offset) / 8, sums.Value("cra_peak_bias"));
    }

    [Fact]
    public void A_chequered_forecast_of_even_rain_is_all_pattern()
    {
        var observed = Box(10, 10, 6, 4);
        var sums = Compare(Of(40, 30, (x, y) => observed[x, y] * ((x + y) % 2 == 0 ? 0.75 : 1.25)), observed).Sums;
        Assert.Equal([1, 1, 1], sums.Score("cra_mse", "cra_pattern", "cra_volume_bias").Select(row => row.Value));
    }

    [Fact]
    public void Areas_apart_are_a_miss_and_a_false_alarm_unless_the_gap_is_allowed()
    {
        var pair = new FieldPair(Box(18, 10, 5, 5, 6), Box(10, 10, 5, 5));
        var apart = new ContiguousRainAreas(pair, Wet, new() { Gap = 2 }).Sums;
        Assert.Equal([0, 1, 1, null], apart.Score("cra_matched", "cra_missed", "cra_false_alarms", "cra_mse").Select(row => row.Value));

        // Of 50 cells, 25 are wrong by 6 and 25 by 4; after the shift, 25 are wrong by 2.
        var joined = Assert.Single(new ContiguousRainAreas(pair, Wet, new() { Gap = 3 }).Areas);
        Assert.Equal(new RainMatch(8, 0, 50, 26, 24, 1, 1, false), joined.Match);
        Assert.Equal((150, 6, 20, 12), (joined.Forecast.Volume, joined.Forecast.Intensity, joined.Forecast.Column, joined.Forecast.Row));
        Assert.True(new ContiguousRainAreas(pair, Wet, new() { Gap = 3, MaxShift = 6 }).Areas[0].Match is { X: 6, IsClipped: true });
        Assert.Empty(new ContiguousRainAreas(pair, Wet, new() { MinCells = 26 }).Areas);
        Assert.True(Compare(Box(1, 5, 5, 5), Box(0, 5, 5, 5)).RainAreas[0].Match.IsClipped);
    }

    [Fact]
    public void Two_dry_fields_are_undefined_and_do_not_spoil_a_pooled_result()
    {
        var (dry, wet) = (Compare(Box(0, 0, 0, 0), Box(0, 0, 0, 0), 5).Sums, Compare(Box(13, 8, 6, 5), Box(10, 10, 6, 5), 5).Sums);
        string[] names = ["fss", "fss_useful_scale", "cra_mse", "csi", "intensity_scale_energy_bias"];
        Assert.All(
            dry.Score([.. names, "intensity_scale_skill"]),
            row => Assert.True(row.Value is null && row.Note.StartsWith("no ", StringComparison.Ordinal)));
        dry.Merge(wet);
        Assert.Equal(wet.Score(names).Select(row => row.Value), dry.Score(names).Select(row => row.Value));
    }

    [Fact]
    public void Upscaling_forgives_a_shift_within_a_block()
    {
        var sums = Compare(Box(12, 10, 2, 5, 5), Box(10, 10, 2, 5, 5), 1, 5).Sums;
        Near(20 * 25 / 1200.0, sums.Value("mse", "scale=1"));
        Assert.Equal((0, 0, 1), (sums.Value("mse", "scale=5"), sums.Value("csi", ">=1 scale=1"), sums.Value("ets", ">=1 scale=5")));
        Assert.Equal(8 * 6, sums.Row("mse", "scale=5").N);
    }

    /// <summary>Two forecast reports would be a csi of 1; the kernel cannot tell the cell between them from the two.</summary>
    [Fact]
    public void The_practically_perfect_forecast_also_warns_between_two_reports()
    {
        var smooth = PracticallyPerfect.Smooth(Box(20, 15, 1, 1, 1), 1.5);
        Near(1 / (Math.Tau * 2.25), smooth[20, 15], 1e-8);
        Near(Math.Exp(-5 / 4.5) / (Math.Tau * 2.25), smooth[18, 16], 1e-8);

        // 11.3% between the reports and 9.98% at them; next are 9.07% beside the middle, and 7.99% beside the reports.
        PointReport[] reports = [new(19, 15), new(21, 15, 2), new(5, 5, 0.5f)];
        var sums = PracticallyPerfect.Compare(Box(21, 15, 3, 3), reports, Wet, 1, 1.5);
        Near(2 / 5.0, sums.Value("practically_perfect_csi", ">=1 scale=1 sigma=1.5"));
        Near(1 / 10.0, sums.Value("report_csi"));
        Near(0.25, sums.Value("relative_csi"));
        Assert.Equal(1, PracticallyPerfect.Compare(Box(28, 18, 1, 1), [new(20, 10)], Wet, 10, 1.5).Value("report_csi"));
    }

    [Theory]
    [InlineData(0.1, 0.1f, true, false)]
    [InlineData(50.8, 50.8f, true, false)]
    [InlineData(273.15, 273.15f, true, false)]
    [InlineData(1, 0.99999994f, true, false)]
    [InlineData(1, 0.999999f, false, false)]
    [InlineData(0, -1e-7f, true, false)]
    [InlineData(50.8, 50.80001f, true, true)]
    public void A_stored_float_lies_on_the_threshold_that_it_stands_for(double threshold, float value, bool atLeast, bool above)
    {
        var blocks = new Blocks(new(Of(11, 1, (_, _) => value), Of(11, 1, (_, _) => value)), 1);
        Assert.Equal(
            [atLeast, above, !above, !atLeast],
            Enum.GetValues<Comparison>().Select(comparison => blocks.Table(AtLeast(threshold) with { Comparison = comparison }).Value("hits") == 11));
    }

    [Fact]
    public void A_window_or_block_larger_than_the_grid_says_so()
    {
        var sums = Compare(Box(1, 1, 5, 5), Box(1, 1, 5, 5), 31).Sums;
        Assert.All(sums.Score("fss", "rmse", "ets"), row => Assert.Contains("of this scale fits", row.Note));
        Assert.Contains("code for missing", Assert.Throws<ArgumentException>(() => Box(0, 0, 1, 1, 9.96e36)).Message);
        Assert.Throws<ArgumentException>(() => new FieldPair(Box(0, 0, 1, 1), Of(30, 40, (_, _) => 0)));
    }

    private static FieldComparison Compare(Field forecast, Field observed, params int[] scales) =>
        FieldComparison.Run(new(forecast, observed), new() { Events = [Wet], Scales = scales });
}
