using System.CommandLine;
using StreamVerify.Cli.Demo;

namespace StreamVerify.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        var urls = ServeCommand.UrlsOption();
        var command = new Command("demo", "Run a node on synthetic weather, with nothing to set up. Its store is deleted when it stops.") { urls };
        command.SetAction(async (parsed, _) =>
        {
            var folder = Directory.CreateTempSubdirectory("streamverify-demo-");
            try
            {
                var settings = DemoFeed.Settings();
                (settings.Data, settings.Urls) = (folder.FullName, parsed.GetValue(urls) ?? settings.Urls);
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
}
