using System.Globalization;

namespace StreamVerify.Files.Tests;

public sealed class CommandTests : IDisposable
{
    private const string Forecasts = "model,station,variable,issued,lead,value\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>MET 4.2 has three header columns fewer, and its lines end sooner.</summary>
    [SharedTheory]
    [InlineData("point_stat_NCPINT_NDAS_240000L_20080808_120000V.stat", 36)]
    [InlineData("point_stat_GRIB1_NAM_GDAS_MASK_SID_120000L_20120409_120000V.stat", 24)]
    public async Task MET_lines_are_reproduced_from_its_pairs(string file, int lines)
    {
        // Columns from TOTAL that hold bootstrap limits; in CTS also SEDI's normal limits, which 4.2 centres on EDI, and BAGSS, which it rounds.
        int[] cts = [4, 9, 14, 17, 22, 27, 32, 37, 42, 45, 50, 53, 58, 63, 68, 73, 78, 83, 86, 88, 90, 91];
        int[] cnt = [4, 9, 14, 19, 24, 34, 39, 42, 45, 48, 51, 54, 57, 60, 63, 66, 69, 72, 75];
        var path = Shared.PathOf("data", "met-stat", file);
        var ours = (await Tool.RunAsync("export", "met", path, "--threshold", "<=273,>273,>5", "--output", "-")).Success.Split('\n')
            .Select(line => line.Split(' ')).Where(cells => cells.Length > 24)
            .ToLookup(cells => (cells[9], cells[11], cells[16], cells[19], cells[23]));
        var theirs = File.ReadLines(path).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(cells => cells[20] is "CTC" or "CTS" or "SL1L2" or "CNT").ToArray();
        var differences = new List<string>();
        foreach (var met in theirs)
        {
            var mine = Assert.Single(ours[(met[8], met[9], met[13], met[16].Replace(".000", "", StringComparison.Ordinal), met[20])])[24..];
            var skipped = (met[20] == "CTS" ? cts : met[20] == "CNT" ? cnt : []).SelectMany(first => new[] { first, first + 1 });
            differences.AddRange(Enumerable.Range(0, met.Length - 21).Except(skipped)
                .Where(column => !Agree(met[21 + column], mine[column], Slack(met[20], column)))
                .Select(column => $"{met[8]} {met[13]} {met[16]} {met[20]} {column}: {met[21 + column]} {mine[column]}"));
        }

        Assert.True(differences.Count == 0, string.Join('\n', differences));
        Assert.Equal(lines, theirs.Length);

        // MET's pairs are printed with five decimals, which shows in the MSE; its limits of a standard deviation differ in the fifth digit.
        static double Slack(string type, int column) =>
            type != "CNT" ? 1e-7 : column switch { 7 or 8 or 17 or 18 or 37 or 38 => 1e-4, 47 => 3e-6, _ => 1e-7 };

        static bool Agree(string met, string mine, double slack) => met == "NA" || mine == "NA" ? met == mine
            : Math.Abs(Number(met) - Number(mine)) <= 2.1e-5 + (slack * Math.Abs(Number(met)));
    }

    [SharedFact]
    public async Task Pairs_keep_their_scores_through_Parquet_verif_and_MET()
    {
        var source = Shared.PathOf("data", "verif-temperature", "raw.txt");
        var mae = File.ReadLines(source).Skip(3).Select(line => line.Split(' ')).Average(cells => Math.Abs(Number(cells[6]) - Number(cells[7])));
        var (parquet, verif, met) = (Path.Combine(folder.Path, "a.parquet"), Path.Combine(folder.Path, "b.txt"), Path.Combine(folder.Path, "c.stat"));
        _ = (await Tool.RunAsync("export", "pairs", source, "--output", parquet)).Success;
        _ = (await Tool.RunAsync("export", "verif", parquet, "--output", verif)).Success;
        _ = (await Tool.RunAsync("export", "met", verif, "--line-type", "MPR", "--output", met)).Success;
        var row = (await Tool.RunAsync("score", met, "--by", "none", "--score", "mae")).Success.Split('\n').Select(line => line.Split(','))
            .Single(cells => cells is [_, _, "", "mae", not "", ..]);
        Assert.Equal(mae, Number(row[4]), 9);
        Assert.Equal("1525", row[7]);
    }

    [Fact]
    public async Task A_watched_folder_is_sent_once_and_a_refusal_names_its_line()
    {
        await using var server = await ServerProcess.StartAsync("serve", "--data", Path.Combine(folder.Path, "store"));
        var incoming = Directory.CreateDirectory(Path.Combine(folder.Path, "in")).FullName;
        string[] watch = ["publish", "--url", server.Url, "--watch", incoming, "--watch-once", "--watch-settle", "0.2", "--watch-state",
            Path.Combine(folder.Path, "sent")];
        folder.Write("in/1.csv", Forecasts + "m,A,x,2026-01-01,6,1\nm,B,x,2026-01-01,6,1e30\nm,C,x,2026-01-01,6,3\n");
        folder.Write("in/2.csv.part", "half");
        Assert.Contains("1.csv:3: the server refused", (await Tool.RunAsync(watch)).Errors, StringComparison.Ordinal);

        folder.Write("in/2.csv", Forecasts + "m,D,x,2026-01-01,6,5\n");
        var again = await Tool.RunAsync(
            [.. watch, "--observations", folder.Write("o.csv", "sid;valid;x\nA;2026010106;0\nC;2026010106;0\nD;2026010106;0")]);
        Assert.Equal((0, false), (again.ExitCode, again.Errors.Contains("1.csv", StringComparison.Ordinal)));
        var sums = await Tool.RunAsync("export", "met", "--url", server.Url, "--line-type", "SL1L2", "--output", "-");
        Assert.EndsWith(" SL1L2 3 3 0 0 11.66667 0 3\n", sums.Success, StringComparison.Ordinal);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
