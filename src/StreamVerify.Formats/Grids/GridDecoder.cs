using System.Runtime.InteropServices;
using System.Text.Json;
using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids;

/// <summary>
/// Runs ecCodes and libnetcdf. A corrupt file can make either abort, overrun its memory or loop for ever, so a program that must survive
/// one names a <see cref="Command"/>, and they run in a child process that is replaced when it fails.
/// </summary>
public static partial class GridDecoder
{
    private const long MemoryLimit = 4L << 30;
    private static readonly Lock Turn = new();
    private static DecoderProcess? s_child;

    /// <summary>A program and its arguments that call <see cref="Serve"/>. While it is null, the libraries run in this process.</summary>
    public static IReadOnlyList<string>? Command { get; set; }

    /// <summary>How long the child may take over one field.</summary>
    public static TimeSpan Patience { get; set; } = TimeSpan.FromMinutes(2);

    /// <summary>Answers requests from standard input until it closes.</summary>
    public static void Serve()
    {
        using var input = new BinaryReader(new BufferedStream(Console.OpenStandardInput()));
        using var output = new BinaryWriter(new BufferedStream(Console.OpenStandardOutput()));
        if (OperatingSystem.IsLinux())
        {
            Confine();
        }

        while (input.BaseStream.ReadByte() > 0)
        {
            var request = JsonSerializer.Deserialize<Request>(input.ReadString())!;
            var message = input.ReadBytes(input.ReadInt32());
            var (outcome, reply) = Attempt(request, message);
            output.Write((byte)outcome);
            output.Write(reply.Length);
            output.Write(reply);
            output.Flush();
        }
    }

    /// <exception cref="InvalidDataException">The library refused the data, or failed on it.</exception>
    /// <exception cref="DllNotFoundException">The library is not installed; the message names its package.</exception>
    internal static byte[] Ask(Request request, byte[]? message = null)
    {
        lock (Turn)
        {
            var (outcome, reply) = Command is { } command ? AskChild(command, request, message ?? []) : Attempt(request, message ?? []);
            return outcome switch
            {
                Outcome.Done => reply,
                Outcome.NoLibrary => throw new DllNotFoundException(System.Text.Encoding.UTF8.GetString(reply)),
                _ => throw new InvalidDataException(System.Text.Encoding.UTF8.GetString(reply)),
            };
        }
    }

    internal static T Ask<T>(Request request, byte[]? message = null) =>
        JsonSerializer.Deserialize<T>(Ask(request, message), Request.Json)!;

    internal static double[] AskNumbers(Request request, byte[]? message = null) =>
        MemoryMarshal.Cast<byte, double>(Ask(request, message)).ToArray();

    private static (Outcome, byte[]) AskChild(IReadOnlyList<string> command, Request request, byte[] message)
    {
        // A child may have been damaged by an earlier file, so only the failure of a new one is held against this file.
        while (true)
        {
            var isNew = s_child is null;
            s_child ??= new DecoderProcess(command);
            var (outcome, reply) = s_child.Ask(request, message, Patience);
            if (outcome is Outcome.Crashed or Outcome.Hung)
            {
                s_child.Dispose();
                s_child = null;
            }

            if (outcome != Outcome.Crashed || isNew)
            {
                return (outcome, reply);
            }
        }
    }

    private static (Outcome, byte[]) Attempt(Request request, byte[] message)
    {
        try
        {
            return (Outcome.Done, request.Operation switch
            {
                Operation.GribKeys => Json(EcCodes.Keys(message, request.Names)),
                Operation.GribValues => EcCodes.Values(message),
                Operation.BufrElements => Json(EcCodes.Elements(message, request.Names)),
                Operation.NetCdfHeader => Json(LibNetCdf.Header(request.Path)),
                Operation.NetCdfNumbers => LibNetCdf.Numbers(request),
                _ => Json(LibNetCdf.Texts(request)),
            });
        }
        catch (Exception problem) when (problem is InvalidDataException or DllNotFoundException or OverflowException)
        {
            return (
                problem is DllNotFoundException ? Outcome.NoLibrary : Outcome.Refused,
                System.Text.Encoding.UTF8.GetBytes(problem.Message));
        }

        static byte[] Json<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Request.Json);
    }

    // What the libraries print must not mix with replies; Ctrl+C is for the parent; a false size must not exhaust the machine.
    private static void Confine()
    {
        const int Interrupt = 2, Ignore = 1, DataSize = 2, CoreSize = 4;
        _ = dup2(2, 1);
        _ = signal(Interrupt, Ignore);
        _ = setrlimit(DataSize, [MemoryLimit, MemoryLimit]);
        _ = setrlimit(CoreSize, [0, 0]);
    }

    [LibraryImport("libc")]
    private static partial int dup2(int from, int to);

    [LibraryImport("libc")]
    private static partial nint signal(int number, nint handler);

    [LibraryImport("libc")]
    private static partial int setrlimit(int resource, ReadOnlySpan<long> limits);
}
