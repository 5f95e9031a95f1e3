using System.IO.Compression;
using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Formats;

namespace StreamVerify.Files.Tests;

public class SavedTableTests
{
    private const string Own = "station,variable,time,value\n";

    [Theory]
    [InlineData("station;variable;time;value\r\nA;t;25.01.2026 06:00;1234,5\r\n")]
    [InlineData("sep=;\nStation ID;Parameter;Valid time;Value\nA;t;2026/01/25 6:00;1.234,5")]
    [InlineData("Report by station and date\n\nSID\tvalid\tt\n\nA\t1/25/2026 6:00 AM\t1,234.5\nA\t1/26/2026 6:00 AM\tM\n")]
    [InlineData("# a comment\nstation  date  hour  t\nA  20260125  6  1234.5\nA  20260125  7  -999\n")]
    [InlineData("station|year|month|day|hour|t\rA|2026|1|25|6|1234.5\r")]
    [InlineData("station,date,time,t\nA,25 Jan 2026,06:00,1234.5,\n")]
    [InlineData("station,datetime,t\nA,2026012506,1234.5\nstation,datetime,t\n")]
    [InlineData("sid,valid,t\n,,-\nA,2026-01-25 06:00,1234.5\n")]
    [InlineData(" sid | valid | t\n-----+-------+---\n A | 2026-01-25 06:00 | 1234.5\n")]
    [InlineData("sid\u00A0valid\u00A0t\nA\u00A02026012506\u00A01234.5\n")]
    [InlineData("""{"sid":"A","valid":"2026-01-25T06:00Z","t":1234.5}""")]
    public void However_a_table_is_saved_it_gives_the_same_value(string text)
    {
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.UTF32, new UnicodeEncoding(bigEndian: true, byteOrderMark: false) })
        {
            var read = Collected.Read(
                [.. encoding.Preamble, .. encoding.GetBytes(text)], InputKind.Observations, new ReadOptions { MayUnpack = true });
            Assert.Empty(read.Messages);
            Assert.Equal(["t A 2026-01-25T06:00 = 1234.5"], read.Values);
        }
    }

    [Theory]
    [InlineData("sid,valid,t\nA,03/04/2026,1", "--time-format dmy")]
    [InlineData("sid;valid;t\nA;2026-01-01;1,234", "--decimal")]
    [InlineData("sid,valid,t\nA,46027.25,1", "--time-format excel")]
    [InlineData("sid,valid (CET),t\nA,2026-01-01 06:00,1", "--time-zone")]
    [InlineData("sid,stn,valid,t\nA,B,2026-01-01,1", "--column station=")]
    [InlineData("valid,t\n2026-01-01,1", "--set station=")]
    [InlineData(Own + "A,t,2026010506,1", "--time-format yyyyMMddHH")]
    [InlineData(Own + "A,t,2026-01-01,-999", "--missing=-999")]
    [InlineData("```\nsid,valid,t\nA,2026-01-01,1\n```", "put # before a line that is not data")]
    [InlineData("sid,valid,t\n,2026-01-01,1\nA,2026-01-01,1", "in:2: 'station' is missing")]
    [InlineData(Own + "1001.0,t,2026-01-01,1", "'1001.0' is not '1001'. Save the column as text")]
    [InlineData("sid,valid,t\n1001.0,2026-01-01,1", "'1001.0' is not '1001'. Save the column as text")]
    public void What_is_in_doubt_names_its_flag(string text, string flag)
    {
        var messages = new List<string>();
        var fault = Record.Exception(() => messages.AddRange(Collected.Read(text, InputKind.Observations).Messages));
        Assert.Contains(flag, fault?.Message ?? Assert.Single(messages), StringComparison.Ordinal);
    }

    [Fact]
    public void A_pair_of_labels_among_numbers_is_pointed_out()
    {
        const string Pairs = "model,station,variable,issued,lead,forecast,observation\nm,A,t,0,6,1,2\nm,A,type,0,6,rain,snow\n";
        Assert.Empty(Collected.Read(Pairs, null).Messages);
        var warning = Assert.Single(Collected.Read(Pairs + "m,B,t,0,6,(1.5),(2.25)\n", null).Messages);
        Assert.StartsWith("in: '(2.25)' on line 4 is taken as a label", warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Local_times_become_UTC_unless_they_state_an_offset()
    {
        var options = new ReadOptions { TimeFormat = "dmy", TimeZone = TimeZoneInfo.CreateCustomTimeZone("x", TimeSpan.FromHours(2), "x", "x") };
        Assert.Equal(
            ["t A 2026-04-03T04:00 = 1", "t A 2026-04-03T06:00 = 2"],
            Collected.Read(Own + "A,t,03/04/2026 06:00,1\nA,t,2026-04-03T06:00Z,2", InputKind.Observations, options).Values);
    }

    [Fact]
    public void Gzip_needs_permission_and_must_be_whole()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(Own + "A,t,2026-01-01,1\n"));
        }

        var (bytes, allowed) = (packed.ToArray(), new ReadOptions { MayUnpack = true });
        Assert.Equal(["t A 2026-01-01T00:00 = 1"], Collected.Read(bytes, InputKind.Observations, allowed).Values);
        Assert.Throws<InputException>(() => Collected.Read(bytes, InputKind.Observations));
        Assert.Throws<InputException>(() => Collected.Read(bytes[..^10], InputKind.Observations, allowed));
    }

    [Fact]
    public void Run_totals_in_any_order_become_amounts()
    {
        var (amounts, warnings) = (new Collected(), new List<string>());
        var totals = new RunTotals(6 * 3600, amounts, warnings.Add);
        using var input = new MemoryStream("model,station,variable,issued,lead,value\nm,A,p,0,12,5\nm,A,p,0,6,2\nm,A,p,0,24,9"u8.ToArray());
        InputReader.Read(input, "in", InputKind.Forecasts, new ReadOptions(), totals, row => warnings.Add(row.ToString()));
        totals.Finish();
        Assert.Equal([$"m p A {Times.Format(0)[..16]}+6 = 2", $"m p A {Times.Format(0)[..16]}+12 = 3"], amounts.Values);
        Assert.StartsWith("1 run totals give no amount", Assert.Single(warnings), StringComparison.Ordinal);
    }
}
