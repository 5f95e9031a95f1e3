using System.CommandLine;

namespace StreamVerify.Cli.Commands;

/// <summary>The commands that inspect and convert files.</summary>
internal static class FileCommands
{
    public static IEnumerable<Command> Create() => [InspectCommand.Create(), ExportCommand.Create()];
}
