using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Cli.Input;

/// <summary>A command's input files, in the order in which they are read: a later row replaces an earlier one.</summary>
internal sealed record InputFiles((InputKind Kind, string Path)[] Records, string[] Pairs, bool SkipBad)
{
    /// <summary>How to read a file of some kind, or of pairs.</summary>
    public Func<InputKind?, string, FileSettings> Settings { get; init; } = (_, _) => new FileSettings(new ReadOptions { MayUnpack = true }, null);

    public GridOptions Grids { get; init; } = new();

    /// <summary>Tells the sink which lines it is being offered.</summary>
    public ReadPosition Position { get; init; } = new();

    /// <summary>The stations met so far, which grids are read at.</summary>
    public Dictionary<string, StationRecord> Stations { get; init; } = [];

    /// <summary>The variables observed so far, whose names the fields of a grid take.</summary>
    public HashSet<string> Observed { get; } = [];

    public IEnumerable<string> Paths => Records.Select(file => file.Path).Concat(Pairs);

    public bool IsEmpty => !Paths.Any();

    /// <summary>Only a file on disk is looked into, since a pipe would lose what was read.</summary>
    public static bool IsGrid(string path) => path != "-" && new FileInfo(path) is { Exists: true } file
        && (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file) is { Exists: true, Length: > 0 } && GridFiles.Recognises(path);

    public string[] Of(InputKind kind) => [.. Records.Where(file => file.Kind == kind).Select(file => file.Path)];

    public GridOptions GridOptionsFor(InputKind? kind, string path)
    {
        var table = Settings(kind, path).Table;
        return Grids with
        {
            Model = table.Constants.GetValueOrDefault("model") ?? table.Ensemble ?? Grids.Model,
            Unit = table.Constants.GetValueOrDefault("unit") ?? Grids.Unit,
        };
    }

    /// <summary>Finds out, before anything is sent, that a file is missing.</summary>
    public void CheckExist()
    {
        if (Paths.FirstOrDefault(path => path != "-" && !File.Exists(path)) is { } missing)
        {
            throw new CommandException(
                Directory.Exists(missing) ? $"{missing}: this is a folder. Name the files in it." : $"{missing}: there is no such file.");
        }
    }

    public void Read(IRecordSink records, IPairSink? pairs, InputReport report, Action<string> beginFile)
    {
        CheckExist();
        using var pass = new InputPass(this, records, pairs, report, beginFile);
        pass.Run();
    }
}
