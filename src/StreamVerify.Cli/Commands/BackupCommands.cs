using System.CommandLine;
using System.Globalization;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Configuration;
using StreamVerify.Storage;
using StreamVerify.Storage.Backups;

namespace StreamVerify.Cli.Commands;

internal static class BackupCommands
{
    public static Command CreateBackup()
    {
        var to = new Option<string>("--to")
        {
            Description = "A new file, or a folder in which to write one named by the time.",
            HelpName = "FILE_OR_DIR",
            Required = true,
        };
        var backup = new Command("backup", "Copy a store as it is at one moment, while it is being served or not.") { to };
        return WithStore(backup, async (parsed, settings) =>
        {
            var path = PathIn(parsed, to);
            if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            {
                path = Path.Combine(
                    path, string.Create(CultureInfo.InvariantCulture, $"streamverify-{DateTime.UtcNow:yyyyMMdd'T'HHmmss'Z'}.backup"));
            }

            await using var database = settings.Database is { } connection ? PostgresStore.OpenExisting(connection) : null;
            using var snapshot = database?.OpenSnapshot() ?? SqliteStore.OpenSnapshot(settings.Data!);
            await Backup.WriteAsync(snapshot, path);
            Console.WriteLine(path);
        });
    }

    public static Command CreateRestore()
    {
        var from = new Option<string>("--from") { Description = "The file that backup wrote.", HelpName = "FILE", Required = true };
        var restore = new Command("restore", "Fill an empty store from a backup, in the tile layout of --config if it gives one.") { from };
        return WithStore(restore, async (parsed, settings) =>
        {
            var (layout, rules) = (settings.Tiles?.ToLayout(), new Rulebook(settings));
            using var backup = Backup.Open(PathIn(parsed, from));
            await using var store = settings.Database is { } connection ? PostgresStore.Open(connection) : SqliteStore.Open(settings.Data!);
            await Restore.RunAsync(backup, store, layout, rules);
            await Console.Error.WriteLineAsync($"Restored into {store.Description}.");
        });
    }

    private static string PathIn(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } path && !string.IsNullOrWhiteSpace(path) && path != "-"
            ? path
            : throw new CommandException($"{option.Name} needs a path.", Exit.WrongUsage);

    private static Command WithStore(Command command, Func<ParseResult, ServerSettings, Task> run)
    {
        var data = new Option<string>("--data") { Description = "The folder of the embedded store.", HelpName = "DIR" };
        var database = new Option<string>("--database")
        {
            Description = "A PostgreSQL connection string, in place of --data.",
            HelpName = "CONNECTION",
        };
        var config = ServeCommand.ConfigOption();
        Array.ForEach([data, database, config], command.Add);
        command.SetAction(async (parsed, _) =>
        {
            var settings = SettingsLoader.Load(parsed.GetValue(config));
            if ((parsed.GetValue(data) ?? parsed.GetValue(database)) is not null)
            {
                (settings.Data, settings.Database) = (parsed.GetValue(data), parsed.GetValue(database));
            }

            if ((settings.Data is null) == (settings.Database is null))
            {
                throw new CommandException("Name the store with either --data DIR or --database CONNECTION.", Exit.WrongUsage);
            }

            await run(parsed, settings);
            return Exit.Done;
        });
        return command;
    }
}
