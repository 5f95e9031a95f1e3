using StreamVerify.Formats;
using StreamVerify.Formats.Grids;
using static StreamVerify.Grids.Tests.NativeTools;

namespace StreamVerify.Grids.Tests;

public sealed class DamagedFileTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> Files { get; } =
    [
        "grib/cfgrib/regular_ll_sfc.grib", "grib/earthkit/O32_global.grib2", "grib/earthkit/mercator.grib", "netcdf/earthkit/era5_2t_1.nc",
        "netcdf/earthkit/test.nc", "netcdf/thredds/ncss_gfs_netcdf_point.nc", $"{Samples}/BUFR4.tmpl",
    ];

    public void Dispose() => _folder.Dispose();

    [NativeTheory]
    [MemberData(nameof(Files))]
    public void A_cut_file_is_refused(string file)
    {
        var bytes = File.ReadAllBytes(Data(file));
        foreach (var length in new[] { 9, 100, bytes.Length / 2, bytes.Length - 130 })
        {
            Assert.Matches("cut short", Assert.Throws<InputException>(() => Read(bytes[..length])).Message);
        }
    }

    // Neither GRIB nor classic NetCDF has a checksum, so a changed byte may go unnoticed. STREAMVERIFY_FUZZ sets the number of rounds.
    [NativeTheory]
    [MemberData(nameof(Files))]
    public void A_corrupt_file_is_read_or_refused_and_the_next_is_unharmed(string file)
    {
        var (bytes, random, refused) = (File.ReadAllBytes(Data(file)), new Random(6), 0);
        var whole = Read(bytes);
        for (var round = int.TryParse(Environment.GetEnvironmentVariable("STREAMVERIFY_FUZZ"), out var rounds) ? rounds : 25; round > 0; round--)
        {
            var damaged = bytes.ToArray();
            for (var i = 0; i < 3; i++)
            {
                damaged[random.Next(8, Math.Min(bytes.Length, file.EndsWith(".nc", StringComparison.Ordinal) ? 8000 : 220))] = (byte)random.Next(256);
            }

            var problem = Record.Exception(() => Read(damaged));
            Assert.True(problem is null or InputException, problem?.ToString());
            refused += problem is null ? 0 : 1;
        }

        Assert.NotEqual(0, refused);
        Assert.Equal(whole, Read(bytes));
    }

    private List<Reading> Read(byte[] bytes)
    {
        var path = Path.Combine(_folder.Path, "damaged");
        File.WriteAllBytes(path, bytes);
        return Collected.Read([path], Collected.At((50, 5), (18.2, -66.5)), new GridOptions { Method = MatchMethod.Bilinear }, InputKind.Observations).Values;
    }
}
