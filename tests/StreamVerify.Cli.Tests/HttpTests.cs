using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;

namespace StreamVerify.Cli.Tests;

public sealed class RunningServer : IAsyncLifetime
{
    public TemporaryFolder Folder { get; } = new();

    public ServerProcess Server { get; private set; }

    public async Task InitializeAsync() =>
        Server = await ServerProcess.StartAsync("serve", "--data", Folder.Path, "--config", Folder.Write("c.yaml", "max_body_megabytes: 1"));

    public async Task DisposeAsync()
    {
        await Server.DisposeAsync();
        Folder.Dispose();
    }
}

public class HttpTests(RunningServer running) : IClassFixture<RunningServer>
{
    private readonly ServerProcess server = running.Server;

    [Fact]
    public async Task A_reply_of_200_means_visible_and_names_each_refusal()
    {
        await server.PostAsync("/v1/forecasts", "model,station,variable,issued,lead,value\nm,s,a,2026-01-01,6,3\n", "text/csv");
        var reply = await JsonAsync(server.PostAsync("/v1/observations", """
            {"station":"s","variable":"a","time":"2026-01-01T06:00:00Z","value":1,"sensor":"new"}
            {"station":"s","variable":"a","time":"2026-02-30T06:00:00Z","value":1}
            {"station":"s","variable":"a","time":"2026-01-01T07:00:00Z","value":"NaN"}
            """, "application/x-ndjson"), HttpStatusCode.OK);
        Assert.Equal((1, 2, 1), ((int)reply["accepted"]!, (int)reply["rejected"]!, (int)reply["unknown_fields"]!["sensor"]!));
        Assert.Equal(["2 bad_time", "3 non_finite"], reply["reasons"]!.AsArray().Select(reason => $"{reason!["line"]} {reason["code"]}"));
        Assert.Equal(
            """{"rows":[{"model":"m","variable":"a","lead":6,"threshold":null,"score":"me","value":2,"lower":null,"upper":null,"n":1,"note":null}]}""",
            (await server.GetJsonAsync("/v1/scores?variable=a&score=me")).ToJsonString());
    }

    [Fact]
    public async Task A_table_too_long_for_one_piece_arrives_whole()
    {
        var stations = Enumerable.Range(1000, 4000).ToArray();
        string Lines(Func<int, string> line) => string.Concat(stations.Select(station => line(station) + "\n"));
        await server.PostAsync("/v1/forecasts", "model,station,variable,issued,lead,value\n" + Lines(i => $"m,ø{i},long,0,0,{i}"), "text/csv");
        await server.PostAsync("/v1/observations", "station,variable,time,value\n" + Lines(i => $"ø{i},long,0,0"), "text/csv");
        const string Query = "/v1/scores?variable=long&score=me&by=station";
        Assert.Equal(
            "model,variable,station,threshold,score,value,lower,upper,n,note\n" + Lines(i => $"m,long,ø{i},,me,{i},,,1,"),
            await server.Http.GetStringAsync(Query + "&format=csv"));
        Assert.Equal(stations, (await server.GetJsonAsync(Query))["rows"]!.AsArray().Select(row => (int)row!["value"]!));
    }

    [Fact]
    public async Task The_later_request_wins()
    {
        await server.PostAsync("/v1/forecasts", """{"model":"m","station":"s","variable":"b","issued":0,"lead":0,"value":0}""");
        for (var value = 20; value > 0; value--)
        {
            await server.PostAsync("/v1/observations", $$"""{"station":"s","variable":"b","time":0,"value":{{value}}}""");
            Assert.Equal(-value, (int)(await server.GetJsonAsync("/v1/scores?variable=b&score=me"))["rows"]![0]!["value"]!);
        }
    }

    [Theory]
    [InlineData("/v1/scores?score=rsme", HttpStatusCode.BadRequest, "Did you mean 'rmse'?")]
    [InlineData("/v1/scores?format=xml", HttpStatusCode.BadRequest, "json, csv or table")]
    [InlineData("/v1/diagrams/rock", HttpStatusCode.BadRequest, "Did you mean 'roc'?")]
    [InlineData("/v1/score", HttpStatusCode.NotFound, "Did you mean 'GET /v1/scores'?")]
    [InlineData("/v1/forecasts", HttpStatusCode.MethodNotAllowed, "Did you mean 'POST /v1/forecasts'?")]
    public async Task Errors_are_problem_details(string path, HttpStatusCode status, string cure)
    {
        var asking = server.Http.GetAsync(path);
        Assert.Contains(cure, (string)(await JsonAsync(asking, status))["detail"]!);
        Assert.Equal("application/problem+json", (await asking).Content.Headers.ContentType!.MediaType);
    }

    [Fact]
    public async Task A_body_with_nothing_good_is_a_400_with_the_counts()
    {
        var reply = await JsonAsync(server.PostAsync("/v1/forecasts", """{"model":"m","station":"s","variable":"c","issued":0,"leads":[1,2],"values":[1]}"""), HttpStatusCode.BadRequest);
        Assert.Equal((0, 1, "wrong_length"), ((int)reply["accepted"]!, (int)reply["rejected"]!, (string)reply["reasons"]![0]!["code"]!));
    }

    [Theory]
    [InlineData(10, HttpStatusCode.OK)]
    [InlineData(2_000_000, HttpStatusCode.RequestEntityTooLarge)]
    public async Task The_size_limit_applies_after_decompression(int padding, HttpStatusCode status)
    {
        var packed = new MemoryStream();
        await using (var gzip = new StreamWriter(new GZipStream(packed, CompressionLevel.Fastest)))
        {
            await gzip.WriteAsync("""{"station":"s","variable":"d","time":0,"value":1}""" + new string(' ', padding));
        }

        using var body = new ByteArrayContent(packed.ToArray()) { Headers = { { "Content-Encoding", "gzip" } } };
        Assert.Equal(status, (await server.Http.PostAsync("/v1/observations", body)).StatusCode);
    }

    [Fact]
    public async Task An_empty_answer_says_why_in_every_format()
    {
        await server.PostAsync("/v1/forecasts", """{"model":"m","station":"s","variable":"snø","issued":0,"lead":0,"value":0}""");
        const string Why = "there are no observations of 'snø'";
        Assert.Contains(Why, (string)(await server.GetJsonAsync("/v1/scores?variable=snø"))["notes"]![0]!);
        var result = await Tool.RunAsync("pairs", "--url", server.Url, "--variable", "snø");
        Assert.Equal("model,station,variable,issued,lead,forecast,observation\n", result.Success);
        Assert.Contains(Why, result.Errors);
    }

    [Fact]
    public async Task The_openapi_document_lists_the_routes_and_its_references_resolve()
    {
        var document = await server.GetJsonAsync("/openapi/v1.json");
        Assert.Empty("/v1/observations /v1/forecasts /v1/stations /v1/scores /v1/diagrams/{kind} /v1/pairs /v1/catalog /v1/status /healthz /readyz".Split(' ')
            .Except(document["paths"]!.AsObject().Select(path => path.Key)));
        var references = System.Text.RegularExpressions.Regex.Matches(document.ToJsonString(), "\"\\$ref\":\"#/([^\"]+)\"")
            .Select(match => match.Groups[1].Value)
            .ToList();
        Assert.NotEmpty(references);
        Assert.All(references, path => Assert.NotNull(path.Split('/').Aggregate(document, (node, key) => node[key]!)));
    }

    [Fact]
    public async Task A_second_process_is_refused_the_folder_and_the_port()
    {
        using var other = new TemporaryFolder();
        Assert.Contains("in use by another", (await Tool.RunAsync("serve", "--data", running.Folder.Path, "--urls", "http://127.0.0.1:0")).Errors);
        var clash = await Tool.RunAsync("serve", "--data", other.Path, "--urls", server.Url);
        Assert.Equal(1, clash.ExitCode);
        Assert.StartsWith("streamverify: Cannot listen", clash.Errors.TrimEnd().Split('\n')[^1]);
    }

    private static async Task<JsonNode> JsonAsync(Task<HttpResponseMessage> asking, HttpStatusCode status)
    {
        var reply = await asking;
        Assert.Equal(status, reply.StatusCode);
        return JsonNode.Parse(await reply.Content.ReadAsStringAsync())!;
    }
}
