using StreamVerify.Scores;
using static StreamVerify.Fields.Tests.Made;

namespace StreamVerify.Fields.Tests;

/// <summary>The fast paths against their definitions, on seeded random fields with gaps.</summary>
public class NaiveTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 18)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Windows_agree_with_counting_every_cell(int seed)
    {
        var (members, observed, mask, minValid) = Draw(seed);
        var (@event, holds) = seed % 4 == 3
            ? (new Event(Comparison.Below, 1_000_000), (Func<float, bool>)(v => v < 1))
            : (AtLeast(1.5), v => v >= 1.5);
        var windows = new Neighbourhoods(new(null, members, observed, mask), @event);
        foreach (var scale in new[] { 1, 2, 5, 9 })
        {
            var naive = (
                from square in Squares(members, observed, mask, scale, 1, minValid)
                let middle = (X: square.X + (scale / 2), Y: square.Y + (scale / 2))
                select (
                    F: members.Average(member => square.Cells.Average(c => holds(member[c.X, c.Y]) ? 1.0 : 0)),
                    O: square.Cells.Average(c => holds(observed[c.X, c.Y]) ? 1.0 : 0),
                    Middle: !square.Cells.Contains(middle) ? double.NaN : holds(observed[middle.X, middle.Y]) ? 1 : 0)).ToList();
            var fss = windows.Fractions(scale, minValid).Row("fss");
            Near(1 - (naive.Sum(w => Math.Pow(w.F - w.O, 2)) / naive.Sum(w => (w.F * w.F) + (w.O * w.O))), fss.Value);
            Assert.Equal(naive.Count, fss.N);

            naive.RemoveAll(w => double.IsNaN(w.Middle));
            var sums = windows.Probabilities(scale, minValid);
            Near(naive.Sum(w => Math.Pow(w.F - w.Middle, 2)) / naive.Count, sums.Row("brier").Value, 1e-8);
            var rate = naive.Sum(w => w.Middle) / naive.Count;
            Near(rate * (1 - rate), sums.Row("brier_uncertainty").Value);
            Near(Math.Pow((naive.Sum(w => w.F) / naive.Count) - rate, 2), sums.Row("global_bias").Value, 1e-8);
            Near(-naive.Sum(w => Math.Log2(w.Middle == 1 ? w.F : 1 - w.F)) / naive.Count, sums.Row("ignorance").Value, 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Blocks_agree_with_averaging_every_cell(int seed)
    {
        var (members, observed, mask, minValid) = Draw(seed);
        foreach (var scale in new[] { 1, 2, 5 })
        {
            var naive = Squares(members, observed, mask, scale, scale, minValid).Select(square => (
                F: members.Average(member => square.Cells.Average(c => (double)member[c.X, c.Y])),
                O: square.Cells.Average(c => (double)observed[c.X, c.Y]))).ToList();
            var blocks = new Blocks(new(null, members, observed, mask), scale, minValid);
            var (amounts, table) = (blocks.Amounts(), blocks.Table(AtLeast(1)));
            Near(naive.Sum(b => b.F - b.O) / naive.Count, amounts.Row("me").Value, 1e-6);
            Near(naive.Sum(b => Math.Abs(b.F - b.O)) / naive.Count, amounts.Row("mae").Value, 1e-6);
            Near(Math.Sqrt(naive.Sum(b => Math.Pow(b.F - b.O, 2)) / naive.Count), amounts.Row("rmse").Value, 1e-6);
            Assert.Equal(
                new[] { (true, true), (true, false), (false, true), (false, false) }
                    .Select(outcome => naive.Count(b => (Math.Round(b.F, 6) >= 1, Math.Round(b.O, 6) >= 1) == outcome)),
                table.Score("hits", "false_alarms", "misses", "correct_negatives").Select(row => (int)(row.Value ?? 0)));
        }
    }

    /// <summary>Counts of 600² × 300 square to more than 2⁵³, and those of 250² × 300 come near it.</summary>
    [Theory]
    [InlineData(250)]
    [InlineData(600)]
    public void Huge_counts_stay_exact(int scale)
    {
        var field = Of(660, 602, (x, y) => (x * y) % 97 == 1 ? 0 : 2);
        var sums = new Neighbourhoods(new(field, [.. Enumerable.Repeat(field, scale == 600 ? 300 : 299)], field), AtLeast(1)).Fractions(scale);
        Assert.Equal([1, 0], sums.Score("fss", "fbs").Select(row => row.Value));
        Assert.DoesNotContain(sums.ToList(), sum => sum.Key.Contains("square_error", StringComparison.Ordinal));
    }

    [Fact]
    public void Intensity_scale_is_the_haar_transform_on_a_square_of_a_power_of_two()
    {
        var random = new Random(5);
        var (forecast, observed) = (Speckled(random, 16, 16, 0), Speckled(random, 16, 16, 0));
        var (f, o) = (forecast.Values.ToArray().Select(v => v >= 2 ? 1.0 : 0).ToArray(), observed.Values.ToArray().Select(v => v >= 2 ? 1.0 : 0).ToArray());
        var (smooth, energies) = (f.Zip(o, (a, b) => a - b).ToArray(), new List<double>());
        for (var side = 8; side >= 1; side /= 2)
        {
            var corners = Enumerable.Range(0, side * side).Select(i => (i / side * 4 * side) + (i % side * 2))
                .Select(i => (A: smooth[i], B: smooth[i + 1], C: smooth[i + (2 * side)], D: smooth[i + (2 * side) + 1])).ToList();
            energies.Add(corners.Sum(q => new[] { q.A - q.B + q.C - q.D, q.A + q.B - q.C - q.D, q.A - q.B - q.C + q.D }.Sum(d => d * d / 4)));
            smooth = [.. corners.Select(q => (q.A + q.B + q.C + q.D) / 2)];
        }

        energies.Add(smooth[0] * smooth[0]);
        var (sums, rate, bias) = (IntensityScale.Decompose(new(forecast, observed), AtLeast(2)), o.Average(), f.Average() / o.Average());
        var chance = (bias * rate * (1 - rate)) + (rate * (1 - (bias * rate)));
        Assert.Equal(5, sums.Score("intensity_scale_mse").Count);
        foreach (var (level, energy) in energies.Index())
        {
            Near(energy / 256, sums.Value("intensity_scale_mse", $">=2 scale={1 << level}"));
            Near(1 - (energy / 256 / (chance / 5)), sums.Value("intensity_scale_skill", $">=2 scale={1 << level}"));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_scales_add_up_to_the_whole_error_on_any_grid(int seed)
    {
        var (members, observed, mask, _) = Draw(seed);
        var cells = Squares([members[0]], observed, mask, 1, 1, 1).ToList();
        Near(
            cells.Average(c => members[0][c.X, c.Y] >= 1 == observed[c.X, c.Y] >= 1 ? 0.0 : 1),
            IntensityScale.Decompose(new(members[0], observed, mask), AtLeast(1)).Score("intensity_scale_mse").Sum(row => row.Value));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Rain_areas_agree_with_trying_every_shift(int seed)
    {
        const int Columns = 33, Rows = 21, Limit = 7;
        var random = new Random(seed);
        Field Rain(double gaps)
        {
            var centres = Enumerable.Range(0, 5).Select(_ => (X: random.Next(Columns), Y: random.Next(Rows))).ToList();
            return Of(Columns, Rows, (x, y) => random.NextDouble() < gaps ? double.NaN
                : centres.Sum(c => Math.Max(0, 4 - Math.Abs(x - c.X) - Math.Abs(y - c.Y))) * (1 + (random.Next(4096) / 64.0)));
        }

        var pair = new FieldPair(Rain(0), Rain(seed % 2 * 0.03));
        var areas = new ContiguousRainAreas(pair, AtLeast(1), new() { MinCells = 1, MaxShift = Limit }).Areas;
        static HashSet<(int X, int Y)> Cells(RainEntity entity) => [.. (entity?.Cells ?? []).Select(i => (i % Columns, i / Columns))];
        static double At(Field field, int x, int y) => x is >= 0 and < Columns && y is >= 0 and < Rows ? field[x, y] : double.NaN;
        var wet = areas.SelectMany((area, i) => Cells(area.Forecast).Union(Cells(area.Observed)).Select(c => (c.X, c.Y, Area: i))).ToList();
        Assert.Equal(Enumerable.Range(0, Columns * Rows).Count(i => pair.Forecast.Values[i] >= 1 || pair.Observed.Values[i] >= 1), wet.Count);
        Assert.DoesNotContain(wet, a => wet.Exists(b => a.Area != b.Area && Math.Abs(a.X - b.X) <= 1 && Math.Abs(a.Y - b.Y) <= 1));
        Assert.Contains(areas, area => area.Match is not null);
        foreach (var area in areas.Where(area => area.Match is not null))
        {
            var (f, o) = (Cells(area.Forecast), Cells(area.Observed));
            IEnumerable<(int X, int Y)> Domain(int x, int y) => f.Union(o).Union(f.Select(c => (c.X - x, c.Y - y)));
            double Alone(Field field, HashSet<(int, int)> cells, int x, int y) => cells.Contains((x, y)) ? field[x, y] : 0;
            List<(double Before, double After)> Errors(int x, int y) => [.. Domain(x, y)
                .Select(c => (At(pair.Forecast, c.X, c.Y) - At(pair.Observed, c.X, c.Y), At(pair.Forecast, c.X + x, c.Y + y) - At(pair.Observed, c.X, c.Y)))
                .Where(e => !double.IsNaN(e.Item1 + e.Item2))];
            var best = (
                from x in Enumerable.Range(-Limit, (2 * Limit) + 1)
                from y in Enumerable.Range(-Limit, (2 * Limit) + 1)
                orderby Domain(x, y).Sum(c => Math.Pow(Alone(pair.Forecast, f, c.X + x, c.Y + y) - Alone(pair.Observed, o, c.X, c.Y), 2)), (x * x) + (y * y)
                select (x, y)).First();
            best = Errors(best.x, best.y).Sum(e => (e.Before * e.Before) - (e.After * e.After)) > 0 ? best : (0, 0);
            var errors = Errors(best.x, best.y);
            Assert.Equal((best.x, best.y, errors.Count), (area.Match.X, area.Match.Y, area.Match.Cells));
            Near(errors.Average(e => e.Before * e.Before), area.Match.Mse, 1e-6);
            Near(errors.Average(e => e.After * e.After), area.Match.Volume + area.Match.Pattern, 1e-6);
            Near(Math.Pow(errors.Average(e => e.After), 2), area.Match.Volume, 1e-6);
        }
    }

    [Fact]
    public void Threads_and_the_order_of_members_change_no_bit()
    {
        var (members, observed, mask, minValid) = Draw(5);
        var options = new FieldOptions { Methods = FieldMethods.All, Events = [AtLeast(1), AtLeast(3)], Scales = [1, 4, 7], MinValid = minValid };
        Assert.Equal(
            FieldComparison.Run(new(null, members, observed, mask), options, [new(3, 3)]).Sums.ToList(),
            FieldComparison.Run(new(null, [.. members.Reverse()], observed, mask), options, [new(3, 3)], Parallel.Invoke).Sums.ToList());
    }

    private static (Field[] Members, Field Observed, Field Mask, double MinValid) Draw(int seed)
    {
        var random = new Random(seed);
        var (columns, rows, gaps) = (random.Next(9, 45), random.Next(9, 20), seed % 3 * 0.01);
        return ([.. Enumerable.Range(0, seed % 2 == 0 ? 1 : 4).Select(_ => Speckled(random, columns, rows, gaps))],
            Speckled(random, columns, rows, gaps), seed % 5 == 0 ? Of(columns, rows, (x, y) => x + y > 6 ? 1 : 0) : null, seed < 9 ? 1 : 0.75);
    }

    private static IEnumerable<(int X, int Y, List<(int X, int Y)> Cells)> Squares(
        Field[] members, Field observed, Field mask, int scale, int step, double minValid) =>
        from y in Enumerable.Range(0, observed.Rows - scale + 1)
        from x in Enumerable.Range(0, observed.Columns - scale + 1)
        where x % step == 0 && y % step == 0
        let cells = Enumerable.Range(0, scale * scale).Select(i => (X: x + (i % scale), Y: y + (i / scale)))
            .Where(c => members.Append(observed).All(field => !float.IsNaN(field[c.X, c.Y])) && mask?[c.X, c.Y] != 0).ToList()
        where cells.Count >= minValid * scale * scale
        select (x, y, cells);
}
