using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace StreamVerify.Formats.Grids.Native;

internal enum Operation
{
    GribKeys,
    GribValues,
    BufrElements,
    NetCdfHeader,
    NetCdfNumbers,
    NetCdfTexts,
}

internal enum Outcome : byte
{
    Done,
    Refused,
    NoLibrary,
    Crashed,
    Hung,
}

/// <summary>A question for a native library. Parent and child are one build, so it needs no version.</summary>
internal sealed record Request(Operation Operation)
{
    public static JsonSerializerOptions Json { get; } = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    public string[] Names { get; init; } = [];

    public string Path { get; init; } = "";

    public int Variable { get; init; }

    public long[] Start { get; init; } = [];

    public long[] Count { get; init; } = [];
}

/// <summary>The parent's end of a child that runs <see cref="GridDecoder.Serve"/>. The child ends when the parent does.</summary>
internal sealed class DecoderProcess : IDisposable
{
    private readonly Process _process;

    public DecoderProcess(IReadOnlyList<string> command)
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1));
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        _process = Process.Start(start)!;
        _process.BeginErrorReadLine();
    }

    public (Outcome, byte[]) Ask(Request request, byte[] message, TimeSpan patience)
    {
        using var deadline = new CancellationTokenSource(patience);
        using var watch = deadline.Token.Register(_process.Kill);
        try
        {
            using var input = new BinaryWriter(_process.StandardInput.BaseStream, Encoding.UTF8, leaveOpen: true);
            using var output = new BinaryReader(_process.StandardOutput.BaseStream, Encoding.UTF8, leaveOpen: true);
            input.Write(true);
            input.Write(JsonSerializer.Serialize(request));
            input.Write(message.Length);
            input.Write(message);
            var (outcome, reply) = ((Outcome)output.ReadByte(), new byte[output.ReadInt32()]);
            output.BaseStream.ReadExactly(reply);
            return (outcome, reply);
        }
        catch (IOException)
        {
            return deadline.IsCancellationRequested
                ? (Outcome.Hung,
                    Encoding.UTF8.GetBytes($"the decoder was stopped after {patience.TotalSeconds} s, so the data is probably corrupt"))
                : (Outcome.Crashed, "the decoder crashed, so the data is probably corrupt"u8.ToArray());
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.Dispose();
    }
}
