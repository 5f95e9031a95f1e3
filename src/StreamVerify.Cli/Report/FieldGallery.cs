using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats.FieldPairs;
using StreamVerify.Scores;
using StreamVerify.Server.Api;

namespace StreamVerify.Cli.Report;

/// <summary>A pair of fields for the dashboard's charts/field.ts, which describes the members.</summary>
internal sealed record FieldPicture(int Columns, int Rows, int Step, double[] Levels, string Unit, byte[] Forecast, byte[] Observed);

/// <summary>The report of <c>fields</c>. It keeps pictures as the fields pass, since the fields themselves are too large to keep.</summary>
internal sealed class FieldGallery
{
    public const int MaxPictures = 12;
    public const int MaxPixels = 700;
    public const int MaxAreas = 12;

    private const string Heading = "Fields";
    private const byte Missing = 0x40;
    private const byte InRainArea = 0x80;
    private static readonly double[] RainLevels = [0.1, 0.5, 1, 2, 5, 10, 20, 50];

    private static readonly string[] AreaColumns =
        ["area", "column", "row", "shift_x", "shift_y", "forecast_cells", "observed_cells", "mse", "displacement", "volume", "pattern"];

    private readonly List<ReportSection> sections = [];
    private int seen;

    /// <summary>The pooled diagrams, the pictures, and the scores that were asked for.</summary>
    public async Task WriteAsync(
        string path, QueryRunner runner, Query query, ResultTable scores, IReadOnlyList<string> description, CancellationToken cancellation)
    {
        var page = new List<ReportSection>();
        foreach (var name in new[] { "fss", "cra", "intensity-scale" })
        {
            if (await runner.DiagramAsync(name, query with { By = [] }, cancellation) is { Rows.Count: > 0 } data)
            {
                page.Add(new("Scales and errors", ReportSection.Diagram, name, seen > 1 ? $"{seen} fields pooled" : "", data));
            }
        }

        page.AddRange(sections);
        if (seen > MaxPictures)
        {
            var note = $"The first {MaxPictures} of {seen} fields are drawn; the scores cover all.";
            page.Add(new(Heading, ReportSection.Field, "", "", new ResultTable([], []) { Notes = [note] }));
        }

        page.Add(new("Scores", ReportSection.Plain, "Scores", "", scores));
        ReportWriter.Write(path, "Verification of fields", description, CatalogReply.From(await runner.CatalogAsync(cancellation)), page);
    }

    public ComparedField Add(ComparedField field)
    {
        if (++seen > MaxPictures)
        {
            return field;
        }

        // The areas of one threshold, since those of the next lie inside them.
        var (pair, all) = (field.Comparison.Pair, field.Comparison.RainAreas);
        var areas = all.Where(area => area.Event == all[0].Event && area.Match is not null).Take(MaxAreas).ToList();
        var step = (Math.Max(pair.Columns, pair.Rows) + MaxPixels - 1) / MaxPixels;
        var levels = LevelsOf(pair.Observed);
        var rows = areas.Select(object?[] (area, index) => area is { Forecast: { } f, Observed: { } o, Match: { } match }
            ? [index + 1, f.Column, f.Row, match.X, match.Y, f.Cells.Count, o.Cells.Count, match.Mse, match.Displacement, match.Volume, match.Pattern]
            : []);
        var scope = string.Create(
            CultureInfo.InvariantCulture, $"valid {Times.Format(field.Valid)} · lead {(field.Valid - field.Issued) / 3600.0} h")
            + (areas.Count > 0 ? $" · largest areas {all[0].Event.ToString(Resolution.Default)}" : "");
        sections.Add(new(Heading, ReportSection.Field, $"{field.Variable}, {field.Model}", scope, new ResultTable(AreaColumns, [.. rows]))
        {
            Picture = new FieldPicture(
                pair.Columns, pair.Rows, step, levels, field.Unit ?? "",
                Pixels(pair.Forecast, step, levels, areas.SelectMany(area => area.Forecast!.Cells)),
                Pixels(pair.Observed, step, levels, areas.SelectMany(area => area.Observed!.Cells))),
        });
        return field;
    }

    // A field that is nowhere near zero is not rain, and gets classes of equal width.
    private static double[] LevelsOf(Field observed)
    {
        var values = observed.Values.ToArray().Where(float.IsFinite).DefaultIfEmpty().ToArray();
        var (low, high) = ((double)values.Min(), (double)values.Max());
        return Math.Abs(low) < RainLevels[1] || low == high
            ? RainLevels
            : [.. RainLevels.Select((_, i) => low + (high - low) * i / RainLevels.Length)];
    }

    // A pixel shows the highest of its cells, so that small storms survive.
    private static byte[] Pixels(Field field, int step, double[] levels, IEnumerable<int> areaCells)
    {
        var width = (field.Columns + step - 1) / step;
        int PixelOf(int cell) => cell / field.Columns / step * width + cell % field.Columns / step;
        var pixels = new byte[width * ((field.Rows + step - 1) / step)];
        Array.Fill(pixels, Missing);
        for (var cell = 0; cell < field.Values.Length; cell++)
        {
            if (field.Values[cell] is var value && !float.IsNaN(value))
            {
                ref var pixel = ref pixels[PixelOf(cell)];
                pixel = (byte)Math.Max(pixel & ~Missing, Array.FindLastIndex(levels, level => value >= (float)level) + 1);
            }
        }

        foreach (var cell in areaCells)
        {
            pixels[PixelOf(cell)] |= InRainArea;
        }

        return pixels;
    }
}
