using System.CommandLine;
using StreamVerify.Server;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

internal static class ServeCommand
{
    private static readonly TimeSpan ExpelledGrace = TimeSpan.FromSeconds(2);

    public static Option<string> ConfigOption() => new("--config") { Description = "A YAML file of settings.", HelpName = "FILE" };

    public static Option<string> UrlsOption() =>
        new("--urls") { Description = $"Where to listen. The default is {ServerSettings.DefaultUrls}.", HelpName = "URL" };

    public static Command Create()
    {
        var data = new Option<string>("--data")
        {
            Description = $"The folder of the embedded store. The default is ./{ServerSettings.DefaultData}.",
            HelpName = "DIR",
        };
        var database = new Option<string>("--database")
        {
            Description = "A PostgreSQL connection string, in place of --data.",
            HelpName = "CONNECTION",
        };
        var kafka = new Option<string>("--kafka") { Description = "Consume from these brokers.", HelpName = "HOST:PORT" };
        var cluster =
            new Option<string>("--cluster") { Description = "The address at which other nodes reach this one.", HelpName = "HOST:PORT" };
        var seeds = new Option<string[]>("--seed")
        {
            Description = "A node to join. Repeat it, in the same order on every node.",
            HelpName = "HOST:PORT",
        };
        var (urls, config) = (UrlsOption(), ConfigOption());
        var command = new Command("serve", "Run a node: take records over HTTP and Kafka, and answer queries.")
        {
            data, database, urls, config, kafka, cluster, seeds,
        };
        command.SetAction(async (parsed, _) =>
        {
            var settings = SettingsLoader.Load(parsed.GetValue(config));
            if ((parsed.GetValue(data) ?? parsed.GetValue(database)) is not null)
            {
                (settings.Data, settings.Database) = (parsed.GetValue(data), parsed.GetValue(database));
            }

            settings.Urls = parsed.GetValue(urls) ?? settings.Urls;
            settings.Kafka.Brokers = parsed.GetValue(kafka) ?? settings.Kafka.Brokers;
            settings.Cluster.Address = parsed.GetValue(cluster) ?? settings.Cluster.Address;
            settings.Cluster.Seeds = parsed.GetValue(seeds) is { Length: > 0 } given ? [.. given] : settings.Cluster.Seeds;
            return await RunAsync(settings, server => Task.Delay(Timeout.Infinite, server.Stopping));
        });
        return command;
    }

    /// <summary>
    /// Runs a server, and beside it some work, until the process is told to stop or the node loses its place in the cluster.
    /// </summary>
    public static async Task<int> RunAsync(ServerSettings settings, Func<ServerHost, Task> work)
    {
        var server = await ServerHost.StartAsync(settings);
        var (expelled, stopping) = (server.Node.Expelled, server.Stopping);
        try
        {
            await Console.Error.WriteLineAsync(
                $"StreamVerify is listening on {string.Join(" and ", server.Urls)} (store: {server.Node.Store.Description})");
            await await Task.WhenAny(work(server), expelled);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync("Stopping.");
        }
        finally
        {
            // An expelled node cannot drain, and need not: all that it acknowledged is in the store.
            await await Task.WhenAny(
                server.DisposeAsync().AsTask(), expelled.ContinueWith(_ => Task.Delay(ExpelledGrace), TaskScheduler.Default).Unwrap());
        }

        return expelled.IsCompleted ? throw new CommandException(await expelled) : Exit.Done;
    }
}
