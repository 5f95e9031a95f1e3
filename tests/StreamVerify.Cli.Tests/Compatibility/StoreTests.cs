using System.IO.Compression;

namespace StreamVerify.Cli.Tests.Compatibility;

/// <summary>
/// A store that a release wrote must open whole. It holds synthetic records of every kind, some only in its
/// journal, as after a crash. A new format adds its own store with RECORD_RELEASE=1; an old one is never written again.
/// </summary>
public class StoreTests
{
    private static readonly string[] Kinds = ["stations", "climatology", "forecasts", "observations"];

    private static readonly string[] Queries =
    [
        "--by lead", "--by station", "--by day", "--by coast,elevation --threshold 2", "--by none --variable x --reference climatology",
        "--by none --score rank_count,crps_fair,brier_reliability,mad,coverage",
    ];

    private static string Config => InterfaceTests.Released("store.yaml");

    [Theory]
    [InlineData("store-1.zip")]
    public async Task A_released_store_answers_as_its_records_do_and_takes_corrections(string name)
    {
        var archive = InterfaceTests.Released(name);
        if (InterfaceTests.IsRecording && !File.Exists(archive))
        {
            await RecordAsync(archive);
        }

        using var folder = new TemporaryFolder();
        await ZipFile.ExtractToDirectoryAsync(archive, folder.Path);
        await using var server = await ServerProcess.StartAsync("serve", "--data", folder.Path, "--config", Config);
        foreach (var query in Queries.Select(flags => flags.Split(' ')))
        {
            Assert.Equal(
                (await Tool.RunAsync(["score", "--config", Config, .. Files(Kinds), .. query])).Success,
                (await Tool.RunAsync(["query", "--url", server.Url, .. query])).Success);
        }

        // The forecast of 3 has revision 5, and its observation is 1.
        foreach (var (revision, error) in new[] { (4, 2), (6, 9) })
        {
            await server.PostAsync("/v1/forecasts", $$"""{"model":"one","variable":"x","station":"a","issued":"2026-01-01","lead":6,"value":10,"revision":{{revision}}}""");
            Assert.Equal(error, (int)(await server.GetJsonAsync("/v1/scores?model=one&variable=x&station=a&lead=6&score=me"))["rows"]![0]!["value"]!);
        }
    }

    private static IEnumerable<string> Files(string[] kinds) => kinds.SelectMany(kind => new[] { $"--{kind}", InterfaceTests.Released($"store-{kind}.jsonl") });

    private static async Task RecordAsync(string archive)
    {
        using var folder = new TemporaryFolder();
        foreach (var (kinds, end) in new[] { (Kinds, Signal.Terminate), (Kinds[^1..], Signal.Kill) })
        {
            await using var server = await ServerProcess.StartAsync("serve", "--data", folder.Path, "--config", Config);
            foreach (var kind in kinds)
            {
                // The last three observations come only after the checkpoint.
                var lines = await File.ReadAllLinesAsync(InterfaceTests.Released($"store-{kind}.jsonl"));
                var part = kind != Kinds[^1] ? lines : end == Signal.Kill ? lines[^3..] : lines[..^3];
                (await server.PostAsync($"/v1/{kind}", string.Join('\n', part))).EnsureSuccessStatusCode();
            }

            await server.EndAsync(end);
        }

        await ZipFile.CreateFromDirectoryAsync(folder.Path, archive, CompressionLevel.SmallestSize, includeBaseDirectory: false);
    }
}
