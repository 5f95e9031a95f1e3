using System.CommandLine;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>The flags that name input files.</summary>
internal sealed class InputOptions
{
    private readonly Command command;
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
        if (withPairs)
        {
            command.Add(pairs = new Argument<string[]>("pairs") { Description = "Files of matched pairs.", Arity = ArgumentArity.ZeroOrMore });
        }
    }

    public InputFiles Files(ParseResult parsed)
    {
        var files = new InputFiles(
            [.. kinds.SelectMany(kind => (parsed.GetValue(kind.Option) ?? []).Select(path => (kind.Kind, path)))],
            (pairs is null ? null : parsed.GetValue(pairs)) ?? [],
            parsed.GetValue(skipBad));

        // A list of files swallows a misspelt flag.
        if (files.Paths.FirstOrDefault(path => path.Length > 1 && path[0] == '-' && !File.Exists(path)) is { } flag)
        {
            throw new CommandException(Exit.Unknown(command, flag), Exit.WrongUsage);
        }

        return files.Paths.Count(path => path == "-") <= 1 ? files : throw new CommandException("Standard input (-) can be read only once.", Exit.WrongUsage);
    }

    private static Option<string[]> FilesOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE", AllowMultipleArgumentsPerToken = true };
}
