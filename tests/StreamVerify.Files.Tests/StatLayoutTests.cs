namespace StreamVerify.Files.Tests;

/// <summary>Synthetic lines in the layouts of MET's user guides.</summary>
public class StatLayoutTests
{
    private const string Header = "VERSION MODEL DESC FCST_LEAD FCST_VALID_BEG FCST_VALID_END OBS_LEAD OBS_VALID_BEG OBS_VALID_END "
        + "FCST_VAR FCST_UNITS FCST_LEV OBS_VAR OBS_UNITS OBS_LEV OBTYPE VX_MASK INTERP_MTHD INTERP_PNTS "
        + "FCST_THRESH OBS_THRESH COV_THRESH ALPHA LINE_TYPE\n";

    private const string Start = " GFS NA 1200000 20260106_120000 20260106_120000 000000 20260106_115300 20260106_115300 "
        + "TMP K Z2 TMP K Z2 ADPSFC FULL BILIN 4 NA NA NA NA ";

    [Theory]
    [InlineData("V11.1.0", "270 2 0.7")]
    [InlineData("V12.0.0", "270 2 0.7 269 3")]
    [InlineData("V13.0.0", "NA NA NA NA NA")]
    public void Pairs_are_read_whatever_climatology_follows_them(string version, string climatology)
    {
        var read = Collected.Read($"{Header}{version}{Start}MPR 1 1 01492 59.94 10.72 1002 94 272.5 271.4 NA {climatology}\n", null);
        Assert.Empty(read.Messages);
        Assert.Equal(
            ["GFS/FULL/BILIN/4 TMP/Z2/ADPSFC 01492 2026-01-01T12:00+120 = 272.5 K", "TMP/Z2/ADPSFC 01492 2026-01-06T12:00 = 271.4 K"],
            read.Values);
        var station = Assert.Single(read.Stations);
        Assert.Equal<double?>([59.94, 10.72, 94], [station.Lat, station.Lon, station.Elevation]);
    }
}
