using System.Text.Json;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>
/// Follows folders, and sends each file once it has stopped changing. It looks by listing, which also works on network file systems. A file
/// is noted as sent only after it was acknowledged, so a crash can only make it go twice, which is harmless.
/// </summary>
/// <param name="folders">The folders, and what their files hold.</param>
/// <param name="stateFile">Where the sent files are noted.</param>
/// <param name="settle">How long a file must stay unchanged.</param>
/// <param name="context">How many earlier files are read again beside a new one that needs them.</param>
/// <param name="needsContext">Whether a file's run totals may be differenced against another file's.</param>
/// <param name="send">Sends files, and says whether every row was taken.</param>
internal sealed class FolderWatch(
    (InputKind Kind, string Path)[] folders,
    string stateFile,
    TimeSpan settle,
    int context,
    Func<InputKind, string, bool> needsContext,
    Func<InputKind, string[], Task<bool>> send)
{
    private const int StateVersion = 1;

    private static readonly string[] UnfinishedOrIndex = [".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".lock", ".idx", "~"];

    private readonly Dictionary<string, (Stamp Stamp, long Since)> seen = [];
    private readonly Dictionary<string, Stamp> failed = [];
    private Dictionary<string, Stamp> sent = [];
    private bool isClean = true;

    /// <summary>Goes on until it is cancelled; or, once, until all that is there has been tried. Says whether everything was taken.</summary>
    public async Task<bool> RunAsync(bool once, CancellationToken cancellation)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(stateFile)!);
        using var only = new FileStream(stateFile + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        Load();
        for (; ; await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(settle.TotalSeconds / 2, 0.1, 2)), cancellation))
        {
            try
            {
                if (await LookAsync() == 0 && once)
                {
                    return isClean;
                }
            }
            catch (Exception problem) when (!once && Exit.CodeOf(problem) == Exit.Failed)
            {
                ProgressBar.WriteLine($"streamverify: {problem.Message} Trying again.");
                await Task.Delay(TimeSpan.FromSeconds(5), cancellation);
            }
        }
    }

    /// <summary>Returns how many files are still changing.</summary>
    private async Task<int> LookAsync()
    {
        var (changing, present) = (0, new HashSet<string>());
        foreach (var (kind, folder) in folders)
        {
            var files = List(folder);
            present.UnionWith(files.Select(file => file.Path));
            var fresh = files.Where(
                file => sent.GetValueOrDefault(file.Path) != file.Stamp && failed.GetValueOrDefault(file.Path) != file.Stamp).ToArray();
            var ready = fresh.Where(HasSettled).ToArray();
            changing += fresh.Length - ready.Length;
            foreach (var batch in ready.Chunk(Math.Max(context, 1)))
            {
                if (!await TrySendAsync(kind, batch, files) && batch.Length > 1)
                {
                    foreach (var file in batch)
                    {
                        await TrySendAsync(kind, [file], files);
                    }
                }
            }
        }

        foreach (var gone in seen.Keys.Concat(sent.Keys).Concat(failed.Keys).Where(path => !present.Contains(path)).ToArray())
        {
            _ = (seen.Remove(gone), sent.Remove(gone), failed.Remove(gone));
        }

        return changing;
    }

    // Oldest first, so that a correction comes after what it corrects.
    private (string Path, Stamp Stamp)[] List(string folder) =>
    [
        .. new DirectoryInfo(folder).EnumerateFiles("*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 8 })
            .Where(file => file.FullName != stateFile && !UnfinishedOrIndex.Any(end => file.Name.EndsWith(end, StringComparison.OrdinalIgnoreCase)))
            .Select(file => (
                Path: file.FullName, Content: file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo))
            .Where(file => file.Content is { Exists: true, Length: > 0 })
            .Select(file => (file.Path, Stamp: new Stamp(file.Content!.Length, file.Content.LastWriteTimeUtc)))
            .OrderBy(file => file.Stamp.Written).ThenBy(file => file.Path, StringComparer.Ordinal),
    ];

    // By our own clock: a copy may carry an old time, and a file server's clock may be wrong.
    private bool HasSettled((string Path, Stamp Stamp) file)
    {
        if (seen.GetValueOrDefault(file.Path).Stamp != file.Stamp)
        {
            seen[file.Path] = (file.Stamp, Environment.TickCount64);
        }

        return Environment.TickCount64 - seen[file.Path].Since >= settle.TotalMilliseconds;
    }

    private async Task<bool> TrySendAsync(InputKind kind, (string Path, Stamp Stamp)[] batch, (string Path, Stamp Stamp)[] all)
    {
        try
        {
            var earlier = !batch.Any(file => needsContext(kind, file.Path)) ? []
                : all.Reverse().Where(file => sent.GetValueOrDefault(file.Path) == file.Stamp && needsContext(kind, file.Path))
                    .Take(context).Reverse();
            isClean &= await send(kind, [.. earlier.Concat(batch).Select(file => file.Path)]);
        }
        catch (Exception problem) when (problem is InputException or UnauthorizedAccessException)
        {
            if (batch is [var file])
            {
                ProgressBar.WriteLine($"streamverify: {problem.Message.TrimEnd('.')}. {file.Path} will be tried again when it changes.");
                (failed[file.Path], isClean) = (file.Stamp, false);
            }

            return false;
        }

        foreach (var file in batch)
        {
            sent[file.Path] = file.Stamp;
            ProgressBar.WriteLine($"Sent {file.Path}");
        }

        File.WriteAllText(stateFile + ".tmp", JsonSerializer.Serialize(new State(StateVersion, sent)));
        File.Move(stateFile + ".tmp", stateFile, overwrite: true);
        return true;
    }

    private void Load()
    {
        try
        {
            sent = !File.Exists(stateFile) ? []
                : JsonSerializer.Deserialize<State>(File.ReadAllText(stateFile)) is { Version: StateVersion, Sent: { } files }
                    ? files
                    : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new CommandException($"{stateFile} is not a list of sent files that this version can read. "
                + "Name another with --watch-state, or delete it to send everything again.");
        }
    }

    private sealed record Stamp(long Length, DateTime Written);

    private sealed record State(int Version, Dictionary<string, Stamp> Sent);
}
