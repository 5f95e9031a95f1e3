namespace StreamVerify.Cli.Tests;

public sealed class CommandTests : IDisposable
{
    private const string Forecasts = "model,station,variable,issued,lead,value\nm,s,x,2026-01-01,6,3\nm,s,x,2026-01-01,12,5\n";
    private const string Observations = "station,variable,time,value\ns,x,2026-01-01T06:00Z,1\ns,x,2026-01-01T12:00Z,1\n";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_bad_row_is_named_and_fails_the_run_unless_skipped_and_the_rest_is_scored()
    {
        string[] score = [.. Score(Forecasts + "m,s,x,2026-13-01,6,3\n"), "--by", "none", "--score", "me"];
        var (strict, lenient) = (await Tool.RunAsync(score), await Tool.RunAsync([.. score, "--skip-bad"]));
        Assert.Equal((1, 0), (strict.ExitCode, lenient.ExitCode));
        Assert.Contains("f.csv:4: ", strict.Errors);
        Assert.Equal("model,variable,threshold,score,value,lower,upper,n,note\nm,x,,me,3,,,2,\n", strict.Output);
        Assert.Equal(strict.Output, lenient.Output);
    }

    [Fact]
    public async Task A_later_file_corrects_an_earlier_one_and_dash_is_standard_input()
    {
        var start = Tool.StartInfo([.. Score(Forecasts), "-", "--lead", "6", "--score", "me"]);
        Assert.EndsWith("m,x,6,,me,-7,,,1,\n", (await Tool.RunAsync(start, "station,variable,time,value\ns,x,2026-01-01T06:00Z,10\n")).Success);
    }

    [Fact]
    public async Task Listed_pairs_score_the_same_as_their_sources()
    {
        var pairs = (await Tool.RunAsync(["pairs", .. Score(Forecasts)[1..]])).Success;
        Assert.Equal((await Tool.RunAsync(Score(Forecasts))).Success, (await Tool.RunAsync("score", folder.Write("p.csv", pairs))).Success);
    }

    [Theory]
    [InlineData("scor", 2, "Did you mean 'score'?")]
    [InlineData("score --treshold 1", 2, "Did you mean '--threshold'?")]
    [InlineData("score", 2, "--forecasts and --observations")]
    [InlineData("score absent.csv", 1, "absent.csv: there is no such file")]
    [InlineData("query", 2, "--url")]
    [InlineData("query --url nowhere", 2, "http://127.0.0.1:8080")]
    [InlineData("publish --forecasts f.csv", 2, "--url or --kafka")]
    [InlineData("scores crsp", 2, "Did you mean 'crps'?")]
    public async Task A_wrong_command_has_its_exit_code_and_a_cure_on_standard_error(string command, int code, string cure)
    {
        var result = await Tool.RunAsync(command.Split(' '));
        Assert.Equal((code, ""), (result.ExitCode, result.Output));
        Assert.Contains(cure, result.Errors);
    }

    [Fact]
    public async Task Files_that_never_pair_fail_with_the_reason()
    {
        var result = await Tool.RunAsync(Score(Forecasts.Replace(",s,", ",S,")));
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("no station in common", result.Errors);
    }

    [Fact]
    public async Task A_store_keeps_its_data_across_sigterm_and_refuses_settings_that_would_misread_it()
    {
        var data = Path.Combine(folder.Path, "data");
        await using (var first = await ServerProcess.StartAsync("serve", "--data", data, "--config", folder.Write("k.yaml", "variables: {x: {unit: K}}")))
        {
            _ = (await Tool.RunAsync(["publish", "--url", first.Url, .. Score(Forecasts)[1..]])).Success;
            Assert.Equal(0, await first.EndAsync(Signal.Terminate));
        }

        foreach (var (yaml, cure) in new[]
        {
            ("variables: {x: {unit: degC}}", "stored in K"),
            ("variables: {x: {resolution: 0.1}}", "stored at resolution"),
            ("tiles: {station_groups: 3}", "tile layout"),
        })
        {
            Assert.Contains(cure, (await Tool.RunAsync("serve", "--data", data, "--urls", "http://127.0.0.1:0", "--config", folder.Write("c.yaml", yaml))).Errors);
        }

        await using var second = await ServerProcess.StartAsync("serve", "--data", data);
        Assert.Equal((await Tool.RunAsync(Score(Forecasts))).Success, (await Tool.RunAsync("query", "--url", second.Url)).Success);
    }

    private string[] Score(string forecasts) =>
        ["score", "--forecasts", folder.Write("f.csv", forecasts), "--observations", folder.Write("o.csv", Observations)];
}
