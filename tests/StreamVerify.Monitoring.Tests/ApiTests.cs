using System.Net;
using System.Text.Json.Nodes;

namespace StreamVerify.Monitoring.Tests;

[Collection("processes")]
public sealed class ApiTests
{
    [Fact]
    public async Task Streams_exclusions_and_silences_work_as_the_manual_says()
    {
        using var folder = new TemporaryFolder();
        await using var server = await ServerProcess.StartAsync(
            "serve", "--data", folder.Path, "--config", folder.Write("c.yaml", "monitoring: {hold: 0s}"));
        await server.SendAsync("/v1/forecasts", $"[{Calls.Run("a")},{Calls.Run("b")}]");
        await using var scores = await server.StreamAsync("by=none&score=me");
        await using var revisions = await server.StreamAsync("scores=false");
        Assert.Empty((await scores.NextAsync("scores"))["rows"].AsArray());
        var revision = (long)(await revisions.NextAsync("revision"))["revision"];

        // The errors are 1 − 4 and 1 − 2.
        await server.SendAsync("/v1/observations", $"[{Calls.Report("a", 6, 4)},{Calls.Report("b", 6, 2)}]");
        await scores.NextAsync("scores", data => MeanError(data) == -2);
        await revisions.NextAsync("revision", data => (long)data["revision"] > revision);

        var exclusion = await server.SendAsync("/v1/exclusions", """{"station":"a","from":"2003-01-01","reason":"<b>fallen</b>"}""");
        await scores.NextAsync("scores", data => MeanError(data) == -1);
        Assert.Equal(["excluded", "usable"], (await server.RowsAsync("/v1/observations")).Select(row => (string)row["state"]));
        (await server.Http.DeleteAsync($"/v1/exclusions/{exclusion["id"]}")).EnsureSuccessStatusCode();
        await scores.NextAsync("scores", data => MeanError(data) == -2);
        Assert.Equal("<b>fallen</b> false",
            Assert.Single((await server.RowsAsync("/v1/exclusions")).Select(row => $"{row["reason"]} {row["active"]}")));

        await server.SendAsync("/v1/observations", Calls.Report("b", 12, 275.2));
        var alert = (await scores.NextAsync("alerts", data => data["rows"].AsArray().Count == 1))["rows"][0];
        Schemas.Check("alerts", alert.ToJsonString());
        Assert.Contains("275.2 is probably in K, and so means 2.05 degC", (string)alert["summary"]);
        Assert.Equal(["range", "unit"], (await server.RowsAsync("/v1/flags?station=b")).Select(row => (string)row["check"]));
        var silence = await server.SendAsync("/v1/silences", $$"""{"alert":"{{alert["id"]}}","duration":"2h","reason":"known"}""");
        await scores.NextAsync("alerts", data => (bool)data["rows"][0]["silenced"]);
        (await server.Http.DeleteAsync($"/v1/silences/{silence["id"]}")).EnsureSuccessStatusCode();
        await scores.NextAsync("alerts", data => !(bool)data["rows"][0]["silenced"]);

        await RefusesBadRequestsAsync(server);
        await revisions.NextAsync("heartbeat");
        Assert.Equal(0, await server.EndAsync(Signal.Terminate));

        // A stream that was cut off rather than ended would throw here.
        while (await scores.MoveNextAsync())
        {
            Assert.NotEqual("scores", scores.Current.EventType);
        }
    }

    private static async Task RefusesBadRequestsAsync(ServerProcess server)
    {
        (string Path, string? Body, string Expected)[] requests =
        [
            ("/v1/stream?by=nowhere", null, "neither a key nor a tag"),
            ("/v1/flags?staton=a", null, "Did you mean 'station'"),
            ("/v1/alerts?state=open", null, "write firing, resolved or all"),
            ("/v1/exclusions", """{"station":"a","varible":"t2m","reason":"x"}""", "Did you mean 'variable'"),
            ("/v1/exclusions", """{"station":"c","reason":"x"}""", "nothing has been sent for 'c'"),
            ("/v1/exclusions", """{"station":"a"}""", "reason: it is needed"),
            ("/v1/exclusions", """{"station":["a"],"reason":"x"}""", "station: give valid text"),
            ("/v1/exclusions", """{"station":"a","from":"2003-01-02","to":"2003-01-01","reason":"x"}""", "must come before"),
            ("/v1/exclusions", "[", "one JSON object"),
            ("/v1/silences", """{"duration":"1h","reason":"x"}""", "Say what to silence"),
            ("/v1/silences", """{"rule":"flag","duration":"1h","reason":"x"}""", "Did you mean 'flags'"),
            ("/v1/silences", """{"station":"a","until":"2003-01-01","reason":"x"}""", "must end in the future"),
        ];
        foreach (var (path, body, expected) in requests)
        {
            using var reply = await (body is null ? server.Http.GetAsync(path) : server.PostAsync(path, body));
            Assert.Equal(HttpStatusCode.BadRequest, reply.StatusCode);
            Assert.Contains(expected, (string)JsonNode.Parse(await reply.Content.ReadAsStringAsync())["detail"]);
        }
    }

    private static double? MeanError(JsonNode data) => (double?)data["rows"].AsArray().FirstOrDefault()?["value"];
}
