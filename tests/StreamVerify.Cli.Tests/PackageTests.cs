using System.Diagnostics;
using System.Reflection;

namespace StreamVerify.Cli.Tests;

public class PackageTests
{
    [Fact]
    public async Task The_packed_tool_installs_outside_the_checkout_and_runs_the_demo()
    {
        using var folder = new TemporaryFolder();
        var (feed, tools) = (Path.Combine(folder.Path, "feed"), Path.Combine(folder.Path, "tools"));
        var configuration = typeof(PackageTests).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
        await DotnetAsync(Shared.Root, "pack", "StreamVerify.sln", "--no-build", "--configuration", configuration, "--output", feed, "--disable-build-servers");
        Assert.Equal(
            ["StreamVerify", "StreamVerify.Contracts", "StreamVerify.Scores"],
            Directory.GetFiles(feed).Select(file => string.Join('.', Path.GetFileName(file).Split('.')[..^4])).Order(StringComparer.Ordinal));
        await DotnetAsync(folder.Path, "tool", "install", "StreamVerify", "--tool-path", tools, "--source", feed);

        await using var demo = await ServerProcess.ListenAsync(
            new ProcessStartInfo(Path.Combine(tools, "streamverify"), ["demo"]) { WorkingDirectory = folder.Path });
        var log = await Tool.PollAsync(() => Task.FromResult(demo.Log), text => text.Split("Synthetic weather at").Length > 2, seconds: 180);
        Assert.Matches(@"t2m\W+ensemble\W+\d\.\d{3}", log);
        var before = await PairsAsync(demo);
        Assert.InRange(before, 1_000_000, long.MaxValue);
        Assert.NotEqual(before, await Tool.PollAsync(() => PairsAsync(demo), pairs => pairs > before));
        Assert.Equal(0, await demo.EndAsync(Signal.Terminate));
    }

    private static async Task<long> PairsAsync(ServerProcess server) =>
        (await server.GetJsonAsync("/v1/scores?by=none&score=mae&variable=t2m,tp6h"))["rows"]!.AsArray().Sum(row => (long)row!["n"]!);

    private static async Task DotnetAsync(string folder, params string[] arguments) =>
        _ = (await Tool.RunAsync(new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder }, seconds: 280)).Success;
}
