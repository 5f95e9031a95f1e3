using System.Globalization;

namespace StreamVerify.Cli.Tests;

/// <summary>One of the real cases with known answers, and the query that asks for all of them.</summary>
internal sealed class SharedCase(string name)
{
    public static readonly string[] Names = ["innsbruck", "nordic", "tampere"];

    private readonly string[][] expected = [.. File.ReadLines(Shared.PathOf("cases", name, "expected.csv")).Skip(1).Select(line => line.Split(','))];

    public string Forecasts => Shared.PathOf("cases", name, "forecasts.csv");

    public string Observations => Shared.PathOf("cases", name, "observations.csv");

    public string[] Files => ["--forecasts", Forecasts, "--observations", Observations];

    public string[] Query => ["--variable", Column(1), "--threshold", Column(3), "--score", Column(4), "--format", "csv"];

    public string Path => "/v1/scores?" + string.Join('&', Query.Chunk(2).Select(flag => $"{flag[0][2..]}={Uri.EscapeDataString(flag[1])}"));

    public void AssertReproducedBy(string csv)
    {
        var rows = csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(',')).ToDictionary(row => string.Join(',', row[..5]));
        Assert.NotEmpty(expected);
        Assert.All(expected, want =>
        {
            var got = rows[string.Join(',', want[..5])];
            Assert.Equal((want[6], want[5] == ""), (got[8], got[5] == ""));
            if (want[5] != "")
            {
                var value = double.Parse(want[5], CultureInfo.InvariantCulture);
                Assert.Equal(value, double.Parse(got[5], CultureInfo.InvariantCulture), 1e-5 * Math.Max(1, Math.Abs(value)));
            }
        });
    }

    private string Column(int index) => string.Join(',', expected.Select(row => row[index]).Where(cell => cell != "").Distinct());
}
