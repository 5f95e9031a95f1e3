using System.Text;
using StreamVerify.Formats;
using static StreamVerify.Formats.InputKind;

namespace StreamVerify.Files.Tests;

/// <summary>
/// Every text file of the real data. Row counts are the files' lines less their headers; spot values are read off the files by eye.
/// </summary>
public class RealFileTests
{
    private const string Stat = "met-stat/point_stat_";
    private const string Dwd = "station-obs/dwd/";

    private static readonly ReadOptions Plain = new();
    private static readonly ReadOptions Latin = new() { Encoding = Encoding.Latin1 };
    private static readonly ReadOptions Named = Collected.Set("variable=x");

    private static readonly Dictionary<string, (InputKind? Kind, ReadOptions Options, int Rows, string Spot)> Readable = new()
    {
        ["harp-nordic/det_AROME_Arctic_prod_S10m.csv"] = (Forecasts, Named, 15_572, "AROME_Arctic_prod x 1010 2019-02-17T00:00+0 = 11.3182"),
        ["harp-nordic/det_AROME_Arctic_prod_T2m.csv"] = (Forecasts, Named, 15_572, "AROME_Arctic_prod x 1001 2019-02-17T00:00+0 = 270.15915"),
        ["harp-nordic/det_MEPS_prod_S10m.csv"] = (Forecasts, Named, 15_572, "MEPS_prod x 1014 2019-02-17T00:00+0 = 4.994"),
        ["harp-nordic/det_MEPS_prod_T2m.csv"] = (Forecasts, Named, 15_572, "MEPS_prod x 1001 2019-02-17T00:00+0 = 268.1937"),
        ["harp-nordic/ens_MEPS_prod_Pcp.csv"] = (Forecasts, Named, 3_664, "MEPS_prod x 1001 2019-02-17T00:00+3 Member1 = 0.6053015"),
        ["harp-nordic/ens_MEPS_prod_S10m.csv"] = (Forecasts, Named, 4_580, "MEPS_prod x 1001 2019-02-17T00:00+0 Member9 = 3.6601"),
        ["harp-nordic/ens_MEPS_prod_T2m.csv"] = (Forecasts, Named, 4_580, "MEPS_prod x 1010 2019-02-17T00:00+0 Member2 = 274.023"),
        ["harp-nordic/observations.csv"] = (Observations, Plain, 16_119, "PE3 1010 2019-02-17T00:00 = 0.6"),
        ["harp-nordic/stations.csv"] = (Stations, Plain, 187, "1001 70.939 -8.669 9"),
        ["uwme/srft.csv"] = (null, Collected.Set("variable=x", "lead=48") with { Columns = new Dictionary<string, string> { ["time"] = "date" } },
            36_826, "ETA x KCQV 2003-12-30T00:00+48 = 265.645"),
        ["verif-temperature/raw.txt"] = (null, Plain, 1_525, "raw T 415 2012-01-01T00:00+0 = -6.83 degC"),
        ["verif-temperature/kf.txt"] = (null, Plain, 1_525, "kf T 415 2012-01-01T00:00+0 Probability11 = 1 degC"),
        ["met-ascii-obs/sample_ascii_obs.txt"] = (Observations, Plain, 2_140, "TMP_P837 72365 2007-03-31T12:00 = 273.05 K"),
        ["met-ascii-obs/sample_ascii_obs_varname.txt"] = (Observations, Plain, 2_140, "DPT_P837 72365 2007-03-31T12:00 = 271.85"),
        ["met-precip-grids/ensemble-vs-stage4/precip24_2010010112.ascii"] =
            (Observations, Plain, 1_836, "APCP_A24 3CLO3 2010-01-01T12:00 = 22.61 mm"),
        ["met-stat/ensemble_stat_CMD_LINE_20120410_120000V.stat"] = (null, Plain, 1_921, "APCP_24/A24/ADPSFC AGDO3 2012-04-10T12:00 = 0"),
        ["met-stat/ensemble_stat_MASK_SID_20120410_120000V.stat"] =
            (null, Plain, 138, "WRF/SID_MESOWEST_OR/UW_MEAN/1 APCP_24/A24/ADPSFC ALFO3 2012-04-09T12:00+24 Member4 = 0.06"),
        [Stat + "DUP_NONE_120000L_20120409_120000V.stat"] = (null, Plain, 9, "TMP/Z2/ADPSFC 001 2012-04-09T12:00 = 293"),
        [Stat + "DUP_SINGLE_120000L_20120409_120000V.stat"] = (null, Plain, 2, "TMP/Z2/ADPSFC 001 2012-04-09T12:00 = 293"),
        [Stat + "DUP_UNIQUE_120000L_20120409_120000V.stat"] = (null, Plain, 7, "WRF/FULL/UW_MEAN/1 TMP/Z2/ADPSFC 002 2012-04-09T00:00+12 = 272.7164"),
        [Stat + "GRIB1_NAM_GDAS_MASK_SID_120000L_20120409_120000V.stat"] =
            (null, Plain, 243, "WRF/SID_CO/UW_MEAN/1 UGRD/Z10/ADPSFC KCCU 2012-04-09T00:00+12 = 2.68742"),
        [Stat + "NCPINT_NDAS_240000L_20080808_120000V.stat"] = (null, Plain, 4_330, "T2/0;*;*/ADPSFC/TMP/Z2 KE38 2008-08-08T12:00 = 288.25"),
        [Dwd + "Metadaten_Geographie_00020.txt"] = (Stations, Latin, 6, "20 48.922 9.9129 432 Abtsgmünd-Untergröningen"),
        [Dwd + "Metadaten_Geographie_00320.txt"] = (Stations, Plain, 7, "320 49.9667 11.5197 350 Heinersreuth-Vollhof"),
        [Dwd + "Metadaten_Geographie_04911.txt"] = (Stations, Plain, 6, "4911 48.8275 12.5597 350.5 Straubing"),
        [Dwd + "observations_current.csv"] = (Observations, Collected.Set("station=01049"), 25, "Temperatur (2m) 01049 2020-04-06T08:00 = -3.1 degC"),
        [Dwd + "produkt_ff_stunde_20180915_20200317_04911.txt"] = (Observations, Plain, 10, "D 4911 2019-04-20T21:00 = 90"),
        [Dwd + "produkt_rr_stunde_20180914_20200316_00020.txt"] = (Observations, Plain, 10, "R1 20 2020-02-10T22:00 = 5.1"),
        [Dwd + "produkt_tu_stunde_20180915_20200317_00320.txt"] = (Observations, Plain, 10, "TT_TU 320 2018-09-15T04:00 = 12.9"),
        ["station-obs/iem-asos/measures.txt"] = (Observations, Plain, 414, "dwpf VOHY 2014-03-01T03:40 = 62.6"),
        ["station-obs/iem-asos/measures2.txt"] = (Observations, Plain, 414, "VOHY 17.4531 78.4676 545"),
    };

    private static readonly Dictionary<string, (InputKind? Kind, string Reason)> Refused = new()
    {
        ["icp/obs0601.csv"] = (Observations, "a bare matrix"),
        ["icp/wrf4ncar0531.csv"] = (Forecasts, "a bare matrix"),
        ["station-obs/iem-asos/measures-routine.txt"] = (Observations, "No further column holds numbers"),
        [Stat + "GRIB1_NAM_TRMM_120000L_20120409_120000V.stat"] = (null, "no pairs here"),
        [Stat + "GRIB2_SREF_TRMM_150000L_20120409_120000V.stat"] = (null, "no pairs here"),
        [Stat + "GRIB2_SREF_TRMM_prob_150000L_20120409_120000V.stat"] = (null, "no pairs here"),
        [Stat + "NCMET_NAM_HMTGAGE_360000L_20120410_120000V.stat"] = (null, "no pairs here"),
        [Stat + "NCPINT_TRMM_240000L_20080808_120000V.stat"] = (null, "no pairs here"),
    };

    public static TheoryData<string> ReadableFiles => [.. Readable.Keys];

    public static TheoryData<string> RefusedFiles => [.. Refused.Keys];

    [SharedFact]
    public void Every_file_has_a_case()
    {
        var root = Shared.PathOf("data");
        var files = Directory.EnumerateFiles(root, "*", SearchOption.AllDirectories)
            .Where(path => Path.GetFileName(path) != "README.md" && !IsGribOrNetCdf(File.ReadAllBytes(path)))
            .Select(path => Path.GetRelativePath(root, path).Replace('\\', '/'));
        Assert.Equal(Readable.Keys.Concat(Refused.Keys).Order(), files.Order());

        static bool IsGribOrNetCdf(byte[] bytes) => bytes is [0x43, 0x44, 0x46, < 6, ..] or [0x89, 0x48, 0x44, 0x46, ..]
            || (bytes.Contains((byte)0) && bytes.AsSpan().IndexOf("GRIB"u8) >= 0);
    }

    [SharedTheory]
    [MemberData(nameof(ReadableFiles))]
    public void A_file_gives_its_rows_and_values(string file)
    {
        var (kind, options, rows, spot) = Readable[file];
        var read = Collected.Read(File.ReadAllBytes(Shared.PathOf("data", file)), kind, options, file);
        Assert.True(read.Result.Rejected == 0, string.Join('\n', read.Messages.Take(3)));
        Assert.Equal(rows, read.Result.Accepted + read.Result.Skipped);
        Assert.Contains(spot, read.Values.Concat(read.Stations.Select(at => $"{at.Station} {at.Lat} {at.Lon} {at.Elevation} {at.Name}".Trim())));
        Assert.DoesNotContain(read.Values, value => value.EndsWith("= -999", StringComparison.Ordinal));
    }

    [SharedTheory]
    [MemberData(nameof(RefusedFiles))]
    public void A_file_with_nothing_to_verify_says_why(string file) => Assert.Contains(
        Refused[file].Reason,
        Assert.Throws<InputException>(() => Collected.Read(File.ReadAllBytes(Shared.PathOf("data", file)), Refused[file].Kind)).Message,
        StringComparison.Ordinal);
}
