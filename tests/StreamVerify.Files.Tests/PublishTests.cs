using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace StreamVerify.Files.Tests;

/// <summary>One server, on a broker, for all the tests of a class. Each test sends variables of its own.</summary>
public sealed class SharedServer : IAsyncLifetime, IDisposable
{
    private readonly TemporaryFolder store = new();

    public TestBroker Broker { get; } = new(alwaysMock: true);

    public ServerProcess Server { get; private set; }

    public async Task InitializeAsync() => Server = await ServerProcess.StartAsync("serve", "--data", store.Path, "--kafka", Broker.Brokers);

    public async Task DisposeAsync() => await Server.DisposeAsync();

    public void Dispose()
    {
        Broker.Dispose();
        store.Dispose();
    }
}

public sealed class PublishTests(SharedServer shared) : IClassFixture<SharedServer>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Url => shared.Server.Url;

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Pairs_arrive_as_forecasts_and_observations()
    {
        var pairs = folder.Write("pairs.csv", """
            model,station,variable,issued,lead,forecast,observation
            m,A,paired,2026-01-01T00:00Z,6,1,2
            m,A,paired,2025-12-31T18:00Z,12,5,2
            m,B,paired,2026-01-01T00:00Z,6,9,7
            m,B,paired,2025-12-31T18:00Z,12,4,8
            """);
        var sent = await Tool.RunAsync("publish", "--url", Url, pairs);
        Assert.Equal(0, sent.ExitCode);
        Assert.Contains("1 pairs disagree with an earlier one about what was observed, first for paired at B", sent.Errors);
        Assert.Equal([(1, 2), (4, 8), (5, 2), (9, 8)], await PairsAsync("paired", 4));
    }

    [Fact]
    public async Task A_mapped_table_goes_through_Kafka()
    {
        var forecasts = folder.Write("f.txt", "Site;Lauf;lead;XX\nA;25.01.2026 06:00;6;1,5\nB;25.01.2026 06:00;6;-99\n");
        var observations = folder.Write("o.txt", "Site;valid;XX\nA;25.01.2026 12:00;2,25\nB;25.01.2026 12:00;3\n");
        _ = (await Tool.RunAsync(
            "publish", "--kafka", shared.Broker.Brokers, "--forecasts", forecasts, "--observations", observations, "--missing=-99",
            "--column", "station=Site", "--column", "forecasts:issued=Lauf", "--values", "XX=mapped", "--set", "forecasts:model=m")).Success;
        Assert.Equal([(1.5, 2.25)], await PairsAsync("mapped", 1));
    }

    [SharedFact]
    public async Task A_corrupt_GRIB_file_holds_up_no_other_and_is_sent_once_mended()
    {
        var incoming = Directory.CreateDirectory(Path.Combine(folder.Path, "in")).FullName;
        string[] watch =
        [
            "publish", "--url", Url, "--stations", folder.Write("s.csv", "station,lat,lon\nDEN,39.85,-104.66\n"), "--set", "model=wrf",
            "--watch", incoming, "--watch-once", "--watch-settle", "0", "--watch-state", Path.Combine(folder.Path, "sent"),
        ];
        Land("03", Run("03"));
        Land("06", Run("06")[..50_000]);
        var first = await Tool.RunAsync(watch);
        Assert.Equal(1, first.ExitCode);
        Assert.Equal(["03.grib"], Sent(first));
        Assert.Contains("06.grib will be tried again when it changes", first.Errors);

        Land("06", Run("06"));
        var second = await Tool.RunAsync(watch);
        Assert.True(second.ExitCode == 0, second.Errors);
        Assert.Equal(["06.grib"], Sent(second));

        static byte[] Run(string hour) =>
            File.ReadAllBytes(Shared.PathOf("data", "met-precip-grids", "wrf-vs-stage2", $"wrfprs_ruc13_{hour}.subset.grib"));

        static IEnumerable<string> Sent(ToolResult run) => run.Errors.Split('\n')
            .Where(line => line.StartsWith("Sent ", StringComparison.Ordinal) && line.EndsWith(".grib", StringComparison.Ordinal))
            .Select(Path.GetFileName);

        void Land(string hour, byte[] bytes) => File.WriteAllBytes(Path.Combine(incoming, $"{hour}.grib"), bytes);
    }

    /// <summary><c>script</c> gives the terminal. The file is a pipe that stays open until the bar has been drawn.</summary>
    [Fact]
    public async Task A_terminal_gets_a_progress_bar_that_is_erased_at_the_end()
    {
        var screen = Path.Combine(folder.Path, "screen");
        const string Line = "(printf 'station,variable,time,value\\nA,slow,2026-01-01,1\\n'; "
            + "for i in $(seq 600); do grep -qs '% ' \"$SCREEN\" && break; sleep 0.1; done) "
            + "| dotnet \"$TOOL\" publish --url \"$URL\" --observations -";
        var start = new ProcessStartInfo("script", ["-qefc", Line, screen])
        {
            Environment = { ["TERM"] = "xterm", ["SHELL"] = "/bin/sh", ["SCREEN"] = screen, ["URL"] = Url },
        };
        start.Environment["TOOL"] = Tool.StartInfo([]).ArgumentList[0];
        var shown = (await Tool.RunAsync(start)).Success;
        Assert.Matches(@"\[ {24}\] +0% \d+ s -\r\x1b\[KSent 1 rows", shown);
    }

    private async Task<(double Forecast, double Observation)[]> PairsAsync(string variable, int count)
    {
        var rows = await Tool.PollAsync(AskAsync, rows => rows.Length > count, seconds: 30);
        var (forecast, observation) = (Array.IndexOf(rows[0], "forecast"), Array.IndexOf(rows[0], "observation"));
        return [.. rows.Skip(1).Select(row => (Number(row[forecast]), Number(row[observation]))).Order()];

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

        async Task<string[][]> AskAsync()
        {
            using var reply = await shared.Server.Http.GetAsync($"/v1/pairs?variable={variable}&format=csv");
            var text = Encoding.UTF8.GetString(await reply.Content.ReadAsByteArrayAsync());
            return [.. text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(','))];
        }
    }
}
