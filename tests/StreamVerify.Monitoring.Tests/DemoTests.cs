using System.Diagnostics;
using StreamVerify.Cli.Demo;
using Xunit.Abstractions;

namespace StreamVerify.Monitoring.Tests;

[Collection("processes")]
public sealed class DemoTests(ITestOutputHelper output)
{
    [Fact]
    public async Task The_demos_four_planted_faults_fire_with_hardly_any_other_alert()
    {
        var weather = new SyntheticWeather(0, 0);
        string[] planted =
        [
            $"station_bias {weather.DriftingThermometer}", $"flags {weather.StuckGauge}", $"model_bias {weather.UpgradedModel}", $"late {weather.LateModel}",
        ];
        var clock = Stopwatch.StartNew();
        await using var demo = await ServerProcess.StartAsync("demo");
        var alerts = await Tool.PollAsync(
            async () => (await demo.RowsAsync("/v1/alerts?state=all"))
                .Select(alert => $"{alert["kind"]} {alert["station"] ?? alert["model"]}").ToList(),
            found => planted.All(found.Contains),
            seconds: 240);
        output.WriteLine($"After {clock.Elapsed.TotalSeconds:F0} s: {string.Join(", ", alerts)}");

        Assert.Empty(planted.Except(alerts));
        Assert.InRange(alerts.Count, 4, 6);

        // The machine may be busy, so the minute is counted on the demo's own clock, which starts once its history is in.
        var newest = (await demo.RowsAsync("/v1/feeds")).Max(feed => (DateTime)feed["newest"]);
        Assert.InRange((newest - DateTime.UtcNow).TotalHours / 6 * DemoFeed.Pace.TotalSeconds, -15, 45);
    }
}
