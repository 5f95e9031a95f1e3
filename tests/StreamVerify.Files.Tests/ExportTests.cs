using Parquet;

namespace StreamVerify.Files.Tests;

public sealed class ExportTests : IDisposable
{
    // Synthetic. The ranks are 1, 3, 3, 5 and 2; the shares of members above 2.5 are 2, 2, 0, 4 and 3 in four.
    private const string Ensemble = """
        # variable: x
        date leadtime location obs fcst e0 e1 e2 e3
        20260101 6 1 0 2.5 1 2 3 4
        20260101 6 2 2.7 2.5 4 3 2 1
        20260101 6 3 1.5 1.5 1 1 2 2
        20260101 6 4 9 4.5 3 4 5 6
        20260101 6 5 2.6 3.5 2 3 4 5
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task PCT_and_RHIST_hold_the_counts_made_by_hand()
    {
        var lines = await Tool.RunAsync(
            "export", "met", folder.Write("m.txt", Ensemble), "--line-type", "PCT,RHIST", "--threshold", ">2.5", "--bins", "4", "--output", "-");
        Assert.Equal(
            ["PCT 5 5 0 0 1 0.25 0 0 0.5 1 1 0.75 2 0 1", "RHIST 5 5 1 1 2 0 1"],
            lines.Success.TrimEnd().Split('\n').Skip(1).Select(line => string.Join(' ', line.Split(' ')[23..])));
    }

    [Fact]
    public async Task Scores_in_Parquet_are_typed()
    {
        var path = Path.Combine(folder.Path, "scores.parquet");
        var pairs = folder.Write("m.txt", "# variable: x\ndate leadtime location obs fcst\n20260101 6 1 1 2\n20260101 6 2 5 3\n20260101 12 1 0 4\n");
        _ = (await Tool.RunAsync("export", "scores", pairs, "--by", "lead", "--score", "mae", "--output", path)).Success;
        await using var file = File.OpenRead(path);
        await using var reader = await ParquetReader.CreateAsync(file);
        using var group = reader.OpenRowGroupReader(0);
        Assert.Equal([6, 12], await ColumnAsync<double>("lead"));
        Assert.Equal([1.5, 4], await ColumnAsync<double>("value"));
        Assert.Equal([2, 1], await ColumnAsync<long>("n"));

        async Task<T?[]> ColumnAsync<T>(string name)
            where T : struct
        {
            var cells = new T?[group.RowCount];
            await group.ReadAsync<T>(reader.Schema.DataFields.Single(field => field.Name == name), cells.AsMemory());
            return cells;
        }
    }
}
