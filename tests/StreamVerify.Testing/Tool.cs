using System.Diagnostics;

namespace StreamVerify.Testing;

public sealed record ToolResult(int ExitCode, string Output, string Errors)
{
    /// <summary>The output of a run that must have succeeded.</summary>
    public string Success => ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit {ExitCode}: {Errors}{Output}");
}

/// <summary>Runs the real <c>streamverify</c>, which a test project gets by referring to the Cli project.</summary>
public static class Tool
{
    public static Task<ToolResult> RunAsync(params string[] arguments) => RunAsync(StartInfo(arguments));

    public static ProcessStartInfo StartInfo(IEnumerable<string> arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "streamverify.dll"), .. arguments]);

    /// <summary>Runs any program to its end.</summary>
    public static async Task<ToolResult> RunAsync(ProcessStartInfo start, string input = "", int seconds = 180)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        try
        {
            await process.StandardInput.WriteAsync(input);
            process.StandardInput.Close();
            await process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(seconds));
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }

        return new ToolResult(process.ExitCode, await output, await errors);
    }

    /// <summary>Asks until the answer passes, and returns the last answer, so that the caller's assertion shows what was wrong.</summary>
    public static async Task<T> PollAsync<T>(Func<Task<T>> ask, Func<T, bool> passes, int seconds = 90)
    {
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(100))
        {
            var answer = await ask();
            if (passes(answer) || clock.Elapsed.TotalSeconds > seconds)
            {
                return answer;
            }
        }
    }
}
