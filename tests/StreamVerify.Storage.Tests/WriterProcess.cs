using System.Diagnostics;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Tests;

/// <summary>This assembly run as a program: it writes to tile 0 until it is killed, and prints each acknowledged sequence.</summary>
internal sealed class WriterProcess(Site site) : IDisposable
{
    private readonly Process process = Process.Start(new ProcessStartInfo(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        [typeof(WriterProcess).Assembly.Location, site.Connection ?? site.Folder])
    {
        RedirectStandardOutput = true,
    })!;

    public static async Task Main(string[] args)
    {
        await using var store = Directory.Exists(args[0]) ? SqliteStore.Open(args[0]) : PostgresStore.Open(args[0]);
        var tile = store.Claim(0);
        for (var sequence = LastWritten(tile, tile.ReadJournal()) + 1; sequence < 10_000; sequence++)
        {
            await tile.AppendAsync(new(sequence, Batch(sequence)));
            Console.WriteLine(sequence);
            if (sequence % 5 == 0)
            {
                await tile.CheckpointAsync(sequence, [new(0, BitConverter.GetBytes(sequence)), new(1, Batch(sequence))]);
            }
        }
    }

    /// <summary>Checks that the last checkpoint is whole and that the journal goes on from it without a gap.</summary>
    public static int LastWritten(IRecordSource records, IReadOnlyList<JournalEntry> journal)
    {
        var last = records.Read(0) is { } covered ? BitConverter.ToInt32(covered) : 0;
        Assert.Equal(last == 0 ? null : Batch(last), records.Read(1));
        foreach (var entry in journal)
        {
            Assert.Equal(++last, entry.Sequence);
            Assert.Equal(Batch(last), entry.Batch);
        }

        return last;
    }

    public int AwaitAcknowledged(int count) => Enumerable.Range(0, count).Max(_ => int.Parse(process.StandardOutput.ReadLine()!, null));

    /// <summary>Sends SIGKILL, and returns the last sequence acknowledged but not yet awaited, or 0.</summary>
    public int Kill()
    {
        process.Kill();
        process.WaitForExit();
        var lines = process.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return lines.Length == 0 ? 0 : int.Parse(lines[^1], null);
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static byte[] Batch(int sequence)
    {
        var bytes = new byte[50_000];
        new Random(sequence).NextBytes(bytes);
        return bytes;
    }
}
