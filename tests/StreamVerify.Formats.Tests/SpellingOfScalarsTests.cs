using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tests;

public class SpellingOfScalarsTests
{
    [Theory]
    [InlineData("2026-01-05T06:00:00Z")]
    [InlineData(" 2026-01-05 06:00 ")]
    [InlineData("2026-01-05T06")]
    [InlineData("2026-01-05 06:00:00 UTC")]
    [InlineData("2026-01-05T05:59:59.9999999999Z")]
    [InlineData("2026-01-05T11:30+05:30")]
    [InlineData("2026-01-04T24:00:00-06")]
    [InlineData("20260105T070000+0100")]
    [InlineData("1767592800")]
    [InlineData("1.7675928e9")]
    public void One_instant_has_many_spellings(string text)
    {
        Assert.True(Times.TryParse(text, out var time, out var reason), reason);
        Assert.Equal((1_767_592_800, "2026-01-05T06:00:00Z"), (time, Times.Format(time)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("03/04/2026")]
    [InlineData("2026-02-29")]
    [InlineData("2026-01-05T25:00")]
    [InlineData("2026-01-05T06:60")]
    [InlineData("2026-01-05T06:30.5")]
    [InlineData("2026-01-05T06:00 CET")]
    [InlineData("2026-01-05T")]
    [InlineData("0001-01-01T00:00:00Z")]
    [InlineData("2200-01-01")]
    [InlineData("1767592800000")]
    [InlineData("NaN")]
    public void An_impossible_or_ambiguous_time_is_refused(string text) => Assert.False(Times.TryParse(text, out _, out _));

    [Fact]
    public void Times_agree_with_the_framework()
    {
        var random = new Random(1);
        for (var i = 0; i < 5000; i++)
        {
            var expected = random.NextInt64(RecordLimits.EarliestTime, RecordLimits.LatestTime);
            var local = DateTimeOffset.FromUnixTimeSeconds(expected).ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 57)));
            Assert.True(Times.TryParse(local.ToString("o", CultureInfo.InvariantCulture), out var time, out _));
            Assert.Equal(expected, time);
        }
    }

    [Theory]
    [InlineData("6", 21_600)]
    [InlineData("0.3333333", 1200)]
    [InlineData("90m", 5400)]
    [InlineData("2d", 172_800)]
    [InlineData("1h 30 min", 5400)]
    [InlineData("PT15M", 900)]
    [InlineData("P1DT1.5H", 91_800)]
    [InlineData("P1W", 604_800)]
    [InlineData("P1M", null)]
    [InlineData("P", null)]
    [InlineData("", null)]
    [InlineData("-1h", null)]
    [InlineData("1h30", null)]
    [InlineData("1h1h", null)]
    [InlineData("3 months", null)]
    [InlineData("11y", null)]
    public void A_lead_is_read_to_the_nearest_second(string text, int? expected) =>
        Assert.Equal(expected, Leads.TryParse(text, out var seconds, out _) ? seconds : null);

    // NIST Special Publication 811, appendix B.
    [Theory]
    [InlineData(273.15, "K", "°C", 0)]
    [InlineData(212, "degrees_F", "celsius", 100)]
    [InlineData(32, "F", "kelvin", 273.15)]
    [InlineData(-40, "C", "degF", -40)]
    [InlineData(10, "m s**-1", "km/h", 36)]
    [InlineData(1, "knots", "km h-1", 1.852)]
    [InlineData(1, "mph", "m s⁻¹", 0.44704)]
    [InlineData(101_325, "Pa", "mb", 1013.25)]
    [InlineData(1, "in", "kg m-2", 25.4)]
    [InlineData(1, "kg m**-2 s**-1", "mm/h", 3600)]
    [InlineData(4, "okta", "%", 50)]
    [InlineData(3, "furlong", "furlong", 3)]
    public void A_conversion_gives_the_defined_value_exactly(double value, string from, string to, double expected)
    {
        Assert.True(Units.TryConvert(from, to, out var conversion));
        Assert.Equal(expected, conversion.Apply(value));
    }

    [Fact]
    public void A_difference_has_no_zero_point_and_quantities_do_not_mix()
    {
        Assert.True(Units.TryConvert("K", "degF", out var conversion));
        Assert.Equal(9, conversion.ApplyToDifference(5));
        Assert.False(Units.TryConvert("K", "mm", out _));
        Assert.False(Units.TryConvert("furlong", "m", out _));
        Assert.Equal(["degC", "m/s", "mm", "Furlong"], new[] { "°C", "m s-1", "kg m^-2", "Furlong" }.Select(Units.Canonical));
    }
}
