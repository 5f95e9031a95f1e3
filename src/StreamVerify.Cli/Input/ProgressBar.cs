using System.Diagnostics;

namespace StreamVerify.Cli.Input;

/// <summary>On a terminal, shows how much of the input has been read, once the work has lasted a second.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Width = 24;
    private const string EraseLine = "\r\e[K";

    private static readonly Lock Terminal = new();
    private static bool isDrawn;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Timer? timer;
    private readonly long total;
    private long before;
    private (long Length, Stream? Input, string Name) current = (0, null, "");
    private bool isOver;

    public ProgressBar(IEnumerable<string> paths)
    {
        if (!Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb")
        {
            total = paths.Sum(Length);
            timer = new Timer(_ => Draw(), null, TimeSpan.FromSeconds(1), TimeSpan.FromMilliseconds(200));
        }
    }

    /// <summary>Writes a line to standard error, in place of the bar if there is one.</summary>
    public static void WriteLine(string line)
    {
        lock (Terminal)
        {
            Console.Error.WriteLine(isDrawn ? EraseLine + line : line);
            isDrawn = false;
        }
    }

    /// <summary>Without a stream to follow, the bar waits at the start of these files while its clock runs.</summary>
    public void Begin(string[] paths, Stream? input)
    {
        lock (Terminal)
        {
            before += current.Length;
            var name = string.Concat(Path.GetFileName(paths[0]).Where(letter => !char.IsControl(letter)).Take(30));
            current = (timer is null ? 0 : paths.Sum(Length), input, name);
        }
    }

    public void Dispose()
    {
        timer?.Dispose();
        lock (Terminal)
        {
            Console.Error.Write(isDrawn ? EraseLine : "");
            (isDrawn, isOver) = (false, true);
        }
    }

    private static long Length(string path) => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    private void Draw()
    {
        lock (Terminal)
        {
            if (!isOver)
            {
                var share = Math.Min((before + Position()) / Math.Max(total, 1.0), 1);
                Console.Error.Write($"{EraseLine}[{new string('#', (int)(share * Width)),-Width}] {100 * share,3:F0}% "
                    + $"{clock.Elapsed.TotalSeconds:F0} s {current.Name}");
                isDrawn = true;
            }
        }
    }

    private long Position()
    {
        try
        {
            return current.Input is { CanSeek: true } input ? input.Position : 0;
        }
        catch (Exception closed) when (closed is ObjectDisposedException or NotSupportedException)
        {
            return current.Length;
        }
    }
}
