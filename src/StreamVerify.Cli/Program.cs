using System.CommandLine;
using System.CommandLine.Invocation;
using StreamVerify.Cli;
using StreamVerify.Cli.Commands;
using StreamVerify.Cli.Input;

GridFlags.IsolateDecoding();
if (args is ["score", ..] && Environment.ProcessorCount > 1)
{
    _ = Task.Run(OfflineEngine.RehearseAsync);
}

RootCommand root = new("Live verification of weather forecasts.")
{
    DemoCommand.Create(),
    ServeCommand.Create(),
    AskCommands.Score(),
    AskCommands.Query(),
    AskCommands.Diagram(),
    AskCommands.Pairs(),
    FieldsCommand.Create(),
    PublishCommand.Create(),
    InspectCommand.Create(),
    ExportCommand.Create(),
    ScoresCommand.Create(),
    BackupCommands.CreateBackup(),
    BackupCommands.CreateRestore(),
};
var parsed = root.Parse(
    args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
if (parsed.Action is ParseErrorAction)
{
    return Exit.Usage(parsed);
}

try
{
    // The servers handle SIGTERM themselves, and take longer to drain than the library would wait.
    return await parsed.InvokeAsync(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (Exception problem) when (Exit.CodeOf(problem) is { } code)
{
    Console.Error.WriteLine($"streamverify: {problem.Message}");
    return code;
}
