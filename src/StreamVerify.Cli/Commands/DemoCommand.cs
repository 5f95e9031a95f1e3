using System.CommandLine;
using System.Runtime.InteropServices;
using StreamVerify.Cli.Demo;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        var urls = ServeCommand.UrlsOption();
        var kafka = new Option<string>("--kafka")
        {
            Description = "Run no node: send the synthetic weather to these brokers.",
            HelpName = "HOST:PORT",
        };
        var command = new Command("demo", "Run a node on synthetic weather, with nothing to set up. Its store is deleted when it stops.")
        {
            urls, kafka,
        };
        command.SetAction(async (parsed, _) =>
        {
            var environment = SettingsLoader.Load(null);
            if (parsed.GetValue(kafka) is { } brokers)
            {
                environment.Kafka.Brokers = parsed.GetValue(urls) is null
                    ? brokers
                    : throw new CommandException("With --kafka no node runs, so leave out --urls.", Exit.WrongUsage);
                return await FeedAsync(environment.Kafka);
            }

            var folder = Directory.CreateTempSubdirectory("streamverify-demo-");
            try
            {
                var settings = DemoFeed.Settings();
                (settings.Data, settings.Urls) = (folder.FullName, parsed.GetValue(urls) ?? environment.Urls);
                settings.Security = environment.Security;
                return await ServeCommand.RunAsync(settings, async server =>
                {
                    await server.Started.WaitAsync(server.Stopping);
                    var feed = new DemoFeed(DemoFeed.Into(server.Node));
                    await Console.Error.WriteLineAsync($"Loading {DemoFeed.HistoryDays} days of synthetic weather.");
                    await feed.LoadHistoryAsync(server.Stopping);
                    await await Task.WhenAny(feed.StreamAsync(server.Stopping), LiveTable.ShowAsync(server, feed));
                });
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private static async Task<int> FeedAsync(KafkaSettings settings)
    {
        using var stopping = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = true;
            stopping.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        using var publisher = new KafkaRecordPublisher(settings);
        var feed = new DemoFeed((write, cancellation) =>
        {
            cancellation.ThrowIfCancellationRequested();
            write(publisher);

            // The feed writes on while a send is under way, and the publisher is for one thread at a time.
            publisher.CompleteAsync().GetAwaiter().GetResult();
            return Task.CompletedTask;
        });
        try
        {
            await Console.Error.WriteLineAsync($"Sending {DemoFeed.HistoryDays} days of synthetic weather to {settings.Brokers}.");
            await feed.LoadHistoryAsync(stopping.Token);
            await Console.Error.WriteLineAsync($"The history is sent. More follows every {DemoFeed.Pace.TotalSeconds} s.");
            await feed.StreamAsync(stopping.Token);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync("Stopping.");
        }

        return Exit.Done;
    }
}
