using System.CommandLine;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>The flags that name input files and say how to read them.</summary>
internal sealed class InputOptions
{
    private readonly Command command;
    private readonly TableFlags tableFlags;
    private readonly GridFlags gridFlags;
    private readonly Argument<string[]>? pairs;
    private readonly Option<bool> skipBad = new("--skip-bad") { Description = "Report refused rows, but exit with 0.", Arity = ArgumentArity.Zero };

    // Observations come before forecasts, so that a variable without a configured unit takes theirs.
    private readonly (InputKind Kind, Option<string[]> Option)[] kinds =
    [
        (InputKind.Stations, FilesOption("--stations", "Files of station positions and tags.")),
        (InputKind.Observations, FilesOption("--observations", "Files of observations; - is standard input.")),
        (InputKind.Climatology, FilesOption("--climatology", "Files of climatology.")),
        (InputKind.Forecasts, FilesOption("--forecasts", "Files of forecasts; - is standard input.")),
    ];

    public InputOptions(Command command, bool withPairs)
    {
        this.command = command;
        foreach (var (_, option) in kinds.Reverse())
        {
            command.Add(option);
        }

        command.Add(skipBad);
        (tableFlags, gridFlags) = (new TableFlags(command), new GridFlags(command));
        if (withPairs)
        {
            command.Add(pairs = new Argument<string[]>("pairs") { Description = "Files of matched pairs.", Arity = ArgumentArity.ZeroOrMore });
        }
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="moreToCome">Further files will be read with the same flags.</param>
    public InputFiles Files(ParseResult parsed, bool moreToCome = false)
    {
        var files = new InputFiles(
            [.. kinds.SelectMany(kind => (parsed.GetValue(kind.Option) ?? []).Select(path => (kind.Kind, path)))],
            (pairs is null ? null : parsed.GetValue(pairs)) ?? [],
            parsed.GetValue(skipBad))
        {
            Settings = (kind, path) => tableFlags.For(parsed, kind, path),
            Grids = gridFlags.Options(parsed),
        };

        // A list of files swallows a misspelt flag.
        if (files.Paths.FirstOrDefault(path => path.Length > 1 && path[0] == '-' && !File.Exists(path)) is { } flag)
        {
            throw new CommandException(Exit.Unknown(command, flag), Exit.WrongUsage);
        }

        (InputKind? Kind, string Path)[] all = [.. files.Records, .. files.Pairs.Select(path => ((InputKind?)null, path))];
        Array.ForEach(all, file => files.Settings(file.Kind, file.Path));
        if (!moreToCome)
        {
            tableFlags.CheckScopes(parsed, all);
        }

        return files.Paths.Count(path => path == "-") <= 1
            ? files
            : throw new CommandException("Standard input (-) can be read only once.", Exit.WrongUsage);
    }

    private static Option<string[]> FilesOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE", AllowMultipleArgumentsPerToken = true };
}
