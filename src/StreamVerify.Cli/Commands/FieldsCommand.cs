using System.CommandLine;

namespace StreamVerify.Cli.Commands;

/// <summary>The command that verifies gridded fields.</summary>
internal static class FieldsCommand
{
    public static IEnumerable<Command> Create() => [];
}
