using System.Text.Json;

namespace StreamVerify.Cli.Tests;

public class CrashTests
{
    private const int Stations = 400;
    private const int Leads = 40;

    private static readonly string[] Names = [.. Enumerable.Range(0, Stations).Select(i => $"s{i}")];

    /// <summary>Run r has the error r at every station and lead, so a mean and its n show exactly which runs were counted, and how often.</summary>
    [Fact]
    public async Task Sigkill_during_ingest_loses_nothing_acknowledged_and_counts_nothing_twice()
    {
        using var folder = new TemporaryFolder();

        // A small cache and one group of stations put checkpoints and evictions in the way of the kills.
        string[] serve = ["serve", "--data", folder.Path, "--config", folder.Write("small.yaml", "cache_megabytes: 2\ntiles: {station_groups: 1}")];
        var acknowledged = 0;
        foreach (var target in new[] { 7, 19, 34 })
        {
            await using var server = await ServerProcess.StartAsync(serve);
            await AssertHoldsAsync(server, acknowledged);
            var sending = Task.Run(async () =>
            {
                for (var run = Math.Max(0, acknowledged - 2); ; run++)
                {
                    await SendAsync(server, run);
                    acknowledged = Math.Max(acknowledged, run + 1);
                }
            });
            await Tool.PollAsync(() => Task.FromResult(acknowledged), count => count >= target || sending.IsCompleted);
            await server.EndAsync(Signal.Kill);
            await Assert.ThrowsAsync<HttpRequestException>(() => sending);
            Assert.True(acknowledged >= target);
        }

        await using var last = await ServerProcess.StartAsync(serve);
        await AssertHoldsAsync(last, acknowledged);
        await SendAsync(last, acknowledged);
        var total = (await last.GetJsonAsync("/v1/scores?by=none&score=me"))["rows"]![0]!;
        Assert.Equal(((acknowledged + 1L) * Stations * Leads, acknowledged / 2.0), ((long)total["n"]!, (double)total["value"]!));
    }

    private static async Task AssertHoldsAsync(ServerProcess server, int runs)
    {
        var rows = (await server.GetJsonAsync("/v1/scores?by=issued&score=me"))["rows"]!.AsArray().Take(runs);
        Assert.Equal(Enumerable.Range(0, runs).Select(run => ((double)run, Stations * Leads)), rows.Select(row => ((double)row!["value"]!, (int)row["n"]!)));
    }

    private static async Task SendAsync(ServerProcess server, int run)
    {
        var leads = Enumerable.Range(1, Leads).Select(step => step * 6).ToArray();
        var issued = run * 12 * 3600;
        var reports = leads.Select(lead => new { variable = "x", stations = Names, time = issued + lead * 3600, values = new int[Stations] });
        var forecast = new { model = "m", variable = "x", stations = Names, issued, leads, values = Names.Select(_ => Enumerable.Repeat(run, Leads)) };
        (await server.PostAsync("/v1/observations", JsonSerializer.Serialize(reports))).EnsureSuccessStatusCode();
        (await server.PostAsync("/v1/forecasts", JsonSerializer.Serialize(forecast))).EnsureSuccessStatusCode();
    }
}
