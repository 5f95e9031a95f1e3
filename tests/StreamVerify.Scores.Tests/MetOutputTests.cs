using static StreamVerify.Scores.Tests.PublishedValueTests;
using static StreamVerify.Scores.Tests.Verify;

namespace StreamVerify.Scores.Tests;

/// <summary>MET 4.2's own statistics, from the pairs that it wrote beside them. Columns count from TOTAL, as in its user's guide.</summary>
public class MetOutputTests
{
    public static TheoryData<string> PointFiles =>
    [
        "point_stat_NCPINT_NDAS_240000L_20080808_120000V.stat",
        "point_stat_GRIB1_NAM_GDAS_MASK_SID_120000L_20120409_120000V.stat",
        "point_stat_DUP_NONE_120000L_20120409_120000V.stat",
        "point_stat_DUP_SINGLE_120000L_20120409_120000V.stat",
        "point_stat_DUP_UNIQUE_120000L_20120409_120000V.stat",
    ];

    [SharedTheory]
    [MemberData(nameof(PointFiles))]
    public void CTC_and_CTS_lines(string file)
    {
        Check(file, "CTC", new() { ["hits"] = 1, ["false_alarms"] = 2, ["misses"] = 3, ["correct_negatives"] = 4 });
        Check(file, "CTS", new()
        {
            ["base_rate"] = 1,
            ["forecast_rate"] = 6,
            ["accuracy"] = 11,
            ["frequency_bias"] = 16,
            ["pod"] = 19,
            ["podn"] = 24,
            ["pofd"] = 29,
            ["far"] = 34,
            ["csi"] = 39,
            ["ets"] = 44,
            ["pss"] = 47,
            ["hss"] = 52,
            ["odds_ratio"] = 55,
            ["orss"] = 65,
            ["eds"] = 70,
            ["seds"] = 75,
            ["edi"] = 80,
            ["sedi"] = 85,
        });
    }

    [SharedTheory]
    [MemberData(nameof(PointFiles))]
    public void CNT_lines(string file) => Check(file, "CNT", new()
    {
        ["forecast_mean"] = 1,
        ["forecast_sd"] = 6,
        ["observed_mean"] = 11,
        ["observed_sd"] = 16,
        ["pearson"] = 21,
        ["spearman"] = 26,
        ["me"] = 31,
        ["error_sd"] = 36,
        ["multiplicative_bias"] = 41,
        ["mae"] = 44,
        ["mse"] = 47,
        ["bcmse"] = 50,
        ["rmse"] = 53,
        ["error_quantile 0.1"] = 56,
        ["error_quantile 0.25"] = 59,
        ["error_median"] = 62,
        ["error_quantile 0.75"] = 65,
        ["error_quantile 0.9"] = 68,
        ["error_iqr"] = 71,
        ["error_mad"] = 74,
    });

    /// <summary>MET breaks ties at random, so its counts are ours only for untied cases, and ours on average for all.</summary>
    [SharedTheory]
    [InlineData("ensemble_stat_CMD_LINE_20120410_120000V.stat")]
    [InlineData("ensemble_stat_MASK_SID_20120410_120000V.stat")]
    public void RHIST_lines(string file)
    {
        var lines = Read(file);
        var members = lines.Where(line => line.Type == "ORANK").ToLookup(line => line.Group, line =>
            (Rank: line.Values[9], Case: Ensemble(line.Values[7]!.Value, [.. line.Values[12..17].Select(value => value!.Value)])));
        var histograms = lines.Where(line => line.Type == "RHIST" && members.Contains(line.Group)).ToArray();
        var request = Ask(ForecastKinds.Members, "rank_count");
        Assert.NotEmpty(histograms);
        foreach (var line in histograms)
        {
            var tied = members[line.Group].ToLookup(entry => entry.Case.Forecast.Members.Contains(entry.Case.Observation.Value!.Value));
            IReadOnlyList<ScoreRow> all = request.Score(members[line.Group].Select(entry => entry.Case)),
                untied = request.Score(tied[false].Select(entry => entry.Case));
            Assert.Equal(line.Values[0], all[0].N);
            for (var rank = 1; rank <= 6; rank++)
            {
                var (met, certain) = (line.Values[3 + rank]!.Value, untied.ElementAtOrDefault(rank - 1).Value ?? 0);
                Assert.Equal(met - tied[true].Count(entry => entry.Rank == rank), certain);
                Assert.InRange(Math.Abs(met - all[rank - 1].Value!.Value), 0, 3 * Math.Sqrt(all[rank - 1].Value!.Value - certain));
            }
        }
    }

    private static void Check(string file, string type, Dictionary<string, int> columns)
    {
        var lines = Read(file);
        var pairs = lines.Where(line => line.Type == "MPR")
            .ToLookup(line => line.Group, line => Pair(line.Values[7]!.Value, line.Values[8]!.Value));
        var compared = 0;
        foreach (var line in lines.Where(line => line.Type == type))
        {
            foreach (var (key, column) in columns.Where(entry => line.Values[entry.Value].HasValue))
            {
                var name = key.Split(' ');
                var request = Ask(ForecastKinds.Value, name[0], line.Threshold == "NA" ? [] : [ParseEvent(line.Threshold)]);
                var row = request.Score(pairs[line.Group]).Row(name[0], name.ElementAtOrDefault(1));
                Assert.Equal(line.Values[0], row.N);

                // MET's standard deviations divide by n − 1, and it prints five decimals.
                var value =
                    key.EndsWith("_sd", StringComparison.Ordinal) && row.N > 1 ? row.Value * Math.Sqrt(row.N / (row.N - 1.0)) : row.Value;
                Near(line.Values[column]!.Value, value, 2e-5, $"{line.Group} {line.Threshold} {key} {row.Note}");
                compared++;
            }
        }

        Assert.True(compared >= 4);
    }

    private static (string Type, string Group, string Threshold, double?[] Values)[] Read(string file) =>
    [
        .. File.ReadLines(Shared.PathOf("data", "met-stat", file)).Skip(1)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(cells => (cells[20], string.Join(' ', cells[8..16]), cells[16],
                cells[21..].Select(cell => cell.All(letter => char.IsDigit(letter) || letter is '.' or '-') ? Number(cell) : (double?)null)
                    .ToArray())),
    ];
}
