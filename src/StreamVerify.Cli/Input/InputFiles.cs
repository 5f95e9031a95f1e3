using StreamVerify.Contracts;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>A command's input files, in the order in which they are read: a later row replaces an earlier one.</summary>
internal sealed record InputFiles((InputKind Kind, string Path)[] Records, string[] Pairs, bool SkipBad)
{
    public IEnumerable<string> Paths => Records.Select(file => file.Path).Concat(Pairs);

    public bool IsEmpty => !Paths.Any();

    public string[] Of(InputKind kind) => [.. Records.Where(file => file.Kind == kind).Select(file => file.Path)];

    public void Read(IRecordSink records, IPairSink? pairs, InputReport report, Action<string> beginFile)
    {
        // Found out before anything is sent.
        if (Paths.FirstOrDefault(path => path != "-" && !File.Exists(path)) is { } missing)
        {
            throw new CommandException(Directory.Exists(missing) ? $"{missing}: this is a folder. Name the files in it." : $"{missing}: there is no such file.");
        }

        foreach (var (kind, path) in Records)
        {
            ReadOne(path, (input, name) => InputReader.Read(input, name, kind, new ReadOptions(), records, report.Reject));
        }

        foreach (var path in Pairs)
        {
            ReadOne(path, (input, name) => InputReader.ReadPairs(input, name, new ReadOptions(), pairs!, report.Reject));
        }

        void ReadOne(string path, Func<Stream, string, ReadResult> read)
        {
            var name = path == "-" ? "(standard input)" : path;
            using var input = path == "-" ? Console.OpenStandardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0, FileOptions.SequentialScan);
            beginFile(name);
            report.Add(name, read(input, name));
        }
    }
}
