using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace StreamVerify.Testing;

public enum Signal
{
    Kill = 9,
    Terminate = 15,
    Continue = 18,
    Stop = 19,
}

/// <summary>A real <c>streamverify serve</c> or <c>demo</c> on a free loopback port.</summary>
public sealed partial class ServerProcess : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> lines = new();
    private readonly TaskCompletionSource<string> address = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private ServerProcess(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        Process = new Process { StartInfo = start };
        Process.OutputDataReceived += (_, line) => Note(line.Data ?? "");
        Process.ErrorDataReceived += (_, line) => Note(line.Data);
        Process.Start();
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public HttpClient Http { get; } = new();

    public string Url => address.Task.Result;

    /// <summary>Standard output and error so far.</summary>
    public string Log => string.Join('\n', lines);

    /// <summary>Starts a server and waits until it is ready.</summary>
    public static async Task<ServerProcess> StartAsync(params string[] arguments)
    {
        var server = await ListenAsync(Tool.StartInfo(arguments));
        if (!await Tool.PollAsync(server.IsReadyAsync, ready => ready))
        {
            await server.DisposeAsync();
            throw new TimeoutException($"The server did not become ready:\n{server.Log}");
        }

        return server;
    }

    /// <summary>Starts a server and waits only until it listens.</summary>
    public static async Task<ServerProcess> ListenAsync(ProcessStartInfo start)
    {
        if (!start.ArgumentList.Contains("--urls"))
        {
            start.ArgumentList.Add("--urls");
            start.ArgumentList.Add("http://127.0.0.1:0");
        }

        var server = new ServerProcess(start);
        try
        {
            server.Http.BaseAddress = new Uri(await server.address.Task.WaitAsync(TimeSpan.FromMinutes(2)));
            return server;
        }
        catch (TimeoutException)
        {
            await server.DisposeAsync();
            throw;
        }
    }

    public async Task<bool> IsReadyAsync()
    {
        using var reply = await Http.GetAsync("/readyz");
        return reply.IsSuccessStatusCode;
    }

    public async Task<JsonNode> GetJsonAsync(string path) => (await Http.GetFromJsonAsync<JsonNode>(path))!;

    public Task<HttpResponseMessage> PostAsync(string path, string body, string type = "application/json") =>
        Http.PostAsync(path, new StringContent(body, Encoding.UTF8, type));

    public void Send(Signal signal) => _ = Kill(Process.Id, (int)signal);

    /// <summary>Sends a signal, and returns the exit code.</summary>
    public async Task<int> EndAsync(Signal signal)
    {
        Send(signal);
        await Process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        return Process.ExitCode;
    }

    public async ValueTask DisposeAsync()
    {
        Process.Kill(entireProcessTree: true);
        await Process.WaitForExitAsync();
        Http.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    [GeneratedRegex(@"listening on (https?://\S+)")]
    private static partial Regex Listening();

    private void Note(string? line)
    {
        if (line is null)
        {
            address.TrySetException(new InvalidOperationException($"The server ended before it listened:\n{Log}"));
            return;
        }

        lines.Enqueue(line);
        if (Listening().Match(line) is { Success: true } match)
        {
            address.TrySetResult(match.Groups[1].Value);
        }
    }
}
