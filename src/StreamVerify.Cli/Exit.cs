using System.CommandLine;
using StreamVerify.Contracts;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Settings;
using StreamVerify.Formats;
using StreamVerify.Pipeline.Kafka;

namespace StreamVerify.Cli;

/// <summary>A command cannot go on; the message says why, and the cure.</summary>
internal sealed class CommandException(string message, int code = Exit.Failed) : Exception(message)
{
    public int Code => code;
}

/// <summary>How a command ends.</summary>
internal static class Exit
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongUsage = 2;

    /// <summary>Null for an exception that is our own fault, and deserves its stack trace.</summary>
    public static int? CodeOf(Exception problem) => problem switch
    {
        CommandException command => command.Code,
        QueryException or SettingsException => WrongUsage,
        InputException or StoreException or KafkaSetupException or IOException or UnauthorizedAccessException => Failed,
        _ => null,
    };

    public static int Usage(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var messages = parsed.UnmatchedTokens is [var stray, ..] ? [Unknown(command, stray)] : parsed.Errors.Select(error => error.Message);
        foreach (var message in messages)
        {
            Console.Error.WriteLine($"streamverify: {message}");
        }

        Console.Error.WriteLine($"See streamverify {(command is RootCommand ? "" : command.Name + " ")}--help.");
        return WrongUsage;
    }

    public static string Unknown(Command command, string word)
    {
        var known = word.StartsWith('-') ? command.Options.Select(option => option.Name) : command.Subcommands.Select(sub => sub.Name);
        return $"'{word}' is not understood here.{Spelling.Suggest(word, known)}";
    }
}
