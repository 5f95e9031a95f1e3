using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamVerify.Contracts;
using StreamVerify.Engine;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Configuration;
using StreamVerify.Storage.Backups;

namespace StreamVerify.Cluster.Tests;

/// <summary>A hundred days of forecasts of 3 against reports of 1, of which retention keeps twenty.</summary>
public sealed class RetentionTests : IDisposable
{
    private const int Days = 100;
    private static readonly string[] Kept = ["by=lead&threshold=ge2", "by=station&score=me,rmse", "by=day&score=me&ci=0.9", "by=month&score=me"];
    private readonly TemporaryFolder folder = new();
    private readonly DateTime today = DateTime.UtcNow.Date;

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Dropped_values_stay_in_the_scores_and_nothing_is_answered_or_accepted_in_part()
    {
        string[] before;
        await using (var node = await StartAsync(null))
        {
            await node.PostAsync(
                "forecasts",
                Each(ago =>
                    new { model = "m", variable = "v", station = $"s{ago % 3}", issued = Ago(ago + 40), lead = 40 * 24, value = 3 }));
            await node.PostAsync("observations", Each(ago => Report(ago, 1)));
            before = await Task.WhenAll(Kept.Select(node.ScoresAsync));
        }

        await using (var node = await StartAsync(20))
        {
            var refusal = await Tool.PollAsync(() => node.GetAsync($"/v1/pairs?from={Ago(25)}&station=s0,s1,s2"), reply => reply.Status != 200);
            Assert.Contains("retention has dropped", refusal.Body, StringComparison.Ordinal);
            Assert.Equal(before, await Task.WhenAll(Kept.Select(node.ScoresAsync)));
            foreach (var query in new[] { "threshold=ge7", "by=station,day", "by=hour", $"reference=persistence&from={Ago(18)}" })
            {
                var (status, body) = await node.GetAsync($"/v1/scores?{query}");
                Assert.True(status == 400 && body.Contains("retention has dropped", StringComparison.Ordinal), $"{query}: {body}");
            }

            Assert.Equal((2, 10), await ErrorAsync(node, $"by=hour&from={Ago(10)}"));
            await node.PostAsync("observations", JsonSerializer.Serialize(Report(5, 101)));
            Assert.Equal((1, Days), await ErrorAsync(node, "by=none"));
        }

        // A new range puts the corrected report out, and with a new threshold has the summaries made again.
        await using (var node = await StartAsync(null, new VariableSettings { Thresholds = [new(ThresholdComparison.AtLeast, 7)], Range = [0, 50] }))
        {
            Assert.Equal((2, Days - 1), await ErrorAsync(node, "by=none"));
            Assert.Equal((2, 33), await ErrorAsync(node, "by=none&station=s0"));
            Assert.Equal((2, 50), await ErrorAsync(node, $"by=none&to={Ago(50)}"));
            Assert.Equal(1, (int)(await node.PostAsync("observations", JsonSerializer.Serialize(Report(30, 9))))["rejected"]);
            await SendPastTheEdgeAsync(node, Report(30, 9));
            Assert.Equal((2, Days - 1), await ErrorAsync(node, "by=none"));
            var ledger = JsonNode.Parse((await node.GetAsync("/v1/status")).Body)["ledger"];
            Assert.Equal(
                (Days, Days - 1, 1, 1),
                ((int)ledger["forecasts"]["stored"], (int)ledger["forecasts"]["paired"], (int)ledger["refused"]["why"]["too_old"], (int)ledger["observations"]["too_old"]));

            using var snapshot = node.Host.Node.Store.OpenSnapshot();
            await Backup.WriteAsync(snapshot, Path.Combine(folder.Path, "backup"));
            var pages = snapshot.ListRecordKeys(0).Count(key => key >> 58 == 2);
            Assert.InRange(pages, 22 + 54 - 2, 22 + 54);
        }

        await BackupTests.AssertRefusedAsync(
            "cannot be divided", () => BackupTests.RestoreAsync(Path.Combine(folder.Path, "backup"), Path.Combine(folder.Path, "other"), TileLayout.Default));
    }

    private static string Each(Func<int, object> record) => JsonSerializer.Serialize(Enumerable.Range(1, Days).Select(record));

    private static async Task<(double Error, int Pairs)> ErrorAsync(LocalNode node, string query)
    {
        var row = Assert.Single(JsonNode.Parse(await node.Http.GetStringAsync($"/v1/scores?score=me&{query}"))["rows"].AsArray());
        return ((double)row["value"], (int)row["n"]);
    }

    /// <summary>As a batch would arrive that was accepted before its day closed.</summary>
    private static Task SendPastTheEdgeAsync(LocalNode node, object report)
    {
        var intake = new Intake(new VariableRegistry(node.Host.Node.Options.Rules, null), node.Host.Node.Tiles.Layout);
        intake.Begin(new Origin(long.MaxValue / 4, 0, 0));
        Assert.Empty(new RecordDecoder().Decode(JsonSerializer.SerializeToUtf8Bytes(report), RecordKind.Observation, intake).Rejections);
        return node.Host.Node.Ingest.FlushAsync(intake, default);
    }

    private string Ago(int days) => today.AddDays(-days).ToString("s", CultureInfo.InvariantCulture) + "Z";

    private object Report(int ago, double value) => new { variable = "v", station = $"s{ago % 3}", time = Ago(ago), value };

    private Task<LocalNode> StartAsync(int? retentionDays, VariableSettings variable = null) => LocalNode.StartAsync(new ServerSettings
    {
        Data = Path.Combine(folder.Path, "data"),
        Tiles = new() { StationGroups = 1, LeadEdges = [] },
        Retention = retentionDays is { } days ? TimeSpan.FromDays(days) : null,
        Variables = new() { ["v"] = variable ?? new VariableSettings { Thresholds = [new(ThresholdComparison.AtLeast, 2)] } },
    });
}
